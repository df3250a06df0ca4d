"""The least expected cost of a whole turbine's life, by backward recursion.

Every visit sees every component, so values need keeping only by week and true joint condition x:

- C_v(t, x), of calling visit v, and G(t, x), of running for a week and then calling the crew;
- A_v(t, x), of visit v being on site: the least of running, a heavier call, and each repair.

Between visits only quiet weeks pass, so the one choice is when to stop and whom to call. Let M_k(s, x) be the chance of
k quiet weeks from s that end in x; it is a product over the components. Then running from s in week t costs

    G(t, s) + min over k and v of  Σ_{0<j<k} M_j (G − C_0)(t + j)  +  M_k (C_v − C_0)(t + k),

where at k = service_weeks only the crew, v = 0, can be called. No belief is ever normalised.
"""

from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from baselines.kinds.whole.planning.joint import BLOCK, Joint, fill, joint_of, transform
from baselines.kinds.whole.planning.routine import Routine
from baselines.progress import Progress, cores, unwatched
from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.compiled import kernel, pinned, threaded_kernel
from wind_om_env.scenario.whole import WholeScenario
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
    plant_of,
    price_of_repair,
    start_of_life,
)

_KEPT = 2


class Values(NamedTuple):
    #: By week and joint condition: C_0, and the cost of running with that condition just seen.
    crew: Floats
    running: Floats
    #: A_v, by week, visit and joint condition.
    arrived: Floats
    #: By joint condition, then G − C_0 or a heavier visit's C_v − C_0, then week; zeros past the end of the life.
    extra: Floats


class WholeOptimum(NamedTuple):
    plant: Plant
    values: Values
    routine: Routine
    cost: float


class _Stretch(NamedTuple):
    """For each joint condition and week of a block, over some quiet weeks: the best stop, and the sum if none."""

    best: Floats
    stop: Ints
    through: Floats
    room: Floats


class _Sweep(NamedTuple):
    #: By joint condition and stage, in the week after this one.
    stages: Floats
    spare: Floats
    #: The cost of standing with a visit ready, by week, visit and joint condition.
    down: Floats
    near: _Stretch


_recent: OrderedDict[object, WholeOptimum] = OrderedDict()


def whole_optimum(scenario: WholeScenario, progress: Progress = unwatched) -> WholeOptimum:
    """A policy, its score and its regrets all ask for the same one, so the last few are kept."""
    key = scenario.settings, scenario.climate.seasonal.tobytes()
    _recent[key] = found = _recent.pop(key, None) or solved(plant_of(scenario), progress)
    while len(_recent) > _KEPT:
        _recent.popitem(last=False)
    return found


def solved(plant: Plant, progress: Progress = unwatched) -> WholeOptimum:
    joint = joint_of(plant)
    weeks = plant.weeks
    size = len(plant.digits)
    visits = len(plant.visits)
    by_visit = (weeks + 1, visits, size)
    values = Values(
        np.zeros((weeks, size)),
        np.zeros((weeks, size)),
        np.zeros(by_visit),
        np.zeros((size, visits, weeks + plant.service_weeks + BLOCK)),
    )
    routine = Routine(
        np.zeros((weeks, visits + 1, size), np.int16), np.arange(weeks), np.zeros((size, weeks), np.int16)
    )

    def stretch(width: int) -> _Stretch:
        return _Stretch(
            np.zeros(size * width),
            np.zeros(size * width, np.int64),
            np.zeros(size * width),
            np.zeros(size * width * visits),
        )

    stages = np.zeros(size * len(joint.visit_of_stage))
    sweep = _Sweep(stages, stages.copy(), np.zeros(by_visit), stretch(1))
    # Quiet weeks from BLOCK on reach only later blocks, so each core takes a stretch of them.
    edges = np.unique(
        np.linspace(min(BLOCK, plant.service_weeks), plant.service_weeks, cores() + 1).astype(int)
    ).tolist()
    stretches = [stretch(BLOCK) for _ in edges[1:]]
    search = pinned(_search, plant.parts, joint.quiet, values.extra, 0, 0, 0, sweep.near)
    far = stretch(BLOCK)
    settle = pinned(_settle_block, plant, joint, values, routine, sweep, far, 0)
    with ThreadPoolExecutor(cores()) as pool:
        for first in reversed(range(0, weeks, BLOCK)):
            jobs: list[Any] = [
                (plant.parts, joint.quiet, values.extra, first, *edges[at : at + 2], each)
                for at, each in enumerate(stretches)
            ]
            others = [pool.submit(search, *job) for job in jobs[1:]]
            for job in jobs[:1]:
                search(*job)
            far.best[:] = 0
            far.stop[:] = plant.service_weeks * visits + CREW
            for other in others:
                other.result()
            for each in reversed(stretches):
                _put_before(each, far)
            settle(plant, joint, values, routine, sweep, far, first)
            progress(weeks - first, weeks)
    start = start_of_life(plant)
    calls = values.crew[0, start] + np.append(0, values.extra[start, 1:, 0])
    return WholeOptimum(plant, values, routine, float(min(values.running[0, start], calls.min())))


@threaded_kernel
def _search(parts: Records, quiet: Floats, extra: Floats, week: int, first: int, end: int, found: _Stretch) -> None:
    """Over these numbers of quiet weeks, from `week` and those after it. A tie goes to the later stop."""
    size, visits = extra.shape[:2]
    width = len(found.best) // size
    room = found.room
    fill(found.best, np.inf)
    fill(found.through, 0.0)
    for since in range(first, end):
        for joint in range(size):
            for visit in range(visits):
                source = extra[joint, visit, week + since :]
                target = room[(joint * visits + visit) * width :]
                if width == BLOCK:
                    for lane in range(BLOCK):
                        target[lane] = source[lane]
                else:
                    target[0] = source[0]
        transform(parts, quiet[since], room, visits * width, False)
        for joint in range(size):
            own = room[joint * visits * width :]
            best = found.best[joint * width :]
            stop = found.stop[joint * width :]
            through = found.through[joint * width :]
            if width == BLOCK:
                _compare(own, best, stop, through, since, visits, BLOCK)
            else:
                _compare(own, best, stop, through, since, visits, 1)


@kernel
def _compare(own: Floats, best: Floats, stop: Ints, through: Floats, since: int, visits: int, width: int) -> None:
    for visit in range(visits - 1, -1, -1):
        calls = own[visit * width :]
        is_heavy = visit != CREW
        for lane in range(width):
            cost = through[lane] + calls[lane] * is_heavy
            stop[lane] = since * visits + visit if cost <= best[lane] else stop[lane]
            best[lane] = cost if cost <= best[lane] else best[lane]
    for lane in range(width):
        through[lane] += own[lane]


def _put_before(earlier: _Stretch, later: _Stretch) -> None:
    later.best[:] += earlier.through
    np.copyto(later.stop, earlier.stop, where=earlier.best < later.best)
    np.minimum(later.best, earlier.best, out=later.best)


@threaded_kernel
def _settle_block(
    plant: Plant, joint: Joint, values: Values, routine: Routine, sweep: _Sweep, far: _Stretch, first: int
) -> None:
    near = sweep.near
    stages = sweep.stages
    width = len(joint.visit_of_stage)
    for week in range(min(first + BLOCK, plant.weeks) - 1, first - 1, -1):
        _search(plant.parts, joint.quiet, values.extra, week, np.int64(1), min(BLOCK, plant.service_weeks), near)  # type: ignore[arg-type]
        _run_a_week(plant, joint, sweep, week)
        for seen in range(len(plant.digits)):  # A repair leads to a lower number, whose values are then known.
            at = seen * BLOCK + week - first
            later = near.through[seen] + far.best[at]
            routine.stops[seen, week] = near.stop[seen] if near.best[seen] < later else far.stop[at]
            values.running[week, seen] = stages[seen * width] + min(near.best[seen], later)
            _settle(plant, joint, values, routine, sweep, week, seen)


@kernel
def _run_a_week(plant: Plant, joint: Joint, sweep: _Sweep, week: int) -> None:
    """Turn the next week's values of the stages into those of running through this week in each."""
    stages = sweep.stages
    spare = sweep.spare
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
            down = sweep.down[ready, coming]
            hazards = joint.hazards[failure]
            targets = joint.after_failure[failure]
            for now in range(len(hazards)):
                own[np.uint64(now * width)] += hazards[now] * (paid + lost + down[np.uint64(targets[now])])


@kernel
def _settle(plant: Plant, joint: Joint, values: Values, routine: Routine, sweep: _Sweep, week: int, seen: int) -> None:
    """Decide with each visit on site, the heaviest first, and last with none."""
    now = plant.calendar[week]
    stages = sweep.stages[seen * len(joint.visit_of_stage) :]
    leaving = values.running[week, seen]
    how = RUN
    call = 0.0
    for visit in range(len(plant.visits) - 1, NO_VISIT, -1):
        best = leaving
        action = how
        for index in range(len(plant.repairs)):
            if can_repair(plant, index, seen, visit):
                target = after(plant, seen, plant.repairs[index].part, plant.repairs[index].to)
                cost = price_of_repair(plant, index, week) + values.arrived[week, visit, target]
                if cost < best:
                    best = cost
                    action = first_repair(plant) + index
        values.arrived[week, visit, seen] = best
        routine.actions[week, visit + 1, seen] = action
        own = plant.visits[visit]
        blocked = plant.blocked[week, visit]
        ready = joint.first_stage[visit]
        waiting = now.discount * own.waiting_cost
        stages[ready] = (1 - blocked) * best + blocked * (waiting + stages[ready])
        standing = waiting + now.revenue + sweep.down[week + 1, visit, seen]
        sweep.down[week, visit, seen] = (1 - blocked) * best + blocked * standing
        values.extra[seen, visit, week] = call = now.discount * own.cost + stages[ready + own.lead_weeks]
        if call < leaving:
            leaving = call
            how = FIRST_CALL + visit
    routine.actions[week, 0, seen] = how
    values.extra[seen, CREW, week] = stages[0]
    values.crew[week, seen] = call
    stages[0] = call
    for visit in range(len(plant.visits)):
        values.extra[seen, visit, week] -= call
