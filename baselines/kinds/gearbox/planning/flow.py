"""The exact flow of probability through a life, week by week, under any policy.

In each week the turbine is down, or running at one of a few beliefs: the M known conditions, which are the first M
rows of the flow, and those that action 0 has led to from them. Moving the probabilities forward by Eqs. 4 to 8 gives
every expected count and cost at once.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import UNKNOWN, age, effective_action, expected, known_condition
from wind_om_env.model.compiled import kernel, pinned
from wind_om_env.model.parameters import (
    AS_NEW,
    NO_ACTION,
    Model,
    condition_after,
    condition_count,
    failure_count,
    model_of,
    repair_job,
    weather_over,
)
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario

#: A belief less likely than this is dropped. Beside a total probability of 1, a double cannot hold it anyway.
_NEGLIGIBLE = 1e-18


class Flow(NamedTuple):
    weather: Floats
    #: The beliefs of the current week, and their probabilities.
    beliefs: Floats
    mass: Floats
    #: By week and condition: the turbine runs and its condition is known.
    known: Floats
    #: By week and condition: it runs through the week, from that true condition.
    running: Floats
    #: By week and job: it is ready to start; it starts.
    ready: Floats
    started: Floats
    #: By week and failure mode: the turbine fails.
    failing: Floats
    #: By week: the turbine stands still; its job is blocked; it is inspected.
    down: Floats
    blocked: Floats
    inspections: Floats
    #: The model that the policy believes, and its beliefs beside the true ones. If that is the true one, no rows.
    assumed: Model
    shown: Floats


def new_flow(model: Model, weather: Floats, assumed: Model | None = None) -> Flow:
    weeks = model.weeks + 1
    conditions = len(model.transitions)
    ready, started = np.zeros((2, weeks, len(model.job_cost)))
    down, blocked, inspections = np.zeros((3, model.weeks))
    flow = Flow(
        weather=weather_over(weather, model.weeks),
        beliefs=np.eye(conditions * weeks, conditions),
        mass=np.zeros(conditions * weeks),
        known=np.zeros((weeks, conditions)),
        running=np.zeros((model.weeks, conditions)),
        ready=ready,
        started=started,
        failing=np.zeros((model.weeks, model.transitions.shape[1] - conditions)),
        down=down,
        blocked=blocked,
        inspections=inspections,
        assumed=assumed or model,
        shown=np.eye(conditions * weeks * bool(assumed), conditions),
    )
    flow.known[0, AS_NEW] = 1
    return flow


def follow(
    scenarios: Sequence[Scenario],
    choices: Callable[[int, list[Floats]], Floats],
    assumed: Scenario | None = None,
    visits: Sequence[Callable[[int, Floats, Floats], None]] = (),
) -> list[Flow]:
    """The flow through each one's life. `choices` is asked about the beliefs of them all at once, week by week.

    Each of any `visits` is told its scenario's true beliefs in each week, and the chance of each action at each.
    """
    models = list(map(model_of, scenarios))
    believed = model_of(assumed) if assumed else None
    flows = [new_flow(model, each.weather_table(), believed) for model, each in zip(models, scenarios, strict=True)]
    conditions = len(scenarios[0].conditions)
    counts = [conditions] * len(flows)
    step = pinned(advance, models[0], flows[0], 0, np.eye(1))
    for week in range(models[0].weeks):
        shown = [
            (flow.shown if assumed else flow.beliefs)[:rows].copy() for flow, rows in zip(flows, counts, strict=True)
        ]
        answers = np.split(np.ascontiguousarray(choices(week, shown), float), np.cumsum(counts)[:-1])
        for at, (flow, chances) in enumerate(zip(flows, answers, strict=True)):
            beliefs = flow.beliefs[: counts[at]].copy()
            in_doubt = flow.mass[conditions : counts[at]].copy()
            counts[at] = step(models[at], flow, week, chances)
            if visits:  # Only now is it known how often this week's inspections and repairs led to each condition.
                visits[at](week, beliefs, chances * np.concatenate([flow.known[week], in_doubt])[:, None])
    return flows


def totals_of(scenario: Scenario, flow: Flow) -> dict[str, float]:
    corrective, preventive = np.split(flow.started.sum(axis=0), [len(scenario.failures)])
    counts = {
        "failures": flow.failing,
        "corrective_repairs": corrective,
        "preventive_repairs": preventive,
        "inspections": flow.inspections,
        "downtime_weeks": flow.down,
    }
    return cost_parts(model_of(scenario), flow) | {key: float(count.sum()) for key, count in counts.items()}


def cost_parts(model: Model, flow: Flow) -> dict[str, float]:
    corrective, preventive = np.split(flow.started.sum(axis=0) * model.job_cost, [-len(model.transitions) + 1])
    return {
        "inspection_cost": float(flow.inspections.sum() * model.inspection_cost),
        "preventive_cost": float(preventive.sum()),
        "corrective_cost": float(corrective.sum()),
        "lost_revenue": float(flow.down @ flow.weather[:, REVENUE_LOSS]),
    }


def weekly_costs(model: Model, flow: Flow) -> Floats:
    jobs = flow.started[:-1] @ model.job_cost
    return jobs + flow.inspections * model.inspection_cost + flow.down * flow.weather[:, REVENUE_LOSS]


def cost_of_calendar(model: Model, weather: Floats, calendar: Ints) -> float:
    """The expected cost of taking, at every belief, the action that the calendar gives for the week of the year."""
    flow = new_flow(model, weather)
    rows = conditions = len(model.transitions)
    choices = np.repeat(np.eye(conditions + 1)[:, None], len(flow.mass), axis=1)
    # A kernel for this loop would take longer to compile than the loop takes to run.
    step = pinned(advance, model, flow, 0, choices[0])
    for week, action in enumerate(np.resize(calendar, model.weeks).tolist()):
        rows = step(model, flow, week, choices[action, :rows])
    return sum(cost_parts(model, flow).values())


@kernel
def advance(model: Model, flow: Flow, week: int, choices: Floats) -> int:
    """Pass a week, given each action's probability at each current belief. Returns the next week's count of beliefs."""
    conditions = condition_count(model)
    for row in range(conditions, len(choices)):
        flow.mass[row] = _apply(model, flow, week, flow.beliefs[row], flow.mass[row], choices[row])
    for job in range(len(model.job_cost)):
        _try_job(model, flow, week, job, flow.ready[week, job])
    # Worst first: a repair that takes no time leads to a better condition, and to another decision there.
    for row in range(conditions - 1, -1, -1):
        flow.mass[row] = _apply(model, flow, week, flow.beliefs[row], flow.known[week, row], choices[row])

    rows = conditions
    for row in range(conditions, len(choices)):
        rows = _run(model, flow, week, row, rows)
    for row in range(conditions):
        rows = _run(model, flow, week, row, rows)
    for failure in range(failure_count(model)):
        mass = flow.failing[week, failure] = expected(flow.running[week], model.transitions[:, conditions + failure])
        flow.ready[_stand_still(flow, week + 1, model.lead_weeks[failure], mass), failure] += mass
    return rows


@kernel
def _apply(model: Model, flow: Flow, week: int, belief: Floats, mass: float, choice: Floats) -> float:
    """Share out a belief's probability among the actions. Returns the part that runs on."""
    running = 0.0
    known = known_condition(belief)
    for action in range(len(choice)):
        share = mass * choice[action]
        if effective_action(action, known) == NO_ACTION:
            running += share
        elif action == condition_count(model):
            flow.inspections[week] += share
            for condition in range(len(belief)):
                flow.known[week, condition] += share * belief[condition]
        else:
            _try_job(model, flow, week, repair_job(model, action), share)
    return running


@kernel
def _try_job(model: Model, flow: Flow, week: int, job: int, mass: float) -> None:
    if mass > 0:
        blocked = mass * flow.weather[week, FIRST_JOB + job]
        flow.blocked[week] += blocked
        flow.ready[_stand_still(flow, week, 1, blocked), job] += blocked
        flow.started[week, job] += mass - blocked
        done = _stand_still(flow, week, model.repair_weeks[job], mass - blocked)
        flow.known[done, condition_after(model, job)] += mass - blocked


@kernel
def _stand_still(flow: Flow, first: int, weeks: int, mass: float) -> int:
    """Returns the week after the standstill, or the end of the life."""
    end = min(first + weeks, len(flow.down))
    for week in range(first, end):
        flow.down[week] += mass
    return end


@kernel
def _run(model: Model, flow: Flow, week: int, row: int, free_row: int) -> int:
    """Run a week from a row's belief, keeping the survivors in `free_row`. Returns the row that is then free."""
    mass = flow.mass[row]
    belief = flow.beliefs[free_row]
    if mass < _NEGLIGIBLE:
        return free_row
    for condition in range(len(belief)):
        belief[condition] = flow.beliefs[row, condition]
        flow.running[week, condition] += mass * belief[condition]
    mass *= age(model, belief)
    known = known_condition(belief)
    if len(flow.shown):
        for condition in range(len(belief)):
            flow.shown[free_row, condition] = flow.shown[row, condition]
        age(flow.assumed, flow.shown[free_row])
        known = known if known == known_condition(flow.shown[free_row]) else UNKNOWN
    if known != UNKNOWN:
        flow.known[week + 1, known] += mass
        return free_row
    flow.mass[free_row] = mass
    return free_row + 1
