"""One decision about a whole turbine. Nothing is charged from the end of the life on.

Lost output is charged at its mean under the belief, so that no reward gives a hidden condition away. A step also
works out a smoothed cost with the same mean: each week is charged the chance of a failure or an alarm times all that it
would commit to, and a call its mean wait for weather. What then really happens is not charged again.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Record
from wind_om_env.model.belief import expected
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.dynamics import NO_FAILURE, total_cost
from wind_om_env.model.randomness import PART_ALARM, PART_CONDITION, PART_WEAR, WEATHER, draw, pick
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT, RUN, Plant, after, aftermath, first_repair, is_allowed

#: `seen` and `condition` are joint conditions.
TURBINE = record_type(
    ("stream", "u8"),
    ("key", "u8"),
    *((name, "i8") for name in ("episodes", "week", "steps", "seen", "since", "on_site", "condition")),
)
#: What a step cost and what happened in it. These are the keys of `info`. `alarms` has a bit for each component.
OUTCOME = record_type(
    *((name, "f8") for name in ("cost", "inspection_cost", "preventive_cost", "corrective_cost", "lost_revenue")),
    *(
        (name, "i4")
        for name in ("week", "weeks", "downtime_weeks", "action", "failure", "alarms", "seen", "since", "on_site")
    ),
    *((name, "?") for name in ("inspected", "repaired", "retired")),
)


class Means(NamedTuple):
    """What waiting for weather costs on average, by the week in which a visit is ready and the visit."""

    running: Floats
    standing: Floats
    #: By weeks since, component and condition last seen: the share of output, and the chance of no failure or alarm.
    output: Floats
    quiet: Floats
    are_wanted: bool


def means_of(plant: Plant, are_wanted: bool) -> Means:
    running, standing = np.zeros((2, plant.weeks + 1, len(plant.visits)))
    for week in reversed(range(plant.weeks)):
        waiting = plant.calendar["discount"][week] * plant.visits["waiting_cost"]
        running[week] = plant.blocked[week] * (waiting + running[week + 1])
        standing[week] = plant.blocked[week] * (waiting + plant.calendar["revenue"][week] + standing[week + 1])
    output = (plant.beliefs * plant.output[:, None]).sum(axis=-1)
    return Means(running, standing, output, (plant.beliefs @ plant.wear * (1 - plant.alarms)).sum(axis=-1), are_wanted)


@kernel
def clear(outcome: Record) -> None:
    outcome.cost = outcome.inspection_cost = outcome.preventive_cost = 0.0
    outcome.corrective_cost = outcome.lost_revenue = 0.0
    outcome.weeks = outcome.downtime_weeks = outcome.alarms = 0
    outcome.action, outcome.failure = RUN, NO_FAILURE
    outcome.inspected = outcome.repaired = outcome.retired = False


@kernel
def draw_condition(plant: Plant, turbine: Record) -> None:
    turbine.condition = 0
    for part in range(len(plant.parts)):
        belief = plant.beliefs[turbine.since, part, plant.digits[turbine.seen, part]]
        turbine.condition += plant.parts[part].stride * pick(
            belief, draw(turbine.key, turbine.week, PART_CONDITION + part)
        )


@kernel
def act(plant: Plant, means: Means, action: int, turbine: Record, beliefs: Floats, outcome: Record) -> float:
    """`beliefs` is room for one belief for each component. Returns the smoothed cost, if the means are wanted."""
    start, smoothed, visit = turbine.week, 0.0, NO_VISIT
    clear(outcome)
    outcome.action = action = action if is_allowed(plant, action, turbine.seen, turbine.on_site) else RUN
    if action >= first_repair(plant):
        repair, now = plant.repairs[action - first_repair(plant)], plant.calendar[start]
        outcome.preventive_cost, outcome.lost_revenue = now.discount * repair.cost, now.revenue * repair.share
        turbine.seen = turbine.condition = after(plant, turbine.seen, repair.part, repair.to)
        outcome.repaired, smoothed = True, total_cost(outcome)
    else:
        turbine.on_site = NO_VISIT
        if action == RUN:
            smoothed, is_due = _run_quietly(plant, means, turbine, beliefs, outcome)
            visit = CREW if is_due else NO_VISIT
        else:
            visit = action - FIRST_CALL
            _recall(plant, turbine, beliefs)
            smoothed = _mean_price_of_call(plant, means, visit, start)
        smoothed += _await(plant, means, visit, turbine, beliefs, outcome)
    outcome.weeks, outcome.cost = turbine.week - start, total_cost(outcome)
    return smoothed


@kernel
def _run_quietly(plant: Plant, means: Means, turbine: Record, beliefs: Floats, outcome: Record) -> tuple[float, bool]:
    """A week with no visit on its way. Returns its smoothed cost, and whether the crew is now due."""
    week, output, quiet = turbine.week, 1.0, 1.0 * (turbine.since + 1 < plant.service_weeks)
    for part in range(len(plant.parts)):
        output *= means.output[turbine.since, part, plant.digits[turbine.seen, part]]
        quiet *= means.quiet[turbine.since, part, plant.digits[turbine.seen, part]]
    smoothed = outcome.lost_revenue = plant.calendar[week].revenue * (1 - output)
    if means.are_wanted:
        _recall(plant, turbine, beliefs)
        risk, survival = _risk(plant, means, beliefs, week, NO_VISIT, 0)
        smoothed += risk + (survival - quiet) * _mean_price_of_call(plant, means, CREW, week + 1)
    _wear(plant, turbine, outcome)
    if outcome.failure != NO_FAILURE or turbine.week == plant.weeks:
        return smoothed, False
    for part in range(len(plant.parts)):
        chance = plant.alarms[part, plant.digits[turbine.seen, part], plant.digits[turbine.condition, part]]
        if chance > 0 and draw(turbine.key, week, PART_ALARM + part) < chance:
            outcome.alarms |= 1 << part
    if not outcome.alarms and turbine.since + 1 < plant.service_weeks:
        turbine.since += 1
        return smoothed, False
    _recall(plant, turbine, beliefs)
    _age(plant, beliefs)
    _hear(plant, turbine.seen, outcome.alarms, beliefs)
    return smoothed, True


@kernel
def _await(plant: Plant, means: Means, visit: int, turbine: Record, beliefs: Floats, outcome: Record) -> float:
    """Call any visit, and go on until it arrives, or until one does that a failure has called."""
    ready, smoothed = 0, 0.0
    if visit != NO_VISIT:
        ready, outcome.inspected = turbine.week + plant.visits[visit].lead_weeks, visit == CREW
        paid = plant.calendar[turbine.week].discount * plant.visits[visit].cost
        while turbine.week < plant.weeks and outcome.failure == NO_FAILURE:
            now = plant.calendar[turbine.week]
            if turbine.week >= ready:
                if _arrives(plant, visit, turbine):
                    break
                paid += now.discount * plant.visits[visit].waiting_cost
            lost = now.revenue * (1 - _mean_output(plant, beliefs))
            outcome.lost_revenue += lost
            if means.are_wanted:
                smoothed += lost + _risk(plant, means, beliefs, turbine.week, visit, ready)[0]
            _wear(plant, turbine, outcome)
            _age(plant, beliefs)
        outcome.inspection_cost, outcome.preventive_cost = paid * (visit == CREW), paid * (visit != CREW)
    if outcome.failure != NO_FAILURE:
        _stand(plant, visit, ready, turbine, outcome)
    return smoothed


@kernel
def _stand(plant: Plant, visit: int, ready: int, turbine: Record, outcome: Record) -> None:
    first, failure = turbine.week, plant.failures[outcome.failure]
    outcome.corrective_cost, lost, visit, turbine.week, outcome.retired = aftermath(
        plant, outcome.failure, first - 1, visit, ready
    )
    turbine.condition = after(plant, turbine.condition, failure.part, failure.to)
    while turbine.week < plant.weeks and not _arrives(plant, visit, turbine):
        outcome.corrective_cost += plant.calendar[turbine.week].discount * plant.visits[visit].waiting_cost
        lost += plant.calendar[turbine.week].revenue
        turbine.week += 1
    outcome.lost_revenue += lost
    outcome.downtime_weeks, outcome.repaired = turbine.week - first, not outcome.retired


@kernel
def _arrives(plant: Plant, visit: int, turbine: Record) -> bool:
    if draw(turbine.key, turbine.week, WEATHER + visit) < plant.blocked[turbine.week, visit]:
        return False
    turbine.seen, turbine.since, turbine.on_site = turbine.condition, 0, visit
    return True


@kernel
def _wear(plant: Plant, turbine: Record, outcome: Record) -> None:
    """Pass a week, in which the components wear unless one fails."""
    joint, week = turbine.condition, turbine.week
    turbine.week += 1
    for part in range(len(plant.parts)):
        own, before = plant.parts[part], plant.digits[turbine.condition, part]
        left = draw(turbine.key, week, PART_WEAR + part) - plant.wear[part, before, before]
        if left < 0:
            continue
        for condition in range(before + 1, own.conditions):
            joint += (condition - before) * own.stride * (0 <= left < plant.wear[part, before, condition])
            left -= plant.wear[part, before, condition]
        for failure in range(own.first_failure, own.end_failure):
            if 0 <= left < plant.hazards[failure, before]:
                outcome.failure = failure
                return
            left -= plant.hazards[failure, before]
    turbine.condition = joint


@kernel
def _recall(plant: Plant, turbine: Record, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1]):
            beliefs[part, condition] = plant.beliefs[turbine.since, part, plant.digits[turbine.seen, part], condition]


@kernel
def _age(plant: Plant, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1] - 1, -1, -1):  # Wear never goes back, so this order needs no copy.
            chance = 0.0
            for before in range(condition + 1):
                chance += beliefs[part, before] * plant.wear[part, before, condition]
            beliefs[part, condition] = chance
        _normalise(beliefs[part])


@kernel
def _hear(plant: Plant, seen: int, alarms: int, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1]):
            chance = plant.alarms[part, plant.digits[seen, part], condition]
            beliefs[part, condition] *= chance if alarms >> part & 1 else 1 - chance
        _normalise(beliefs[part])


@kernel
def _normalise(belief: Floats) -> None:
    total = 0.0
    for chance in belief:
        total += chance
    for condition in range(len(belief) * (total > 0)):
        belief[condition] /= total


@kernel
def _mean_output(plant: Plant, beliefs: Floats) -> float:
    output = 1.0
    for part in range(len(beliefs)):
        output *= expected(beliefs[part], plant.output[part])
    return output


@kernel
def _mean_price_of_call(plant: Plant, means: Means, visit: int, week: int) -> float:
    ready = min(week + plant.visits[visit].lead_weeks, plant.weeks)
    return plant.calendar[week].discount * plant.visits[visit].cost + means.running[ready, visit]


@kernel
def _risk(plant: Plant, means: Means, beliefs: Floats, week: int, visit: int, ready: int) -> tuple[float, float]:
    """What a failure in this week adds on average, and the chance of none."""
    spared = 0.0 if visit == NO_VISIT else means.running[min(max(ready, week + 1), plant.weeks), visit]
    risk, survival = 0.0, 1.0
    for part in range(len(beliefs)):
        failing = 0.0
        for failure in range(plant.parts[part].first_failure, plant.parts[part].end_failure):
            chance, then = (
                expected(beliefs[part], plant.hazards[failure]),
                aftermath(plant, failure, week, visit, ready),
            )
            risk += survival * chance * (then.paid + then.lost + means.standing[then.ready, then.visit] - spared)
            failing += chance
        survival *= 1 - failing
    return risk, survival
