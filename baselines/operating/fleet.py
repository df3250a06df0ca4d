"""A farm's turbines on one day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baselines.fitting.doubts import Review
from baselines.life_calendar import Today
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.whole import WholeScenario


class Entry(NamedTuple):
    """One turbine. `seen` has a condition for each component: the likeliest, where none was seen."""

    name: str
    seen: tuple[int, ...]
    since: int
    #: Counted over the whole turbine, and the one with the heaviest visit first.
    failures: tuple[int, ...]
    #: The weeks until a failed one's parts come.
    due: int
    #: Whether some part is in doubt because nobody has looked, so that the first visit is due.
    is_unseen: bool
    #: By component and condition.
    beliefs: Floats


@dataclass(frozen=True)
class Fleet:
    today: Today
    entries: tuple[Entry, ...]
    notes: tuple[str, ...] = ()
    #: How many parts were taken in each way.
    parts_taken: Mapping[str, int] = field(default_factory=dict)
    #: The first week on hire of a charter that is ordered or there.
    charter_from: int | None = None
    #: That of its register.
    review: Review = field(default_factory=Review)

    @property
    def week(self) -> int:
        return self.today.week

    def options(self) -> dict[str, Any]:
        """As a campaign's `reset` takes them."""
        return {
            "week": self.week,
            "charter_from": self.charter_from,
            "seen": [each.seen for each in self.entries],
            "since": [each.since for each in self.entries],
            "beliefs": np.array([each.beliefs for each in self.entries]),
            "failure": [next(iter(each.failures), NO_FAILURE) for each in self.entries],
            "parts_due": self.week + np.array([each.due for each in self.entries]),
        }

    def open_failures(self, scenario: WholeScenario) -> float:
        """The cost of all that is broken today."""
        return float(sum(scenario.failures[each][1].cost for entry in self.entries for each in entry.failures))
