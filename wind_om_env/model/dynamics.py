"""One decision about one turbine (Eqs. 4 to 8). Nothing is charged from the end of the life on."""

from typing import Any

from wind_om_env.arrays import Floats, Record
from wind_om_env.model.belief import age, effective_action, known_condition, observe, reveal
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.parameters import (
    NO_ACTION,
    Model,
    condition_after,
    condition_count,
    failure_count,
    reading_count,
    repair_job,
)
from wind_om_env.model.randomness import READING, WEAR, WEATHER, draw, pick
from wind_om_env.model.timeline import Timeline, weather_row
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS

NO_FAILURE = NO_READING = -1

TURBINE = record_type(
    ("stream", "u8"),
    ("key", "u8"),
    ("episodes", "i8"),
    ("week", "i8"),
    ("steps", "i8"),
    ("weather_checks", "i4"),
    ("condition", "i4"),
)

#: What a step cost and what happened in it. These are the keys of `info`.
OUTCOME = record_type(
    ("cost", "f8"),
    ("inspection_cost", "f8"),
    ("preventive_cost", "f8"),
    ("corrective_cost", "f8"),
    ("lost_revenue", "f8"),
    ("week", "i4"),
    ("weeks", "i4"),
    ("downtime_weeks", "i4"),
    ("action", "i4"),
    ("failure", "i4"),
    ("repaired", "?"),
    ("reading", "i4"),
)


@kernel
def clear(outcome: Record, week: int) -> None:
    outcome.cost = outcome.inspection_cost = outcome.preventive_cost = 0.0
    outcome.corrective_cost = outcome.lost_revenue = 0.0
    outcome.week, outcome.weeks, outcome.downtime_weeks = week, 0, 0
    outcome.action, outcome.failure, outcome.repaired = NO_ACTION, NO_FAILURE, False
    outcome.reading = NO_READING


@kernel
def wear(model: Model, key: Any, week: int, turbine: Record, belief: Floats, spare: Floats) -> int:
    """Run for a week. Returns the failure mode, or NO_FAILURE."""
    state = pick(model.transitions[turbine.condition], draw(key, week, WEAR))
    if state >= condition_count(model):
        return state - condition_count(model)
    turbine.condition = state
    age(model, belief, spare)
    return NO_FAILURE


@kernel
def read_monitor(model: Model, key: Any, week: int, turbine: Record, belief: Floats) -> int:
    """The reading after a week that the turbine has survived, or NO_READING if it has no monitor."""
    if reading_count(model) == 0:
        return NO_READING
    reading = pick(model.chances[turbine.condition], draw(key, week, READING))
    observe(model, belief, reading)
    return reading


@kernel
def carry_out(model: Model, job: int, turbine: Record, belief: Floats, outcome: Record) -> None:
    """Pay for a job, and leave the turbine in the condition that it leads to."""
    if job < failure_count(model):
        outcome.corrective_cost += model.job_cost[job]
    else:
        outcome.preventive_cost += model.job_cost[job]
    turbine.condition = condition_after(model, job)
    reveal(belief, turbine.condition)


@kernel
def total_cost(outcome: Record) -> float:
    return outcome.inspection_cost + outcome.preventive_cost + outcome.corrective_cost + outcome.lost_revenue


@kernel
def _pass_week(turbine: Record) -> None:
    turbine.week += 1
    turbine.weather_checks = 0


@kernel
def _stand_still(model: Model, timeline: Timeline, weeks: int, turbine: Record, outcome: Record) -> None:
    for _ in range(min(weeks, model.weeks - turbine.week)):
        outcome.lost_revenue += timeline.table[weather_row(timeline, turbine.key, turbine.week), REVENUE_LOSS]
        outcome.downtime_weeks += 1
        _pass_week(turbine)


@kernel
def _run_job(model: Model, timeline: Timeline, job: int, turbine: Record, belief: Floats, outcome: Record) -> None:
    _stand_still(model, timeline, model.lead_weeks[job], turbine, outcome)
    while turbine.week < model.weeks:
        weather = draw(turbine.key, turbine.week, WEATHER + turbine.weather_checks)
        turbine.weather_checks += 1
        if weather >= timeline.table[weather_row(timeline, turbine.key, turbine.week), FIRST_JOB + job]:
            carry_out(model, job, turbine, belief, outcome)
            outcome.repaired = True
            _stand_still(model, timeline, model.repair_weeks[job], turbine, outcome)
            return
        _stand_still(model, timeline, 1, turbine, outcome)


@kernel
def act(
    model: Model, timeline: Timeline, action: int, turbine: Record, belief: Floats, spare: Floats, outcome: Record
) -> None:
    start = turbine.week
    clear(outcome, start)
    if action != NO_ACTION:
        action = effective_action(action, known_condition(belief))
    outcome.action = action

    if action == NO_ACTION:
        outcome.failure = wear(model, turbine.key, start, turbine, belief, spare)
        _pass_week(turbine)
        if outcome.failure != NO_FAILURE:
            _run_job(model, timeline, outcome.failure, turbine, belief, outcome)
        else:
            outcome.reading = read_monitor(model, turbine.key, start, turbine, belief)
    elif action == condition_count(model):
        outcome.inspection_cost = model.inspection_cost
        reveal(belief, turbine.condition)
    else:
        _run_job(model, timeline, repair_job(model, action), turbine, belief, outcome)

    outcome.week, outcome.weeks, outcome.cost = turbine.week, turbine.week - start, total_cost(outcome)
