"""One decision about one turbine (Eqs. 4 to 8). Nothing is charged from the end of the life on."""

from typing import Any

from wind_om_env.arrays import Floats, Record
from wind_om_env.model.belief import age, effective_action, known_condition, observe, reveal
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.ledger import LEDGER, clear_costs, total_cost
from wind_om_env.model.parameters import (
    NO_ACTION,
    Model,
    condition_after,
    condition_count,
    failure_count,
    reading_count,
    repair_job,
)
from wind_om_env.model.randomness import READING, WEAR, WEATHER, draw, pick_early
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
    *LEDGER,
    ("week", "i4"),
    ("weeks", "i4"),
    ("downtime_weeks", "i4"),
    ("action", "i4"),
    ("failure", "i4"),
    ("repaired", "?"),
    ("reading", "i2"),
)


@kernel
def clear(outcome: Record, week: int) -> None:
    clear_costs(outcome)
    outcome.week = week
    outcome.weeks = 0
    outcome.downtime_weeks = 0
    outcome.action = NO_ACTION
    outcome.failure = NO_FAILURE
    outcome.repaired = False
    outcome.reading = NO_READING


@kernel
def wear(model: Model, key: Any, week: int, turbine: Record, belief: Floats) -> int:
    """Run for a week. Returns the failure mode, or NO_FAILURE."""
    state = pick_early(model.transitions[turbine.condition], draw(key, week, WEAR), len(belief))
    if state >= condition_count(model):
        return state - condition_count(model)
    turbine.condition = state
    age(model, belief)
    return NO_FAILURE


@kernel
def read_monitor(model: Model, key: Any, week: int, turbine: Record, belief: Floats) -> int:
    """The reading after a week that the turbine has survived, or NO_READING if it has no monitor."""
    if reading_count(model) == 0:
        return NO_READING
    reading = pick_early(model.chances[turbine.condition], draw(key, week, READING), reading_count(model))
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
def _pass_week(turbine: Record) -> None:
    turbine.week += 1
    turbine.weather_checks = 0


@kernel
def _run_job(model: Model, timeline: Timeline, job: int, turbine: Record, belief: Floats, outcome: Record) -> None:
    """Stand still for the parts, then until the weather is open, then for the repair."""
    start = week = turbine.week
    until = week + model.lead_weeks[job]
    lost = 0.0
    is_done = False
    while week < model.weeks and not (is_done and week == until):
        row = weather_row(timeline, turbine.key, week)
        if not is_done and week >= until:
            weather = draw(turbine.key, week, WEATHER + turbine.weather_checks)
            turbine.weather_checks += 1
            if weather >= timeline.table[row, FIRST_JOB + job]:
                carry_out(model, job, turbine, belief, outcome)
                until = week + model.repair_weeks[job]
                is_done = True
                if week == until:
                    break
        lost += timeline.table[row, REVENUE_LOSS]
        week = week + 1
        turbine.weather_checks = 0
    turbine.week = week
    outcome.lost_revenue = lost
    outcome.downtime_weeks = week - start
    outcome.repaired = is_done


@kernel
def act(model: Model, timeline: Timeline, action: int, turbine: Record, belief: Floats, outcome: Record) -> None:
    start = turbine.week
    job = NO_FAILURE
    clear(outcome, start)
    outcome.action = action = effective_action(action, known_condition(belief))
    if action == NO_ACTION:
        outcome.failure = job = wear(model, turbine.key, start, turbine, belief)
        _pass_week(turbine)
        if job == NO_FAILURE:
            outcome.reading = read_monitor(model, turbine.key, start, turbine, belief)
    elif action == len(belief):
        outcome.cost = outcome.inspection_cost = model.inspection_cost
        reveal(belief, turbine.condition)
    else:
        job = repair_job(model, action)
    if job != NO_FAILURE:
        _run_job(model, timeline, job, turbine, belief, outcome)
        outcome.cost = total_cost(outcome)
    outcome.week = turbine.week
    outcome.weeks = turbine.week - start
