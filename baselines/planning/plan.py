"""The exact optimum (Eqs. 3 to 8), by backward recursion over the M known conditions alone.

Every action but 0 ends at a known condition, and action 0 moves the belief along one fixed path. So the value of any
belief is that of the best week in which to stop along its path, and only the known conditions need a table.

The search along a path ends once no later stop can win. The proof is a floor: the value of stopping as well as one
who could watch the wear. That takes some tens of weeks, whatever the life, so the recursion is linear in the life.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import UNKNOWN, expected, has_effect, known_condition, reveal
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


class Plan(NamedTuple):
    """Expected costs from each week to the end of the life, where they are 0."""

    weather: Floats
    #: A charge for each week in which a job holds a crew, summed from each week to the end. Only farms set one.
    crew_charge: Floats
    #: The revenue of all the remaining weeks.
    revenue: Floats
    #: By job: the job is ready to start.
    job: Floats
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


class Scratch(NamedTuple):
    """Room for the kernels to work in, so that a finished plan is only ever read."""

    start: Floats
    alive: Floats
    aged: Floats

    @classmethod
    def of(cls, model: Model) -> "Scratch":
        return cls(*np.empty((3, len(model.transitions))))


def optimal_plan(model: Model, weather: Floats, crew_prices: Floats | None = None) -> Plan:
    """The plan for a life that cycles through a weather table, and through weekly prices of a crew."""
    rows, conditions = model.weeks + 1, len(model.transitions)
    crew_charge = np.zeros(rows)
    if crew_prices is not None:
        crew_charge[:-1] = np.cumsum(weather_over(crew_prices, model.weeks)[::-1])[::-1]
    plan = Plan(
        weather_over(weather, model.weeks),
        crew_charge,
        np.zeros(rows),
        np.zeros((rows, len(model.job_cost))),
        np.zeros(rows),
        *np.zeros((4, rows, conditions)),
    )
    solve_weeks(model, plan, 0, model.weeks, Scratch.of(model))
    return plan


def action_costs(model: Model, plan: Plan, weeks: Ints, beliefs: Floats) -> Floats:
    """For each week and belief, the expected cost to the end of taking each action and acting optimally after it."""
    costs = np.empty((len(beliefs), len(model.transitions) + 1))
    _write_all_action_costs(model, plan, weeks, beliefs, Scratch.of(model), costs)
    return costs


@kernel
def solve_weeks(model: Model, plan: Plan, first: int, end: int, scratch: Scratch) -> None:
    """Fill in the weeks from `first` to before `end`, given the later ones."""
    for week in range(end - 1, first - 1, -1):
        plan.revenue[week] = plan.weather[week, REVENUE_LOSS] + plan.revenue[week + 1]
        _solve_failing(model, plan, week)
        _solve_known(model, plan, week, scratch)
        for failure in range(failure_count(model)):
            plan.job[week, failure] = _job_cost(model, plan, week, failure)


@kernel
def _solve_failing(model: Model, plan: Plan, week: int) -> None:
    conditions = condition_count(model)
    for condition in range(conditions):
        cost = 0.0
        for failure in range(failure_count(model)):
            ready = min(week + 1 + model.lead_weeks[failure], model.weeks)
            lead_loss = plan.revenue[week + 1] - plan.revenue[ready]
            cost += model.transitions[condition, conditions + failure] * (lead_loss + plan.job[ready, failure])
        plan.failing[week, condition] = cost
        plan.unattended[week, condition] = cost + expected(plan.unattended[week + 1], model.transitions[condition])


@kernel
def _solve_known(model: Model, plan: Plan, week: int, scratch: Scratch) -> None:
    # Best condition first: a repair that takes no time needs this week's value of the condition that it leads to.
    conditions = condition_count(model)
    repair = np.inf
    for condition in range(conditions):
        reveal(scratch.start, condition)
        plan.known[week, condition] = cost_of_running(model, plan, week, scratch.start, repair, scratch)
        if condition < conditions - 1:
            job = repair_job(model, condition + 1)
            plan.job[week, job] = _job_cost(model, plan, week, job)
            repair = min(repair, plan.job[week, job])
    plan.repair[week] = repair
    for condition in range(conditions):
        watching = plan.failing[week, condition] + expected(plan.floor[week + 1], model.transitions[condition])
        plan.floor[week, condition] = min(plan.known[week, condition], repair, watching)


@kernel
def _job_cost(model: Model, plan: Plan, week: int, job: int) -> float:
    """Eqs. 5 and 8."""
    done = min(week + model.repair_weeks[job], model.weeks)
    working = plan.revenue[week] - plan.revenue[done] + plan.crew_charge[week] - plan.crew_charge[max(done, week + 1)]
    started = model.job_cost[job] + working + plan.known[done, condition_after(model, job)]
    waiting = plan.weather[week, REVENUE_LOSS] + plan.crew_charge[week] - plan.crew_charge[week + 1]
    blocked = plan.weather[week, FIRST_JOB + job]
    return blocked * (waiting + plan.job[week + 1, job]) + (1 - blocked) * started


@kernel
def cost_of_running(model: Model, plan: Plan, week: int, belief: Floats, to_beat: float, scratch: Scratch) -> float:
    """The cost of action 0 (Eq. 4), or `to_beat` if that is lower."""
    # `alive` is the chance of still running in each condition: the belief before it is scaled to sum to 1.
    alive, aged = scratch.alive, scratch.aged
    for condition in range(len(belief)):
        alive[condition] = belief[condition]
    best, spent = min(to_beat, expected(belief, plan.unattended[week])), 0.0
    for stop in range(week + 1, model.weeks + 1):
        spent += expected(alive, plan.failing[stop - 1])
        survival = 0.0
        for after in range(len(alive)):
            aged[after] = expected(alive, model.transitions[:, after])
            survival += aged[after]
        alive, aged = aged, alive
        if_known = expected(alive, plan.known[stop])
        if known_condition(alive) != UNKNOWN:
            return min(best, spent + if_known)
        best = min(best, spent + survival * plan.repair[stop], spent + survival * model.inspection_cost + if_known)
        if spent + expected(alive, plan.floor[stop]) >= best * (1 - _ROUNDING):
            break
    return best


@kernel
def write_action_costs(model: Model, plan: Plan, week: int, belief: Floats, scratch: Scratch, costs: Floats) -> None:
    running = cost_of_running(model, plan, week, belief, np.inf, scratch)
    write_costs_beside(running, model, plan, week, belief, costs)


@kernel
def write_costs_beside(running: float, model: Model, plan: Plan, week: int, belief: Floats, costs: Floats) -> None:
    """Write the cost of every action, given that of action 0."""
    inspect, known = condition_count(model), known_condition(belief)
    costs[NO_ACTION] = running
    for action in range(1, inspect):
        costs[action] = plan.job[week, repair_job(model, action)] if has_effect(action, known) else running
    costs[inspect] = model.inspection_cost + expected(belief, plan.known[week]) if known == UNKNOWN else running


@kernel
def cheapest(costs: Floats) -> int:
    best = 0
    for action in range(1, len(costs)):
        if costs[action] < costs[best]:
            best = action
    return best


@kernel
def _write_all_action_costs(
    model: Model, plan: Plan, weeks: Ints, beliefs: Floats, scratch: Scratch, costs: Floats
) -> None:
    for row in range(len(weeks)):
        write_action_costs(model, plan, weeks[row], beliefs[row], scratch, costs[row])
