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

from baselines.kinds.whole.planning.backward import Sweep, Values, blank_tables, look_ahead, run_a_week, settle_visits
from baselines.kinds.whole.planning.joint import BLOCK, Joint, fill, joint_of
from baselines.kinds.whole.planning.routine import Routine
from baselines.progress import Progress, cores, unwatched
from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.compiled import kernel, pinned, threaded_kernel
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.plant import CREW, Plant, plant_of, start_of_life

_KEPT = 2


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
    values, routine, sweep = blank_tables(plant, joint)

    def stretch(width: int) -> _Stretch:
        return _Stretch(
            np.zeros(size * width),
            np.zeros(size * width, np.int64),
            np.zeros(size * width),
            np.zeros(size * width * visits),
        )

    near = stretch(1)
    # Quiet weeks from BLOCK on reach only later blocks, so each core takes a stretch of them.
    edges = np.unique(
        np.linspace(min(BLOCK, plant.service_weeks), plant.service_weeks, cores() + 1).astype(int)
    ).tolist()
    stretches = [stretch(BLOCK) for _ in edges[1:]]
    search = pinned(_search, plant.parts, joint.quiet, values.extra, 0, 0, 0, near)
    far = stretch(BLOCK)
    settle = pinned(_settle_block, plant, joint, values, routine, sweep, near, far, 0)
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
            settle(plant, joint, values, routine, sweep, near, far, first)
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
        look_ahead(parts, quiet, extra, week, since, width, room)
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
    plant: Plant,
    joint: Joint,
    values: Values,
    routine: Routine,
    sweep: Sweep,
    near: _Stretch,
    far: _Stretch,
    first: int,
) -> None:
    stages = sweep.stages
    width = len(joint.visit_of_stage)
    for week in range(min(first + BLOCK, plant.weeks) - 1, first - 1, -1):
        _search(plant.parts, joint.quiet, values.extra, week, np.int64(1), min(BLOCK, plant.service_weeks), near)  # type: ignore[arg-type]
        run_a_week(plant, joint, sweep, week)
        for seen in range(len(plant.digits)):  # A repair leads to a lower number, whose values are then known.
            at = seen * BLOCK + week - first
            later = near.through[seen] + far.best[at]
            routine.stops[seen, week] = near.stop[seen] if near.best[seen] < later else far.stop[at]
            values.running[week, seen] = stages[seen * width] + min(near.best[seen], later)
            settle_visits(plant, joint, values, routine, sweep, week, seen, len(plant.visits))
