"""One turbine that cannot call the crane, but is offered it in some weeks at a price. It is solved exactly.

The terms are those of the whole turbine's optimum, with the crane's C the price plus A. The turbine sees an offer
before it acts, so stopping is left to chance, and the quiet weeks are taken from the last to the first. With p the
chance of an offer, the cost beyond calling the crew after k quiet weeks is

    W_k = m + p min(0, M_k (C_crane − C_0) − m),   m = min(0, M_k (C_v − C_0), M_k (G − C_0) + W_{k+1}).

A turbine that stands is told its conditions, and may let an offer pass.
"""

from typing import NamedTuple

import numpy as np

from baselines.kinds.whole.planning.backward import (
    Recursion,
    Values,
    blank_tables,
    look_ahead,
    run_a_week,
    settle_on_site,
    settle_visits,
)
from baselines.kinds.whole.planning.flow import DecisionTable
from baselines.kinds.whole.planning.joint import BLOCK, Joint, joint_of
from wind_om_env.arrays import Floats, Ints, Record
from wind_om_env.campaign.state import crane_of
from wind_om_env.model.compiled import kernel, threaded_kernel
from wind_om_env.whole.plant import CREW, FIRST_CALL, RUN, Plant, start_of_life

#: The bits that are used of each number.
WORD = 62


class Offers(NamedTuple):
    """For each week of the life. A price is a present value, and takes in the move."""

    chances: Floats
    prices: Floats


class Gains(NamedTuple):
    """By week and joint condition: what a lift at no price saves a turbine that runs, and one that stands."""

    running: Floats
    standing: Floats


class Priced(NamedTuple):
    #: What it does in weeks with no offer that it takes.
    decisions: DecisionTable
    gains: Gains
    #: By word, joint condition and the week that running began in: a bit for each quiet week in which it takes one.
    takes: Ints
    cost: float


class _Paths(NamedTuple):
    """For each joint condition and week of a block: W, the first stop, and the offers taken."""

    later: Floats
    stop: Ints
    takes: Ints
    room: Floats


def solve_priced(plant: Plant, offers: Offers) -> Priced:
    joint = joint_of(plant)
    values, decisions, recursion = blank_tables(plant, joint)
    size = len(plant.digits)
    words = plant.service_weeks // WORD + 1

    def paths(width: int) -> _Paths:
        count = size * width
        takes = np.zeros((words, count), np.int64)
        return _Paths(np.zeros(count), np.zeros(count, np.int64), takes, np.zeros(count * len(plant.visits)))

    gains = Gains(*np.zeros((2, plant.weeks, size)))
    priced = Priced(decisions, gains, np.zeros((words, size, plant.weeks), np.int64), 0.0)
    padded = Offers._make(np.pad(each, (0, plant.service_weeks + BLOCK)) for each in offers)
    _solve(plant, joint, padded, values, recursion, paths(1), paths(BLOCK), priced)
    start = start_of_life(plant)
    gain = gains.running[0, start]
    without = values.arrived[0, -1, start] + gain
    return priced._replace(cost=float(without - offers.chances[0] * max(gain - offers.prices[0], 0)))


@threaded_kernel
def _solve(
    plant: Plant,
    joint: Joint,
    offers: Offers,
    values: Values,
    recursion: Recursion,
    near: _Paths,
    far: _Paths,
    priced: Priced,
) -> None:
    size = len(plant.digits)
    split = min(BLOCK, plant.service_weeks)
    for first in range((plant.weeks - 1) // BLOCK * BLOCK, -1, -BLOCK):
        for at in range(size * BLOCK):
            far.later[at] = 0.0
            far.stop[at] = plant.service_weeks * len(plant.visits) + CREW
            for word in range(len(far.takes)):
                far.takes[word, at] = 0
        # Quiet weeks from BLOCK on reach only later blocks, so a block's weeks go through them side by side.
        for since in range(plant.service_weeks - 1, split - 1, -1):
            _recede(plant, joint, offers, values, first, since, BLOCK, far)
        for week in range(min(first + BLOCK, plant.weeks) - 1, first - 1, -1):
            for seen in range(size):
                near.later[seen] = far.later[seen * BLOCK + week - first]
                near.stop[seen] = far.stop[seen * BLOCK + week - first]
                for word in range(len(far.takes)):
                    near.takes[word, seen] = far.takes[word, seen * BLOCK + week - first]
            for since in range(split - 1, 0, -1):
                _recede(plant, joint, offers, values, week, since, 1, near)
            run_a_week(plant, joint, recursion, week)
            for seen in range(size):  # A repair leads to a lower number, whose values are then known.
                _settle(plant, joint, offers, values, recursion, near, priced, week, seen)


@kernel
def _recede(
    plant: Plant, joint: Joint, offers: Offers, values: Values, week: int, since: int, width: int, paths: _Paths
) -> None:
    look_ahead(plant.parts, joint.quiet, values.extra, week, since, width, paths.room)
    visits = len(plant.visits)
    size = len(plant.digits) * width
    later = paths.later
    stop = paths.stop
    for at in range(np.uint64(size)):
        later[at] += paths.room[at]
    for visit in range(visits - 1):
        calls = paths.room[visit * size :]
        for at in range(np.uint64(size)):
            cost = calls[at] * (visit != CREW)
            stop[at] = since * visits + visit if cost < later[at] else stop[at]
            later[at] = cost if cost < later[at] else later[at]
    lifts = paths.room[(visits - 1) * size :]
    takes = paths.takes[since // WORD]
    bit = 1 << since % WORD
    chances = offers.chances[week + since :]
    for at in range(np.uint64(size)):
        saving = later[at] - lifts[at]
        takes[at] |= bit if saving > 0 else 0
        later[at] -= chances[at & np.uint64(width - 1)] * max(saving, 0.0)


@kernel
def _settle(
    plant: Plant,
    joint: Joint,
    offers: Offers,
    values: Values,
    recursion: Recursion,
    near: _Paths,
    priced: Priced,
    week: int,
    seen: int,
) -> None:
    crane = crane_of(plant)
    decisions = priced.decisions
    decisions.stops[seen, week] = near.stop[seen]
    for word in range(len(near.takes)):
        priced.takes[word, seen, week] = near.takes[word, seen]
    values.running[week, seen] = running = recursion.stages[seen * len(joint.visit_of_stage)] + near.later[seen]
    lifted = settle_on_site(plant, values, decisions, week, seen, crane, running, RUN)
    priced.gains.running[week, seen] = (
        settle_visits(plant, joint, values, decisions, recursion, week, seen, crane) - lifted
    )
    values.extra[seen, crane, week] = offers.prices[week] + lifted - values.crew[week, seen]
    standing = plant.calendar[week].revenue + recursion.down[week + 1, crane, seen]
    priced.gains.standing[week, seen] = standing - lifted
    recursion.down[week, crane, seen] = standing - offers.chances[week] * max(
        standing - lifted - offers.prices[week], 0.0
    )


@kernel
def tabled_action(plant: Plant, decisions: DecisionTable, turbine: Record) -> int:
    """One that has run past its stop makes that call now."""
    if turbine.since == 0:
        return decisions.actions[decisions.periods[turbine.week], turbine.on_site + 1, turbine.seen]
    stop = decisions.stops[turbine.seen, max(turbine.week - turbine.since, 0)]
    visits = len(plant.visits)
    return RUN if (turbine.since + 1) * visits <= stop else FIRST_CALL + stop % visits
