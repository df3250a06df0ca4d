"""A farm's turbines on one day."""

import datetime
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.whole import WholeScenario


class Entry(NamedTuple):
    """One turbine. `seen` has a condition for each component, and `due` the weeks until a failed one's parts come."""

    name: str
    seen: tuple[int, ...]
    since: int = 0
    #: Counted over the whole turbine, and the one with the heaviest visit first.
    failures: tuple[int, ...] = ()
    due: int = 0


@dataclass(frozen=True)
class Fleet:
    date: datetime.date
    week: int
    entries: tuple[Entry, ...]
    notes: tuple[str, ...] = ()
    #: The first week on hire of a charter that is ordered or there.
    charter_from: int | None = None

    def day_of(self, week: float) -> datetime.date:
        return self.date + datetime.timedelta(weeks=round(week) - self.week)

    def options(self) -> dict[str, Any]:
        """As a campaign's `reset` takes them."""
        return {
            "week": self.week,
            "charter_from": self.charter_from,
            "seen": [each.seen for each in self.entries],
            "since": [each.since for each in self.entries],
            "failure": [next(iter(each.failures), NO_FAILURE) for each in self.entries],
            "parts_due": self.week + np.array([each.due for each in self.entries]),
        }


def new_entries(scenario: WholeScenario, count: int) -> tuple[Entry, ...]:
    seen = tuple(each.index(each.start) for each in scenario.components)
    return tuple(Entry(f"T{number + 1:02}", seen) for number in range(count))
