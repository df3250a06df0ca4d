"""The work list: what each turbine should have done, and any decision on the charter."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.documents import Row
from baselines.kinds.whole.planning.flow import DecisionTable
from baselines.operating.fleet import Entry, Fleet
from wind_om_env.arrays import Floats
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, Plant, after

RUN_ON = "run"
LIFT = "lift"
WAIT_FOR_PARTS = "wait for parts"


class WorkItem(NamedTuple):
    turbine: str
    action: str
    #: A lighter visit that is to be called now, whatever the action.
    call: str | None
    work: Sequence[str]
    #: What a lift is worth to it, at today's value.
    gain: float | None
    #: Over the next year, if nothing were done.
    failure_risk: float
    stands: bool
    parts_due: datetime.date | None
    #: For each component, the chance of each condition today.
    beliefs: Mapping[str, Mapping[str, float]]
    #: Whether its visit is due because nobody has looked.
    is_first_visit: bool
    #: The share of futures in which the next campaign lifts it.
    lift_chance: float | None = None
    #: The last day to order the parts of its planned repairs for that campaign, and whether it is past.
    order_by: datetime.date | None = None
    order_is_late: bool = False

    def to_row(self) -> Row:
        row = self._asdict() | {"work": "; ".join(self.work)}
        del row["beliefs"]
        return row


class Sampled(NamedTuple):
    mean: float
    interval: tuple[float, float]


class CharterAdvice(NamedTuple):
    action: str
    #: Of the next campaign, or of the one that is under way: the middle of the futures that have one.
    first_day: datetime.date | None
    weeks: int | None
    #: The 10th and 90th percentiles of that day.
    first_day_range: tuple[datetime.date, datetime.date] | None
    cost_of_waiting: Sampled | None


@dataclass(frozen=True)
class WorkList:
    scenario: WholeScenario
    fleet: Fleet
    policy: str
    charter: CharterAdvice | None
    unsorted: Sequence[WorkItem]

    @property
    def turbines(self) -> list[WorkItem]:
        """Those that stand, then the first visits by their risk, then the others by their gain."""

        def rank(item: WorkItem) -> tuple[bool, bool, float]:
            return (
                not item.stands,
                not item.is_first_visit,
                -(item.failure_risk if item.is_first_visit else item.gain or 0),
            )

        return sorted(self.unsorted, key=rank)

    def to_dict(self) -> dict[str, Any]:
        return {
            "date": self.fleet.today.date.isoformat(),
            "week": self.fleet.week,
            "weeks_left": self.scenario.weeks - self.fleet.week,
            "last_day": self.fleet.today.last_day,
            "currency": self.scenario.currency,
            "policy": self.policy,
            "charter": self.charter,
            "turbines": self.turbines,
            "parts_taken": self.fleet.parts_taken,
            "notes": self.fleet.notes,
        }


def item_of(scenario: WholeScenario, plant: Plant, fleet: Fleet, entry: Entry, call: int) -> WorkItem:
    """With no work or gain yet. A turbine that stands has called its visit already."""
    failures = [scenario.failures[each] for each in entry.failures]
    called = None if call == NO_VISIT or failures else scenario.visits[call].name
    if entry.due:
        action = WAIT_FOR_PARTS
    elif failures:
        action = f"call {failures[0][1].visit}"
    else:
        action = f"call {called}" if called else RUN_ON
    year = np.linalg.matrix_power(plant.wear, min(WEEKS_PER_YEAR, plant.weeks - fleet.week))
    risk = 1.0 if failures else max(1 - float((entry.beliefs[:, None] @ year).sum(axis=(1, 2)).prod()), 0.0)
    mending = [f"{part.name}: mend the {failure.name}" for part, failure in failures]
    due = fleet.today.day_of(fleet.week + entry.due) if entry.due else None
    beliefs = {
        each.name: dict(zip(each.conditions, belief.tolist(), strict=False))
        for each, belief in zip(scenario.components, entry.beliefs, strict=True)
    }
    return WorkItem(
        entry.name, action, called, mending, None, risk, bool(failures), due, beliefs, entry.is_unseen and not failures
    )


def joint_chances(plant: Plant, entry: Entry) -> Floats:
    return entry.beliefs[np.arange(len(plant.parts)), plant.digits].prod(axis=1)


def work_for(
    scenario: WholeScenario, plant: Plant, decisions: DecisionTable, entry: Entry, week: int, visit: int
) -> list[str]:
    """The repairs that a visit would do, if it found the conditions last seen, or else the likeliest."""
    seen = int(plant.parts["stride"] @ entry.seen)
    actions = decisions.actions[decisions.periods[min(week, plant.weeks - 1)], visit + 1]
    repairs_from = FIRST_CALL + len(scenario.visits)
    work = []
    while actions[seen] >= repairs_from:
        work.append(scenario.actions[actions[seen]])
        repair = plant.repairs[actions[seen] - repairs_from]
        seen = after(plant, seen, repair["part"], repair["to"])
    return work
