"""A whole turbine, one week at a time. Nothing is charged from the end of the life on.

The pieces add to an outcome, and a farm calls them as `act` does. Lost output is charged at its mean under the belief,
so that no reward gives a hidden condition away.
"""

from wind_om_env.arrays import Floats, Record
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.ledger import LEDGER, clear_costs, total_cost
from wind_om_env.model.randomness import PART_ALARM, PART_CONDITION, PART_WEAR, WEATHER, draw, pick
from wind_om_env.weather.weekly import HOURS_PER_WEEK
from wind_om_env.whole.knowledge import grow_older, hear, mean_output, recall
from wind_om_env.whole.plant import (
    CREW,
    FIRST_CALL,
    NO_VISIT,
    RUN,
    Plant,
    after,
    aftermath,
    first_repair,
    is_allowed,
    price_of_repair,
)
from wind_om_env.whole.smoothing import Means, mean_price_of_call, risk_while_quiet, risk_while_waiting

#: `seen` and `condition` are joint conditions. `coming` is the visit on its way, and `ready` its first possible week.
TURBINE = record_type(
    ("stream", "u8"),
    ("key", "u8"),
    *((name, "i8") for name in ("episodes", "week", "steps", "seen", "since", "on_site", "condition")),
    ("coming", "i8"),
    ("ready", "i8"),
    ("is_down", "?"),
)

#: What a step cost and what happened in it. These are the keys of `info`. `alarms` has a bit for each component.
OUTCOME = record_type(
    *LEDGER,
    # The cost, not discounted.
    ("cash", "f8"),
    ("hours_down", "f8"),
    *((name, "i4") for name in ("week", "weeks", "downtime_weeks", "action", "failure", "alarms")),
    *((name, "i4") for name in ("seen", "since", "on_site")),
    *((name, "?") for name in ("inspected", "repaired", "retired")),
)


@kernel
def clear(outcome: Record) -> None:
    clear_costs(outcome)
    outcome.cash = outcome.hours_down = 0.0
    outcome.weeks = outcome.downtime_weeks = outcome.alarms = 0
    outcome.action = RUN
    outcome.failure = NO_FAILURE
    outcome.inspected = outcome.repaired = outcome.retired = False


@kernel
def draw_condition(plant: Plant, turbine: Record, beliefs: Floats) -> None:
    turbine.condition = 0
    for part in range(len(plant.parts)):
        uniform = draw(turbine.key, turbine.week, PART_CONDITION + part)
        turbine.condition += plant.parts[part].stride * pick(beliefs[part], uniform)


@kernel
def act(plant: Plant, means: Means, action: int, turbine: Record, beliefs: Floats, outcome: Record) -> float:
    """Go on to the next decision, and return the smoothed cost. `beliefs` is room for a belief for each component."""
    start = turbine.week
    clear(outcome)
    outcome.action = action = action if is_allowed(plant, action, turbine.seen, turbine.on_site) else RUN
    visit = NO_VISIT
    if action >= first_repair(plant):
        smoothed = do_repair(plant, action - first_repair(plant), turbine, outcome)
    elif action == RUN:
        smoothed, visit = run_quietly(plant, means, turbine, beliefs, outcome)
    else:
        visit = action - FIRST_CALL
        recall(plant, turbine, beliefs)
        smoothed = mean_price_of_call(plant, means, visit, start)
    if visit != NO_VISIT:
        call_visit(plant, visit, turbine, outcome)
    while turbine.coming != NO_VISIT and turbine.week < plant.weeks and not try_arrival(plant, turbine, outcome):
        smoothed += wait_a_week(plant, means, turbine, beliefs, outcome)
    outcome.weeks = turbine.week - start
    outcome.cost = total_cost(outcome)
    return smoothed


@kernel
def do_repair(plant: Plant, index: int, turbine: Record, outcome: Record) -> float:
    """Returns its cost."""
    repair = plant.repairs[index]
    outcome.preventive_cost += pay(plant, turbine.week, repair.cost, outcome)
    _stop(plant, turbine.week, repair.share, outcome)
    turbine.seen = turbine.condition = after(plant, turbine.seen, repair.part, repair.to)
    outcome.repaired = True
    return price_of_repair(plant, index, turbine.week)


@kernel
def call_visit(plant: Plant, visit: int, turbine: Record, outcome: Record) -> None:
    turbine.on_site = NO_VISIT
    turbine.coming = visit
    turbine.ready = turbine.week + plant.visits[visit].lead_weeks
    outcome.inspected = visit == CREW
    _pay_for_visit(plant, plant.visits[visit].cost, turbine, outcome)


@kernel
def try_arrival(plant: Plant, turbine: Record, outcome: Record) -> bool:
    """Whether the visit on its way comes in this week. If weather blocks it, its wait is paid."""
    visit = turbine.coming
    if turbine.week < turbine.ready:
        return False
    if draw(turbine.key, turbine.week, WEATHER + visit) < plant.blocked[turbine.week, visit]:
        _pay_for_visit(plant, plant.visits[visit].waiting_cost, turbine, outcome)
        return False
    arrive(visit, turbine)
    return True


@kernel
def arrive(visit: int, turbine: Record) -> None:
    turbine.seen = turbine.condition
    turbine.since = 0
    turbine.on_site = visit
    turbine.coming = NO_VISIT
    turbine.is_down = False


@kernel
def run_quietly(plant: Plant, means: Means, turbine: Record, beliefs: Floats, outcome: Record) -> tuple[float, int]:
    """A week with no visit on its way. Returns its smoothed cost, and the visit that is now due, if any."""
    week = turbine.week
    is_service_due = turbine.since + 1 >= plant.service_weeks
    output = 1.0
    quiet = 0.0 if is_service_due else 1.0
    for part in range(len(plant.parts)):
        output *= means.output[turbine.since, part, plant.digits[turbine.seen, part]]
        quiet *= plant.quiet[turbine.since, part, plant.digits[turbine.seen, part]]
    smoothed = _lose(plant, week, 1 - output, outcome)
    if means.are_wanted:
        risk, survival = risk_while_quiet(plant, means, week, turbine.seen, turbine.since)
        smoothed += risk + (survival - quiet) * mean_price_of_call(plant, means, CREW, week + 1)
    turbine.on_site = NO_VISIT
    _wear(plant, turbine, outcome)
    if turbine.is_down or turbine.week == plant.weeks:
        return smoothed, NO_VISIT
    alarms = 0
    for part in range(len(plant.parts)):
        chance = plant.alarms[part, plant.digits[turbine.seen, part], plant.digits[turbine.condition, part]]
        if chance > 0 and draw(turbine.key, week, PART_ALARM + part) < chance:
            alarms |= 1 << part
    if not (alarms or is_service_due):
        turbine.since += 1
        return smoothed, NO_VISIT
    outcome.alarms = alarms
    recall(plant, turbine, beliefs)
    grow_older(plant, beliefs)
    hear(plant, turbine.seen, alarms, beliefs)
    return smoothed, CREW


@kernel
def wait_a_week(plant: Plant, means: Means, turbine: Record, beliefs: Floats, outcome: Record) -> float:
    """A week in which the visit on its way does not come. Returns its smoothed cost."""
    if turbine.is_down:
        _stop(plant, turbine.week, 1.0, outcome)
        outcome.downtime_weeks += 1
        turbine.week += 1
        return 0.0
    smoothed = _lose(plant, turbine.week, 1 - mean_output(plant, beliefs), outcome)
    if means.are_wanted:
        smoothed += risk_while_waiting(plant, means, beliefs, turbine.week, turbine.coming, turbine.ready)
    _wear(plant, turbine, outcome)
    if not turbine.is_down:
        grow_older(plant, beliefs)
    return smoothed


@kernel
def _wear(plant: Plant, turbine: Record, outcome: Record) -> None:
    """Pass a week, in which the components wear unless one fails."""
    outcome.failure = _draw_wear(plant, turbine)
    if outcome.failure != NO_FAILURE:
        _fail(plant, turbine, outcome)
    turbine.week += 1


@kernel
def _draw_wear(plant: Plant, turbine: Record) -> int:
    joint = turbine.condition
    for part in range(len(plant.parts)):
        own = plant.parts[part]
        before = plant.digits[turbine.condition, part]
        left = draw(turbine.key, turbine.week, PART_WEAR + part) - plant.wear[part, before, before]
        if left < 0:
            continue
        for condition in range(before + 1, own.conditions):
            joint += (condition - before) * own.stride * (0 <= left < plant.wear[part, before, condition])
            left -= plant.wear[part, before, condition]
        for failure in range(own.first_failure, own.end_failure):
            if 0 <= left < plant.hazards[failure, before]:
                return failure
            left -= plant.hazards[failure, before]
    turbine.condition = joint
    return NO_FAILURE


@kernel
def _fail(plant: Plant, turbine: Record, outcome: Record) -> None:
    """A turbine that is retired waits for a visit that is never ready."""
    failure = plant.failures[outcome.failure]
    then = aftermath(plant, outcome.failure, turbine.week, turbine.coming, turbine.ready)
    turbine.coming = then.visit
    turbine.ready = then.ready
    turbine.is_down = True
    turbine.condition = after(plant, turbine.condition, failure.part, failure.to)
    outcome.retired = then.retired
    outcome.repaired = not then.retired
    if not then.retired:
        outcome.corrective_cost += then.paid
        outcome.cash += then.paid / plant.calendar[turbine.week].discount
        _stop(plant, turbine.week, failure.share, outcome)


@kernel
def pay(plant: Plant, week: int, cash: float, outcome: Record) -> float:
    """Returns the present value, for the caller to add to its part of the cost."""
    outcome.cash += cash
    return plant.calendar[week].discount * cash


@kernel
def _pay_for_visit(plant: Plant, cash: float, turbine: Record, outcome: Record) -> None:
    paid = pay(plant, turbine.week, cash, outcome)
    if turbine.is_down:
        outcome.corrective_cost += paid
    elif turbine.coming == CREW:
        outcome.inspection_cost += paid
    else:
        outcome.preventive_cost += paid


@kernel
def _stop(plant: Plant, week: int, share: float, outcome: Record) -> None:
    """The turbine earns nothing for a share of the week."""
    outcome.hours_down += share * HOURS_PER_WEEK
    _lose(plant, week, share, outcome)


@kernel
def _lose(plant: Plant, week: int, share: float, outcome: Record) -> float:
    """Charge a share of the week's revenue, and return its present value."""
    now = plant.calendar[week]
    outcome.lost_revenue += now.revenue * share
    outcome.cash += now.revenue * share / now.discount
    return now.revenue * share
