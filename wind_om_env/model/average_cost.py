"""The average cost per week, g, and the bias, b, of an endless life in unchanging weather (Eqs. 10 to 13).

A job of price C that keeps the turbine down for d weeks and so loses D in revenue costs C + D − d·g relative to
running on. Then, with b(e_1) = 0,

    b(π) = min { Σ_l C'_l H_l(π) + R(π) b(π') − g,   min_m C'_m + b(e_m),   C_OB + Σ_i π_i b(e_i) }.

Between two known conditions the belief follows one path. So a policy is, for each known condition, how many weeks to
run and what to do then, and policy iteration needs only M unknowns: g and b(e_2) … b(e_M).
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.model.parameters import Model
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.settings import MAX_WEEKS

MAX_BLOCKED = 0.95
_NEGLIGIBLE = 1e-12
# A tiny weekly chance of starting anew keeps g unique where some condition is never left.
_RENEWAL = 1e-9
_MAX_ITERATIONS = 100
_SHORT_PATHS = (128, 512)


class JobTerms(NamedTuple):
    """For each job, its expected dollars (price and lost revenue) and its expected weeks down."""

    dollars: Floats
    weeks: Floats

    def relative_cost(self, gain: float) -> Floats:
        return self.dollars - self.weeks * gain


class AverageCost(NamedTuple):
    gain: float
    bias: Floats


def job_terms(model: Model, lead_loss: Floats, revenue_loss: Floats | float, blocked: Floats) -> JobTerms:
    """The terms of jobs that lose `lead_loss` awaiting parts, then meet this weather (Eqs. 11, 12, 15 and 16)."""
    blocked = np.minimum(blocked, MAX_BLOCKED)
    weeks_at_work = model.repair_weeks + blocked / (1 - blocked)
    return JobTerms(model.job_cost + lead_loss + weeks_at_work * revenue_loss, model.lead_weeks + weeks_at_work)


def steady_job_terms(model: Model, revenue_loss: Floats | float, blocked: Floats) -> JobTerms:
    return job_terms(model, model.lead_weeks * np.float64(1) * revenue_loss, revenue_loss, blocked)


def mean_job_terms(model: Model, weather: Floats) -> JobTerms:
    mean = weather.mean(axis=0)
    return steady_job_terms(model, mean[REVENUE_LOSS], mean[FIRST_JOB:])


class AverageCostSolver:
    """Solves for g and b under any job terms. The paths from the known conditions are traced once."""

    def __init__(self, model: Model, most_weeks: int = MAX_WEEKS) -> None:
        self._conditions = conditions = len(model.transitions)
        self._inspection_cost = model.inspection_cost
        self._hazards = model.transitions[:, conditions:]
        # Both are indexed by starting condition, weeks run and condition.
        self._alive = _survivors(model.transitions[:, :conditions] * (1 - _RENEWAL), most_weeks)
        self._weeks_in = np.cumsum(self._alive, axis=1) - self._alive
        self._survival = self._alive.sum(axis=2)

        # A path ends, at no cost, where the condition is known again or the paths run out.
        ends = np.count_nonzero(self._alive, axis=2) <= 1
        ends[:, 0] = False
        ends[:, -1] = True
        past_the_end = np.cumsum(ends, axis=1) - ends > 0
        self._paid_inspections = np.where(ends, 0, self._survival)
        # Indexed by starting condition, weeks run and stop: each repair, then learning the condition.
        self._barred = np.zeros((*ends.shape, conditions))
        self._barred[past_the_end] = np.inf
        self._barred[ends, :-1] = np.inf
        self._barred[:, 0][np.triu_indices(conditions)] = np.inf

    def solve(self, jobs: JobTerms) -> AverageCost:
        return self.with_longest_run(jobs)[0]

    def with_longest_run(self, jobs: JobTerms) -> tuple[AverageCost, int]:
        """The solution, and the most weeks for which its policy runs from a known condition."""
        conditions = np.arange(self._conditions)
        plans = self._plan_costs(jobs, AverageCost(0.0, np.zeros(self._conditions))).argmin(axis=1)
        for _ in range(_MAX_ITERATIONS):
            solution = self._evaluate(jobs, plans)
            costs = self._plan_costs(jobs, solution)
            tolerance = _NEGLIGIBLE * (np.abs(solution.bias).max() + abs(solution.gain))
            improves = costs.min(axis=1) < costs[conditions, plans] - tolerance
            if not improves.any():
                break
            plans = np.where(improves, costs.argmin(axis=1), plans)
        return solution, int(plans.max()) // self._conditions

    def _plan_costs(self, jobs: JobTerms, current: AverageCost) -> Floats:
        """The relative cost of every plan from every known condition."""
        failure_costs, repair_costs = np.split(jobs.relative_cost(current.gain), [self._hazards.shape[1]])
        running = self._weeks_in @ (self._hazards @ failure_costs - current.gain)
        stops = self._barred + running[..., None]
        stops[..., :-1] += self._survival[..., None] * (repair_costs + current.bias[:-1])
        stops[..., -1] += self._paid_inspections * self._inspection_cost + self._alive @ current.bias
        return stops.reshape(self._conditions, -1)

    def _evaluate(self, jobs: JobTerms, plans: np.ndarray) -> AverageCost:
        failures = self._hazards.shape[1]
        dollars, weeks = np.zeros((2, self._conditions))
        arrivals = np.zeros((self._conditions, self._conditions))
        for start, (run, stop) in enumerate(zip(*np.divmod(plans, self._conditions), strict=True)):
            jobs_done = np.zeros(len(jobs.dollars))
            jobs_done[:failures] = self._weeks_in[start, run] @ self._hazards
            if stop == self._conditions - 1:
                arrivals[start] = self._alive[start, run]
                dollars[start] = self._paid_inspections[start, run] * self._inspection_cost
            else:
                arrivals[start, stop] = jobs_done[failures + stop] = self._survival[start, run]
            dollars[start] += jobs_done @ jobs.dollars
            weeks[start] = self._weeks_in[start, run].sum() + jobs_done @ jobs.weeks
        # The bias of a new turbine is 0, which frees its column for the gain.
        equations = np.eye(self._conditions) - arrivals
        equations[:, 0] = weeks
        gain, *bias = np.linalg.solve(equations, dollars)
        return AverageCost(float(gain), np.array([0.0, *bias]))


def _survivors(wear: Floats, most_weeks: int) -> Floats:
    """Powers of the wear matrix, until hardly any turbine is still running."""
    powers = np.array([np.eye(len(wear)), wear])
    while len(powers) < most_weeks and powers[-1].sum() > _NEGLIGIBLE:
        powers = np.concatenate([powers, powers @ (powers[-1] @ wear)])
    needed = np.count_nonzero(powers.sum(axis=(1, 2)) > _NEGLIGIBLE) + 1
    return np.ascontiguousarray(powers[: min(needed, most_weeks)].transpose(1, 0, 2))


def budget(model: Model, seasonal: Floats) -> float:
    """The average weekly cost of the best policy at the year's mean weather."""
    jobs = mean_job_terms(model, seasonal)
    # Short paths are quick, and end in a free look. A policy that does not wait for that is the best on long ones too.
    for weeks in (*_SHORT_PATHS, MAX_WEEKS):
        solution, longest = AverageCostSolver(model, weeks).with_longest_run(jobs)
        if longest < weeks - 1:
            break
    return solution.gain
