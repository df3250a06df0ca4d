"""One round on one farm. Wear, beliefs and the effect of a job are the single turbine's; the queue for crews is new."""

from typing import NamedTuple

from wind_om_env.arrays import Floats, Ints, Record, Records
from wind_om_env.model.belief import effective_action, expected, known_condition, reveal
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.dynamics import NO_FAILURE, NO_READING, carry_out, read_monitor, wear
from wind_om_env.model.ledger import LEDGER, clear_costs, total_cost
from wind_om_env.model.parameters import NO_ACTION, Model, condition_count, failure_count, repair_job
from wind_om_env.model.randomness import FAILURE_QUEUE, FIRST_CONDITION, ORDER_QUEUE, SHARED_WEATHER, draw, pick, subkey
from wind_om_env.model.statuses import AWAITING_CREW, AWAITING_PARTS, AWAITING_WEATHER, RUNNING, UNDER_REPAIR
from wind_om_env.model.timeline import Timeline, weather_row
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS

SITE = record_type(
    ("stream", "u8"),
    ("key", "u8"),
    *((name, "i8") for name in ("episodes", "week", "crews", "free_crews", "queued")),
    ("second_round", "?"),
)
TURBINE = record_type(
    ("key", "u8"),
    # What it has cost in this step.
    ("cost", "f8"),
    # For the expected reward: what this step charges, and what a failure has cost so far beyond its mean.
    ("smoothed", "f8"),
    ("due", "f8"),
    # The week in which its parts come, or in which it runs again.
    ("until", "i8"),
    *((name, "i4") for name in ("condition", "status", "job", "reading")),
    # What it did in the last week that passed, which is kept for rendering.
    ("spent", "i1"),
    ("deciding", "?"),
    # The weeks for which it has taken a crew in this step.
    ("crew_weeks", "i1"),
    # The condition that was last revealed, and when.
    ("revealed", "i1"),
    ("revealed_week", "i4"),
)
#: What a step cost and what happened in it, over the whole farm. These are the keys of `info`.
OUTCOME = record_type(
    *LEDGER,
    *((name, "i8") for name in ("week", "weeks", "failures", "inspections", "declined")),
    *((name, "i8") for name in ("preventive_repairs", "corrective_repairs")),
    *((name, "i8") for name in ("downtime_weeks", "crew_weeks", "waiting_weeks")),
)


class Farm(NamedTuple):
    site: Record
    turbines: Records
    beliefs: Floats
    #: The failed turbines that have no crew yet, oldest failure first.
    queue: Ints
    #: Room for a round's repair orders.
    orders: Ints
    outcome: Record
    #: By week: the mean cost of the failures of a week's run in each condition, then of each failure. It has no rows
    #: unless the reward is the expected one.
    risks: Floats


@kernel
def clear(outcome: Record) -> None:
    clear_costs(outcome)
    outcome.week = outcome.weeks = outcome.failures = outcome.inspections = outcome.declined = 0
    outcome.preventive_repairs = outcome.corrective_repairs = 0
    outcome.downtime_weeks = outcome.crew_weeks = outcome.waiting_weeks = 0


@kernel
def begin_life(farm: Farm, week: int, belief: Floats) -> None:
    site = farm.site
    site.key = subkey(site.stream, site.episodes)
    site.episodes += 1
    site.week = week
    site.second_round = False
    site.free_crews = site.crews
    site.queued = 0
    farm.outcome.week = week
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        turbine.key = subkey(site.key, index)
        turbine.condition = pick(belief, draw(turbine.key, week, FIRST_CONDITION))
        turbine.status = RUNNING
        turbine.deciding = True
        turbine.until = 0
        turbine.revealed_week = -2
        turbine.cost = 0.0
        turbine.reading = NO_READING
        turbine.smoothed = 0.0
        turbine.due = 0.0
        turbine.crew_weeks = 0
        for condition in range(len(belief)):
            farm.beliefs[index, condition] = belief[condition]


@kernel
def play_round(model: Model, timeline: Timeline, farm: Farm, actions: Ints) -> None:
    """Take the actions. Unless some inspection calls for a second round, the week then passes."""
    site = farm.site
    outcome = farm.outcome
    orders = _take_actions(model, farm, actions)
    outcome.declined = max(orders - site.free_crews, 0)
    for index in farm.orders[: orders - outcome.declined]:
        _send_crew(farm, index)
        _try_job(model, timeline, farm, index)
    site.second_round = outcome.inspections > 0
    if not site.second_round:
        _pass_week(model, timeline, farm)
        if site.week < model.weeks:
            _begin_week(model, timeline, farm)
    outcome.week = site.week
    outcome.cost = total_cost(outcome)
    if len(farm.risks):
        _settle(model, farm)


@kernel
def _settle(model: Model, farm: Farm) -> None:
    """A failure was paid for in advance, at its mean. What it cost beyond that is charged when it is over."""
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        turbine.due += turbine.cost
        if turbine.status == RUNNING or turbine.job >= failure_count(model) or farm.site.week == model.weeks:
            turbine.smoothed = turbine.smoothed + turbine.due
            turbine.due = 0.0


@kernel
def _take_actions(model: Model, farm: Farm, actions: Ints) -> int:
    """Inspect, and line up the repair orders. Returns how many there are."""
    orders = 0
    for index in range(len(actions)):
        turbine = farm.turbines[index]
        action = NO_ACTION
        if turbine.deciding and actions[index] != NO_ACTION:
            action = effective_action(actions[index], known_condition(farm.beliefs[index]))
        turbine.cost = 0.0
        turbine.deciding = action == condition_count(model)
        turbine.reading = NO_READING
        turbine.smoothed = 0.0
        turbine.crew_weeks = 0
        if turbine.deciding:
            reveal(farm.beliefs[index], turbine.condition)
            _note_condition(farm, turbine)
            turbine.cost = model.inspection_cost
            farm.outcome.inspection_cost += model.inspection_cost
            farm.outcome.inspections += 1
        elif action != NO_ACTION:
            turbine.job = repair_job(model, action)
            orders = _join(farm.orders, 0, orders, index, draw(turbine.key, farm.site.week, ORDER_QUEUE))
    return orders


@kernel
def _note_condition(farm: Farm, turbine: Record) -> None:
    turbine.revealed = turbine.condition
    turbine.revealed_week = farm.site.week


@kernel
def _join(line: Ints, first: int, end: int, index: int, uniform: float) -> int:
    """Add a turbine to a line, so that those from place `first` on stand in random order. Returns the new end."""
    place = first + int(uniform * (end - first + 1))
    line[end] = line[place]
    line[place] = index
    return end + 1


@kernel
def _send_crew(farm: Farm, index: int) -> None:
    farm.turbines[index].status = AWAITING_WEATHER
    farm.turbines[index].crew_weeks += 1
    farm.site.free_crews -= 1


@kernel
def _try_job(model: Model, timeline: Timeline, farm: Farm, index: int) -> None:
    site = farm.site
    turbine = farm.turbines[index]
    blocked = timeline.table[weather_row(timeline, site.key, site.week), FIRST_JOB + turbine.job]
    if draw(site.key, site.week, SHARED_WEATHER) < blocked:
        return
    carry_out(model, turbine.job, turbine, farm.beliefs[index], farm.outcome)
    _note_condition(farm, turbine)
    turbine.cost += model.job_cost[turbine.job]
    if turbine.job < failure_count(model):
        farm.outcome.corrective_repairs += 1
    else:
        farm.outcome.preventive_repairs += 1
    # After a job that takes no time the turbine runs at once, but the crew is not free until next week.
    turbine.until = site.week + model.repair_weeks[turbine.job]
    turbine.status = UNDER_REPAIR if turbine.until > site.week else RUNNING


@kernel
def _pass_week(model: Model, timeline: Timeline, farm: Farm) -> None:
    site = farm.site
    outcome = farm.outcome
    revenue_loss = timeline.table[weather_row(timeline, site.key, site.week), REVENUE_LOSS]
    older_failures = site.queued
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        turbine.spent = turbine.status
        if turbine.status != RUNNING:
            turbine.cost += revenue_loss
            outcome.downtime_weeks += 1
            outcome.waiting_weeks += turbine.status == AWAITING_CREW
            continue
        if len(farm.risks):
            turbine.smoothed = expected(farm.beliefs[index], farm.risks[site.week])
        failure = wear(model, turbine.key, site.week, turbine, farm.beliefs[index])
        if failure == NO_FAILURE:
            turbine.reading = read_monitor(model, turbine.key, site.week, turbine, farm.beliefs[index])
        else:
            turbine.status = AWAITING_PARTS
            turbine.job = failure
            turbine.until = site.week + 1 + model.lead_weeks[failure]
            site.queued = _join(
                farm.queue, older_failures, site.queued, index, draw(turbine.key, site.week, FAILURE_QUEUE)
            )
            outcome.failures += 1
            if len(farm.risks):
                turbine.due -= farm.risks[site.week, condition_count(model) + failure]
    outcome.lost_revenue = outcome.downtime_weeks * revenue_loss
    outcome.weeks = 1
    outcome.crew_weeks = site.crews - site.free_crews
    site.week += 1


@kernel
def _begin_week(model: Model, timeline: Timeline, farm: Farm) -> None:
    site = farm.site
    site.free_crews = site.crews
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        if turbine.status == UNDER_REPAIR and turbine.until <= site.week:
            turbine.status = RUNNING
        turbine.deciding = turbine.status == RUNNING
        if turbine.status == AWAITING_WEATHER or turbine.status == UNDER_REPAIR:
            site.free_crews -= 1
            turbine.crew_weeks += 1
            if turbine.status == AWAITING_WEATHER:
                _try_job(model, timeline, farm, index)
    _serve_failures(model, timeline, farm)


@kernel
def _serve_failures(model: Model, timeline: Timeline, farm: Farm) -> None:
    site = farm.site
    still_queued = 0
    for index in farm.queue[: site.queued]:
        turbine = farm.turbines[index]
        if turbine.until <= site.week:
            turbine.status = AWAITING_CREW
        if turbine.status == AWAITING_CREW and site.free_crews > 0:
            _send_crew(farm, index)
            _try_job(model, timeline, farm, index)
        else:
            farm.queue[still_queued] = index
            still_queued += 1
    site.queued = still_queued
