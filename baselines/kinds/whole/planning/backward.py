"""The pieces of a backward recursion over a whole turbine's weeks. `optimum` states its terms."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.whole.planning.flow import DecisionTable
from baselines.kinds.whole.planning.joint import BLOCK, Joint, transform
from wind_om_env.arrays import Floats, Records
from wind_om_env.model.compiled import kernel
from wind_om_env.whole.plant import (
    CREW,
    FIRST_CALL,
    NO_VISIT,
    RUN,
    Plant,
    after,
    aftermath,
    can_repair,
    first_repair,
    price_of_repair,
)


class Values(NamedTuple):
    #: By week and joint condition: C_0, and the cost of running with that condition just seen.
    crew: Floats
    running: Floats
    #: A_v, by week, visit and joint condition.
    arrived: Floats
    #: By joint condition, then G − C_0 or a heavier visit's C_v − C_0, then week; zeros past the end of the life.
    extra: Floats


class Recursion(NamedTuple):
    #: By joint condition and stage, in the week after this one.
    stages: Floats
    spare: Floats
    #: The cost of standing with a visit ready, by week, visit and joint condition.
    down: Floats


@kernel
def run_a_week(plant: Plant, joint: Joint, recursion: Recursion, week: int) -> None:
    """Turn the next week's values of the stages into those of running through this week in each."""
    stages = recursion.stages
    spare = recursion.spare
    width = len(joint.visit_of_stage)
    for at in range(len(stages)):
        spare[at] = stages[at]
    transform(plant.parts, plant.wear, spare, width, False)
    for stage in range(width):
        visit = joint.visit_of_stage[stage]
        wait = joint.wait_of_stage[stage]
        then = spare[stage - (wait > 0) :]
        own = stages[stage:]
        for now in range(len(plant.digits)):
            own[now * width] = plant.calendar[week].revenue * joint.shortfall[now] + then[now * width]
        for failure in range(len(plant.failures)):
            paid, lost, coming, ready, _ = aftermath(plant, failure, week, visit, week + wait)
            down = recursion.down[ready, coming]
            hazards = joint.hazards[failure]
            targets = joint.after_failure[failure]
            for now in range(len(hazards)):
                own[np.uint64(now * width)] += hazards[now] * (paid + lost + down[np.uint64(targets[now])])


def blank_tables(plant: Plant, joint: Joint) -> tuple[Values, DecisionTable, Recursion]:
    weeks = plant.weeks
    size = len(plant.digits)
    visits = len(plant.visits)
    by_visit = (weeks + 1, visits, size)
    extra = np.zeros((size, visits, weeks + plant.service_weeks + BLOCK))
    stages = np.zeros(size * len(joint.visit_of_stage))
    return (
        Values(np.zeros((weeks, size)), np.zeros((weeks, size)), np.zeros(by_visit), extra),
        DecisionTable(
            np.zeros((weeks, visits + 1, size), np.int16), np.arange(weeks), np.zeros((size, weeks), np.int16)
        ),
        Recursion(stages, stages.copy(), np.zeros(by_visit)),
    )


@kernel
def look_ahead(parts: Records, quiet: Floats, extra: Floats, week: int, since: int, width: int, room: Floats) -> None:
    """Write M_since times `extra`, by visit, joint condition, and each of `width` weeks from `week` on."""
    size, visits = extra.shape[:2]
    first = np.uint64(week + since)
    for visit in range(visits):
        own = room[visit * size * width :]
        for joint in range(np.uint64(size)):
            if width == BLOCK:
                for lane in range(np.uint64(BLOCK)):
                    own[joint * np.uint64(BLOCK) + lane] = extra[joint, visit, first + lane]
            else:
                own[joint] = extra[joint, visit, first]
        transform(parts, quiet[since], own, width, False)


@kernel
def settle_on_site(
    plant: Plant, values: Values, decisions: DecisionTable, week: int, seen: int, visit: int, best: float, action: int
) -> float:
    """Choose between each repair and the best way to leave, which is given. Returns A_v."""
    for index in range(len(plant.repairs)):
        if can_repair(plant, index, seen, visit):
            target = after(plant, seen, plant.repairs[index].part, plant.repairs[index].to)
            cost = price_of_repair(plant, index, week) + values.arrived[week, visit, target]
            if cost < best:
                best = cost
                action = first_repair(plant) + index
    values.arrived[week, visit, seen] = best
    decisions.actions[week, visit + 1, seen] = action
    return best


@kernel
def settle_visits(
    plant: Plant,
    joint: Joint,
    values: Values,
    decisions: DecisionTable,
    recursion: Recursion,
    week: int,
    seen: int,
    visits: int,
) -> float:
    """Decide with each of the first `visits` on site, the heaviest first, and last with none. Returns that cost."""
    now = plant.calendar[week]
    stages = recursion.stages[seen * len(joint.visit_of_stage) :]
    leaving = values.running[week, seen]
    how = RUN
    call = 0.0
    for visit in range(visits - 1, NO_VISIT, -1):
        best = settle_on_site(plant, values, decisions, week, seen, visit, leaving, how)
        own = plant.visits[visit]
        blocked = plant.blocked[week, visit]
        ready = joint.first_stage[visit]
        waiting = now.discount * own.waiting_cost
        stages[ready] = (1 - blocked) * best + blocked * (waiting + stages[ready])
        standing = waiting + now.revenue + recursion.down[week + 1, visit, seen]
        recursion.down[week, visit, seen] = (1 - blocked) * best + blocked * standing
        values.extra[seen, visit, week] = call = now.discount * own.cost + stages[ready + own.lead_weeks]
        if call < leaving:
            leaving = call
            how = FIRST_CALL + visit
    decisions.actions[week, 0, seen] = how
    values.extra[seen, CREW, week] = stages[0]
    values.crew[week, seen] = stages[0] = call
    for visit in range(visits):
        values.extra[seen, visit, week] -= call
    return leaving
