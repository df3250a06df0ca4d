"""The exact expected totals of a decision table, by following the flow of probability forward through the life.

It is the optimum's recursion transposed. The crew is called for all that ran last week and neither runs on quietly
nor calls a heavier visit, so alarms need no sum of their own.
"""

from typing import NamedTuple

import numpy as np

from baselines.kinds.whole.planning.joint import BLOCK, Joint, fill, joint_of, transform
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.compiled import kernel, threaded_kernel
from wind_om_env.model.ledger import CORRECTIVE, COST_PARTS, INSPECTION, LOST, PREVENTIVE
from wind_om_env.whole.plant import (
    CREW,
    FIRST_CALL,
    NO_VISIT,
    RUN,
    Plant,
    after,
    aftermath,
    first_repair,
    start_of_life,
)

#: The rows of `Totals.money` that follow the components'.
VISITS = -2
OUTPUT = -1
ALL_COUNTS = (
    "failures",
    "corrective_repairs",
    "preventive_repairs",
    "inspections",
    "downtime_weeks",
    "job_weeks",
    "retired",
)
_FAILURES, _MENDED, _REPAIRS, _INSPECTIONS, _DOWN, _AT_WORK, _RETIRED = range(len(ALL_COUNTS))


class DecisionTable(NamedTuple):
    """A policy that needs only what the last visit saw, and when."""

    #: With all just seen: by period, 1 + the visit on site, and joint condition. `periods` has each week's.
    actions: np.ndarray
    periods: Ints
    #: By the joint condition and week that running began in: quiet weeks until a call × visits + the visit called.
    stops: np.ndarray


class Totals(NamedTuple):
    #: A column for each part of the cost. A component's row has its work, and the standstill until a visit is ready.
    money: Floats
    counts: Floats


class _Flow(NamedTuple):
    #: By joint condition and week: running begins with it just seen.
    begun: Floats
    #: By joint condition, then quiet running or the call of a heavier visit, then week.
    ahead: Floats
    #: By week, visit and joint condition: it stands, and the visit is ready.
    down: Floats
    #: By joint condition and stage; and by visit and joint condition, with it on site.
    stages: Floats
    on_site: Floats
    room: Floats


def totals_of(plant: Plant, decisions: DecisionTable) -> Totals:
    joint = joint_of(plant)
    size = len(plant.digits)
    visits = len(plant.visits)
    kinds = visits if (decisions.stops % visits).any() else 1
    longest = int(decisions.stops.max()) // visits
    flow = _Flow(
        np.zeros((size, plant.weeks + BLOCK)),
        np.zeros((size, kinds, plant.weeks + plant.service_weeks + 2 * BLOCK)),
        np.zeros((plant.weeks + 1, visits, size)),
        np.zeros(size * len(joint.visit_of_stage)),
        np.zeros((visits, size)),
        np.zeros(size * kinds * BLOCK),
    )
    totals = Totals(np.zeros((len(plant.parts) + 2, len(COST_PARTS))), np.zeros(len(ALL_COUNTS)))
    stops = np.pad(decisions.stops, ((0, 0), (0, BLOCK)))
    _follow(plant, joint, decisions._replace(stops=stops), flow, totals, start_of_life(plant), longest + (kinds > 1))
    return totals


@threaded_kernel
def _follow(
    plant: Plant, joint: Joint, decisions: DecisionTable, flow: _Flow, totals: Totals, start: int, end: int
) -> None:
    opening = decisions.actions[decisions.periods[0], 0, start]
    for week in range(plant.weeks):
        _make_calls(plant, joint, flow, totals, week)
        if week == 0 and opening == RUN:
            flow.begun[start, 0] = 1.0
        elif week == 0:
            _call(plant, joint, flow, totals, week, opening - FIRST_CALL, start, 1.0)
        for visit in range(len(plant.visits)):
            _receive(plant, joint, decisions, flow, totals, week, visit)
        _run_a_week(plant, joint, flow, totals, week)
        for width in (1, BLOCK):
            if (week + 1) % width == 0:
                for since in range(width, min(end, BLOCK) if width == 1 else end):
                    _send_ahead(plant, joint, decisions, flow, week + 1 - width, width, since)


@kernel
def _send_ahead(
    plant: Plant, joint: Joint, decisions: DecisionTable, flow: _Flow, first: int, width: int, since: int
) -> None:
    (size, kinds) = flow.ahead.shape[:2]
    room = flow.room
    limit = since * len(plant.visits)
    for seen in range(size):
        begun = flow.begun[seen, first:]
        stops = decisions.stops[seen, first:]
        for kind in range(kinds):
            own = room[(seen * kinds + kind) * width :]
            low, high = (limit + kind, limit + kind) if kind else (limit + len(plant.visits), 2**15)
            if width == BLOCK:
                for lane in range(BLOCK):
                    own[lane] = begun[lane] if low <= stops[lane] <= high else 0.0
            else:
                own[0] = begun[0] if low <= stops[0] <= high else 0.0
    transform(plant.parts, joint.quiet[since], room, kinds * width, True)
    for now in range(size):
        for kind in range(kinds):
            own = room[(now * kinds + kind) * width :]
            ahead = flow.ahead[now, kind, first + since :]
            if width == BLOCK:
                for lane in range(BLOCK):
                    ahead[lane] += own[lane]
            else:
                ahead[0] += own[0]


@kernel
def _make_calls(plant: Plant, joint: Joint, flow: _Flow, totals: Totals, week: int) -> None:
    for now in range(len(plant.digits)):
        unseen = flow.stages[now * len(joint.visit_of_stage)] - flow.ahead[now, 0, week]
        for visit in range(1, flow.ahead.shape[1]):
            unseen -= flow.ahead[now, visit, week]
            _call(plant, joint, flow, totals, week, visit, now, flow.ahead[now, visit, week])
        _call(plant, joint, flow, totals, week, CREW, now, max(unseen, 0.0))


@kernel
def _call(
    plant: Plant, joint: Joint, flow: _Flow, totals: Totals, week: int, visit: int, now: int, chance: float
) -> None:
    own = plant.visits[visit]
    flow.stages[now * len(joint.visit_of_stage) + joint.first_stage[visit] + own.lead_weeks] += chance
    totals.money[VISITS, INSPECTION if visit == CREW else PREVENTIVE] += (
        chance * plant.calendar[week].discount * own.cost
    )
    totals.counts[_INSPECTIONS] += chance * (visit == CREW)


@kernel
def _receive(
    plant: Plant, joint: Joint, decisions: DecisionTable, flow: _Flow, totals: Totals, week: int, visit: int
) -> None:
    """The visit arrives where weather lets it, and does its work."""
    now = plant.calendar[week]
    blocked = plant.blocked[week, visit]
    on_site = flow.on_site[visit]
    running = standing = 0.0
    fill(on_site, 0.0)
    for seen in range(len(on_site) - 1, -1, -1):  # A repair leads to a lower number, which is still to come.
        ready = seen * len(joint.visit_of_stage) + joint.first_stage[visit]
        down = flow.down[week, visit, seen]
        chance = on_site[seen] + (1 - blocked) * (flow.stages[ready] + down)
        flow.stages[ready] *= blocked
        flow.down[week + 1, visit, seen] += blocked * down
        running = running + flow.stages[ready]
        standing = standing + blocked * down
        action = decisions.actions[decisions.periods[week], visit + 1, seen]
        if action == RUN:
            flow.begun[seen, week] += chance
        elif action < first_repair(plant):
            _call(plant, joint, flow, totals, week, action - FIRST_CALL, seen, chance)
        else:
            repair = plant.repairs[action - first_repair(plant)]
            on_site[after(plant, seen, repair.part, repair.to)] += chance
            totals.money[repair.part, PREVENTIVE] += chance * now.discount * repair.cost
            totals.money[repair.part, LOST] += chance * now.revenue * repair.share
            totals.counts[_REPAIRS] += chance
            totals.counts[_AT_WORK] += chance * repair.share
    waiting = now.discount * plant.visits[visit].waiting_cost
    totals.money[VISITS, INSPECTION if visit == CREW else PREVENTIVE] += running * waiting
    totals.money[VISITS, CORRECTIVE] += standing * waiting
    totals.money[VISITS, LOST] += standing * now.revenue
    totals.counts[_DOWN] += standing


@kernel
def _run_a_week(plant: Plant, joint: Joint, flow: _Flow, totals: Totals, week: int) -> None:
    stages = flow.stages
    width = len(joint.visit_of_stage)
    size = len(plant.digits)
    for now in range(size):
        stages[now * width] = flow.begun[now, week] + flow.ahead[now, 0, week]
    for stage in range(width):
        visit = joint.visit_of_stage[stage]
        wait = joint.wait_of_stage[stage]
        own = flow.room
        shortfall = 0.0
        for now in range(size):
            own[now] = stages[now * width + stage]
            shortfall += own[now] * joint.shortfall[now]
        totals.money[OUTPUT, LOST] += shortfall * plant.calendar[week].revenue
        for failure in range(len(plant.failures)):
            paid, lost, coming, ready, retired = aftermath(plant, failure, week, visit, week + wait)
            down = flow.down[ready, coming]
            hazards = joint.hazards[failure]
            targets = joint.after_failure[failure]
            chance = 0.0
            for now in range(size):
                down[np.uint64(targets[now])] += own[now] * hazards[now]
                chance += own[now] * hazards[now]
            part = plant.failures[failure].part
            work = min(plant.calendar[week].discount * plant.failures[failure].cost, paid)
            totals.money[part, CORRECTIVE] += chance * work
            totals.money[VISITS, CORRECTIVE] += chance * (paid - work)
            totals.money[part, LOST] += chance * lost
            totals.counts[_FAILURES] += chance
            totals.counts[_RETIRED if retired else _MENDED] += chance
            totals.counts[_AT_WORK] += 0.0 if retired else chance * plant.failures[failure].share
            totals.counts[_DOWN] += chance * (ready - week - 1)
        for now in range(size * (visit != NO_VISIT and wait > 0)):
            stages[now * width + stage - 1] += own[now]
            stages[now * width + stage] = 0.0
    transform(plant.parts, plant.wear, stages, width, True)
