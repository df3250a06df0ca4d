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
from typing import Any, NamedTuple

import numpy as np

from baselines.kinds.whole.planning.backward import (
    Recursion,
    Values,
    blank_tables,
    look_ahead,
    run_a_week,
    settle_visits,
)
from baselines.kinds.whole.planning.flow import DecisionTable
from baselines.kinds.whole.planning.joint import BLOCK, Joint, fill, joint_of
from baselines.progress import Progress, Threads, unwatched
from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.compiled import kernel, pinned, threaded_kernel
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.plant import CREW, NO_VISIT, Plant, plant_of, start_of_life

_KEPT = 2


class WholeOptimum(NamedTuple):
    plant: Plant
    values: Values
    decisions: DecisionTable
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
    values, decisions, recursion = blank_tables(plant, joint)

    def stretch(width: int) -> _Stretch:
        return _Stretch(
            np.zeros(size * width),
            np.zeros(size * width, np.int64),
            np.zeros(size * width),
            np.zeros(size * width * visits),
        )

    near = stretch(1)
    middle = stretch(BLOCK)
    fars = [stretch(BLOCK), stretch(BLOCK)]
    search = pinned(_search, plant.parts, joint.quiet, values.extra, 0, 0, 0, near)
    settle = pinned(_settle_block, plant, joint, values, decisions, recursion, near, middle, 0)
    one, two = (min(blocks * BLOCK, plant.service_weeks) for blocks in (1, 2))

    def search_far(first: int) -> _Stretch:
        far = fars[first // BLOCK % 2]
        search(plant.parts, joint.quiet, values.extra, max(first, 0), two, plant.service_weeks, far)
        _put_before(far, 0.0, plant.service_weeks * visits + CREW)
        return far

    # Quiet weeks of two blocks or more reach past the next block, so a second core takes them while that is settled.
    with Threads(1) as pool:
        firsts = range(0, weeks, BLOCK)[::-1]
        ahead = pool.submit(search_far, firsts[0])
        for first in firsts:
            far = ahead.result()
            ahead = pool.submit(search_far, first - BLOCK)
            search(plant.parts, joint.quiet, values.extra, first, one, two, middle)
            _put_before(middle, far.best, far.stop)
            settle(plant, joint, values, decisions, recursion, near, middle, first)
            progress(weeks - first, weeks)
    start = start_of_life(plant)
    calls = values.crew[0, start] + np.append(0, values.extra[start, 1:, 0])
    return WholeOptimum(plant, values, decisions, float(min(values.running[0, start], calls.min())))


@threaded_kernel
def _search(parts: Records, quiet: Floats, extra: Floats, week: int, first: int, end: int, found: _Stretch) -> None:
    """Over these numbers of quiet weeks, from `week` and those after it. A tie goes to the later stop."""
    size, visits = extra.shape[:2]
    width = len(found.best) // size
    fill(found.best, np.inf)
    fill(found.through, 0.0)
    for since in range(first, end):
        look_ahead(parts, quiet, extra, week, since, width, found.room)
        for visit in range(visits - 1, NO_VISIT, -1):
            _compare(found.room[visit * size * width :], found, since * visits + visit, visit == CREW)


@kernel
def _compare(extra: Floats, found: _Stretch, stop: int, is_crew: bool) -> None:
    """The crew comes last. Its call costs nothing extra, and its row holds what one more quiet week adds."""
    best, stops, through, _ = found
    for at in range(np.uint64(len(best))):
        cost = through[at] + (0.0 if is_crew else extra[at])
        stops[at] = stop if cost <= best[at] else stops[at]
        best[at] = cost if cost <= best[at] else best[at]
    for at in range(np.uint64(len(best) * is_crew)):
        through[at] += extra[at]


def _put_before(earlier: _Stretch, best: Any, stop: Any) -> None:
    """Extend a stretch by the best stop of the quiet weeks that follow it."""
    later = earlier.through + best
    np.copyto(earlier.stop, stop, where=later <= earlier.best)
    np.minimum(earlier.best, later, out=earlier.best)


@threaded_kernel
def _settle_block(
    plant: Plant,
    joint: Joint,
    values: Values,
    decisions: DecisionTable,
    recursion: Recursion,
    near: _Stretch,
    far: _Stretch,
    first: int,
) -> None:
    stages = recursion.stages
    width = len(joint.visit_of_stage)
    for week in range(min(first + BLOCK, plant.weeks) - 1, first - 1, -1):
        _search(plant.parts, joint.quiet, values.extra, week, np.int64(1), min(BLOCK, plant.service_weeks), near)  # type: ignore[arg-type]
        run_a_week(plant, joint, recursion, week)
        for seen in range(len(plant.digits)):  # A repair leads to a lower number, whose values are then known.
            at = seen * BLOCK + week - first
            later = near.through[seen] + far.best[at]
            decisions.stops[seen, week] = near.stop[seen] if near.best[seen] < later else far.stop[at]
            values.running[week, seen] = stages[seen * width] + min(near.best[seen], later)
            settle_visits(plant, joint, values, decisions, recursion, week, seen, len(plant.visits))
