"""The tables and numbers by which every built-in policy but `random` acts."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.campaign.priced import Gains
from baselines.kinds.whole.planning.flow import DecisionTable
from wind_om_env.arrays import Record, Records
from wind_om_env.campaign.state import crane_of
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.whole.plant import Plant

NEVER = 2**31
#: How near the crane is: far; wanted by a turbine that stands; or ordered or on hire.
FAR, WANTED, NEAR = range(3)


class CharterTriggers(NamedTuple):
    """Order when so many turbines want the crane, or so many stand for it, or in a week of the year if any does."""

    wanting: int = NEVER
    standing: int = NEVER
    week: int = NEVER


class CharterMargins(NamedTuple):
    """Have the crane when its lifts would gain more than these sums, which are multiples of what it costs."""

    #: For an order, once and for each week; and for each week, to keep the crane.
    ordering: float = 0.0
    hiring: float = 0.0
    keeping: float = 0.0
    #: The share of a lift's net gain that is lost for each week that it is put off.
    haste: float = 0.0
    #: Whether gains take in the wear since the last visit. That pays only where wear is quick.
    foresees: bool = False
    #: Whether the charter goes by these at all, and not by triggers.
    are_used: bool = False


class CampaignPlan(NamedTuple):
    #: What a turbine does, by how near the crane is. One that is being lifted plans for a crane that is far again.
    tables: tuple[DecisionTable, DecisionTable, DecisionTable]
    #: By the decision tables' period, and net of the move. A turbine wants the crane if its gain is above 0.
    gains: Gains
    triggers: CharterTriggers = CharterTriggers()
    margins: CharterMargins = CharterMargins()


#: A turbine that wants a lift: its gain, the first week that it can have one, and the chance that it has had none.
WAITER = record_type(("turbine", "i8"), ("gain", "f8"), ("ready", "i8"), ("left", "f8"))


def empty_queue(turbines: int) -> Records:
    return np.zeros(turbines + 1, WAITER)


@kernel
def gain_of(plant: Plant, plan: CampaignPlan, turbine: Record, week: int) -> float:
    """Unseen wear is added for each component apart, which spares a sum over all joint conditions."""
    period = plan.tables[FAR].periods[week]
    if turbine.coming == crane_of(plant):
        return plan.gains.standing[period, turbine.seen]
    gains = plan.gains.running[period]
    gain = gains[turbine.seen]
    since = min(turbine.since + week - turbine.week, plant.service_weeks)
    for part in range(len(plant.parts) if plan.margins.foresees else 0):
        seen = plant.digits[turbine.seen, part]
        for now in range(seen + 1, plant.parts[part].conditions):
            worn = gains[turbine.seen + (now - seen) * plant.parts[part].stride]
            gain += plant.beliefs[since, part, seen, now] * (worn - gains[turbine.seen])
    return gain


@kernel
def enqueue(queue: Records, length: int, most: int, turbine: int, gain: float, ready: int) -> int:
    """Keep the `most` largest gains above 0, largest first. Returns the new length."""
    if gain <= 0:
        return length
    at = length
    while at > 0 and queue[at - 1].gain < gain:
        queue[at].turbine = queue[at - 1].turbine
        queue[at].gain = queue[at - 1].gain
        queue[at].ready = queue[at - 1].ready
        at -= 1
    queue[at].turbine = turbine
    queue[at].gain = gain
    queue[at].ready = ready
    return min(length + 1, most)
