"""The exact optimum (Eqs. 3 to 8), by backward recursion over the M known conditions alone.

Every action but 0 ends at a known condition, and action 0 moves the belief along one fixed path. So the value of any
belief is that of the best week in which to stop along its path, and only the known conditions need a table.

The search along a path ends once no later stop can win. The proof is a floor: the value of stopping as well as one
who could watch the wear. That takes some tens of weeks, whatever the life, so the recursion is linear in the life.
"""

from typing import NamedTuple

import numpy as np

from baselines.problem.accounts import cheapest
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import UNKNOWN, effective_action, expected, known_condition, reveal, write_aged
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import (
    NO_ACTION,
    Model,
    condition_after,
    condition_count,
    failure_count,
    repair_job,
    weather_over,
)
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS

_ROUNDING = 1e-14


class GearboxPlan(NamedTuple):
    """Expected costs from each week to the end of the life, where they are 0."""

    weather: Floats
    #: A charge for each week in which a job holds a crew, summed from each week to the end. Only farms set one.
    crew_charge: Floats
    #: The revenue of all the remaining weeks.
    revenue: Floats
    #: By job: the job is ready to start.
    job: Floats
    #: By failure mode: its parts are there. It goes on to its job, unless to stand idle is allowed and cheaper.
    ready: Floats
    #: The cost of a week in which a failed turbine asks for no crew. Infinite unless that is allowed.
    idling: Floats
    #: The cheapest of the repairs.
    repair: Floats
    #: By condition: it is known.
    known: Floats
    #: By condition: the cost of failing this week, times its probability.
    failing: Floats
    #: By condition: the turbine is left alone until it fails.
    unattended: Floats
    #: By condition: no belief is worth less than its mean of these.
    floor: Floats


class Crews(NamedTuple):
    """The terms on which a turbine of a farm plans alone."""

    #: Of a crew, in each week of the life.
    prices: Floats
    #: Whether a failed turbine may stand idle, and call a crew later.
    may_idle: bool = False


class Scratch(NamedTuple):
    """Room for the kernels to work in, so that a finished plan is only ever read."""

    start: Floats
    alive: Floats
    aged: Floats

    @classmethod
    def of(cls, model: Model) -> "Scratch":
        return cls(*np.empty((3, len(model.transitions))))


def optimal_plan(model: Model, weather: Floats, crews: Crews | None = None) -> GearboxPlan:
    """The plan for a life that cycles through a weather table, and pays for any crew that it holds."""
    plan = blank_plan(model, weather, crews)
    solve_weeks(model, plan, 0, model.weeks, Scratch.of(model))
    return plan


def watched_plan(model: Model, weather: Floats) -> GearboxPlan:
    """The plan for a turbine whose condition is revealed after every week."""
    plan = blank_plan(model, weather)
    _solve_watched(model, plan)
    return plan


def blank_plan(model: Model, weather: Floats, crews: Crews | None = None) -> GearboxPlan:
    rows = model.weeks + 1
    conditions = len(model.transitions)
    crew_charge = np.zeros(rows)
    idling = np.full(rows, np.inf)
    if crews is not None:
        crew_charge[:-1] = np.cumsum(crews.prices[::-1])[::-1]
        if crews.may_idle:
            idling[:-1] = weather_over(weather, model.weeks)[:, REVENUE_LOSS]
    return GearboxPlan(
        weather_over(weather, model.weeks),
        crew_charge,
        np.zeros(rows),
        np.zeros((rows, len(model.job_cost))),
        np.zeros((rows, model.transitions.shape[1] - conditions)),
        idling,
        np.zeros(rows),
        *np.zeros((4, rows, conditions)),
    )


def action_costs(model: Model, plan: GearboxPlan, weeks: Ints, beliefs: Floats, ranking: bool = False) -> Floats:
    """For each week and belief, the expected cost to the end of taking each action and acting optimally after it.

    With `ranking`, action 0 is followed only far enough to tell which action is the best.
    """
    costs = np.empty((len(beliefs), len(model.transitions) + 1))
    _write_all_action_costs(model, plan, weeks, beliefs, ranking, Scratch.of(model), costs)
    return costs


@kernel
def solve_weeks(model: Model, plan: GearboxPlan, first: int, end: int, scratch: Scratch) -> None:
    """Fill in the weeks from `first` to before `end`, given the later ones."""
    for week in range(end - 1, first - 1, -1):
        begin_week(model, plan, week)
        for condition in range(condition_count(model)):
            reveal(scratch.start, condition)
            running = cost_of_running(model, plan, week, scratch.start, plan.repair[week], -np.inf, scratch)
            settle_condition(model, plan, week, condition, running)
        settle_failures(model, plan, week)
        for condition in range(condition_count(model)):
            watching = plan.failing[week, condition] + expected(plan.floor[week + 1], model.transitions[condition])
            plan.floor[week, condition] = min(plan.known[week, condition], plan.repair[week], watching)


@kernel
def _solve_watched(model: Model, plan: GearboxPlan) -> None:
    for week in range(model.weeks - 1, -1, -1):
        begin_week(model, plan, week)
        for condition in range(condition_count(model)):
            running = plan.failing[week, condition] + expected(plan.known[week + 1], model.transitions[condition])
            settle_condition(model, plan, week, condition, running)
        settle_failures(model, plan, week)


@kernel
def begin_week(model: Model, plan: GearboxPlan, week: int) -> None:
    """Fill in what depends only on later weeks. Then come `settle_condition` for each, and `settle_failures`."""
    conditions = condition_count(model)
    plan.revenue[week] = plan.weather[week, REVENUE_LOSS] + plan.revenue[week + 1]
    plan.repair[week] = np.inf
    for condition in range(conditions):
        cost = 0.0
        for failure in range(failure_count(model)):
            ready = min(week + 1 + model.lead_weeks[failure], model.weeks)
            lead_loss = plan.revenue[week + 1] - plan.revenue[ready]
            cost += model.transitions[condition, conditions + failure] * (lead_loss + plan.ready[ready, failure])
        plan.failing[week, condition] = cost
        plan.unattended[week, condition] = cost + expected(plan.unattended[week + 1], model.transitions[condition])


@kernel
def settle_condition(model: Model, plan: GearboxPlan, week: int, condition: int, running: float) -> None:
    """Best condition first: a repair that takes no time needs this week's value of the condition that it leads to."""
    plan.known[week, condition] = min(running, plan.repair[week])
    if condition < condition_count(model) - 1:
        job = repair_job(model, condition + 1)
        plan.job[week, job] = _job_cost(model, plan, week, job)
        plan.repair[week] = min(plan.repair[week], plan.job[week, job])


@kernel
def settle_failures(model: Model, plan: GearboxPlan, week: int) -> None:
    for failure in range(failure_count(model)):
        plan.job[week, failure] = _job_cost(model, plan, week, failure)
        plan.ready[week, failure] = min(plan.job[week, failure], plan.idling[week] + plan.ready[week + 1, failure])


@kernel
def _job_cost(model: Model, plan: GearboxPlan, week: int, job: int) -> float:
    """Eqs. 5 and 8."""
    done = min(week + model.repair_weeks[job], model.weeks)
    working = plan.revenue[week] - plan.revenue[done] + plan.crew_charge[week] - plan.crew_charge[max(done, week + 1)]
    started = model.job_cost[job] + working + plan.known[done, condition_after(model, job)]
    waiting = plan.weather[week, REVENUE_LOSS] + plan.crew_charge[week] - plan.crew_charge[week + 1]
    blocked = plan.weather[week, FIRST_JOB + job]
    return blocked * (waiting + plan.job[week + 1, job]) + (1 - blocked) * started


@kernel
def cost_of_running(
    model: Model, plan: GearboxPlan, week: int, belief: Floats, to_beat: float, enough: float, scratch: Scratch
) -> float:
    """The cost of action 0 (Eq. 4), or `to_beat` if that is lower. The search ends at any cost of `enough` or less."""
    # `alive` is the chance of still running in each condition: the belief before it is scaled to sum to 1.
    alive = scratch.alive
    aged = scratch.aged
    for condition in range(len(belief)):
        alive[condition] = belief[condition]
    best = min(to_beat, expected(belief, plan.unattended[week]))
    spent = 0.0
    for stop in range(week + 1, model.weeks + 1):
        if best <= enough:
            break
        spent += expected(alive, plan.failing[stop - 1])
        survival = write_aged(model, alive, aged)
        alive, aged = aged, alive
        if_known = expected(alive, plan.known[stop])
        if known_condition(alive) != UNKNOWN:
            return min(best, spent + if_known)
        best = min(best, spent + survival * plan.repair[stop], spent + survival * model.inspection_cost + if_known)
        if spent + expected(alive, plan.floor[stop]) >= best * (1 - _ROUNDING):
            break
    return best


@kernel
def write_action_costs(
    model: Model, plan: GearboxPlan, week: int, belief: Floats, ranking: bool, scratch: Scratch, costs: Floats
) -> None:
    to_beat = np.inf
    enough = -np.inf
    if ranking:
        write_costs_beside(np.inf, model, plan, week, belief, costs)
        enough = costs[cheapest(costs)]
        to_beat = enough * (1 + 10 * _ROUNDING) + _ROUNDING
    running = cost_of_running(model, plan, week, belief, to_beat, enough, scratch)
    write_costs_beside(running, model, plan, week, belief, costs)


@kernel
def write_costs_beside(
    running: float, model: Model, plan: GearboxPlan, week: int, belief: Floats, costs: Floats
) -> None:
    """Write the cost of every action, given that of action 0."""
    inspect = len(belief)
    known = known_condition(belief)
    costs[NO_ACTION] = running
    for action in range(1, inspect):
        costs[action] = plan.job[week, repair_job(model, action)]
    costs[inspect] = model.inspection_cost + expected(belief, plan.known[week])
    for action in range(1, inspect + 1):
        costs[action] = costs[effective_action(action, known)]


@kernel
def _write_all_action_costs(
    model: Model, plan: GearboxPlan, weeks: Ints, beliefs: Floats, ranking: bool, scratch: Scratch, costs: Floats
) -> None:
    for row in range(len(weeks)):
        write_action_costs(model, plan, weeks[row], beliefs[row], ranking, scratch, costs[row])
