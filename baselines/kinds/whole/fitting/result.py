"""What a list shows of a whole turbine."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from baselines.fitting.doubts import Doubt, Review
from baselines.fitting.events import Account, Sorted
from wind_om_env.arrays import Floats, Ints
from wind_om_env.scenario.whole import WholeScenario


class Life(NamedTuple):
    name: str
    #: With no sign of wear it is the base's, and the interval has no upper end.
    mean_life_years: float
    mean_life_years_interval: tuple[float, float]
    account: Account

    @property
    def is_fitted(self) -> bool:
        return math.isfinite(self.mean_life_years_interval[1])


class Prediction(NamedTuple):
    """Of one component's failures. `low` and `high` are the 10th and 90th percentiles."""

    name: str
    expected: float
    expected_interval: tuple[float, float]
    low: int
    high: int
    actual: int
    #: What the earlier rows gave. If they show no wear, it is the base's.
    mean_life_years: float
    is_fitted: bool

    @property
    def holds(self) -> bool:
        return self.low <= self.actual <= self.high


class PartsToday(NamedTuple):
    """One component on each turbine, on the list's last day. Days are counted from 1970."""

    beliefs: Floats
    #: That of the last row on it, or NaN.
    last_row_days: Floats
    #: The failure that it stands for, or −1, and the day on which its parts are there.
    failures: Ints
    parts_due: Floats


class FleetToday(NamedTuple):
    #: None for a list of ages.
    day: datetime.date | None
    turbines: Sequence[str]
    parts: Mapping[str, PartsToday]


@dataclass(frozen=True, eq=False)
class WholeFit:
    """What a list of failures shows of a whole turbine. Intervals are 95%.

    Attributes:
        scenario: The base, with the fitted lives.
        components: For each, its `name`, `mean_life_years`, `mean_life_years_interval` and `account` of rows.
        notes: What was assumed or left out.
        warnings: What may make the fit wrong.
        doubts: What the list leaves unexplained. Each has a `column` and `values`, and as text gives its options.
        sorting: The rows that each rule of `sort` took.
        standing: For each turbine, by name: the components whose stop has not ended when the list does.
        hold_out: With `hold_out`, each component's `name`, and its `expected`, `low`, `high` and `actual` failures.
    """

    scenario: WholeScenario
    components: tuple[Life, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    source: str
    sorting: tuple[Sorted, ...] = ()
    standing: Mapping[str, Sequence[str]] = field(default_factory=dict)
    hold_out: tuple[Prediction, ...] | None = None
    #: These three are for the package's own use.
    hold_out_day: datetime.date | None = None
    today: FleetToday = field(default=FleetToday(None, (), {}), repr=False)
    review: Review = field(default=Review(), repr=False)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        return self.review.doubts

    def to_dict(self) -> dict[str, Any]:
        components = [life._asdict() | {"account": life.account.to_dict()} for life in self.components]
        return {
            "components": components,
            "notes": self.notes,
            "warnings": self.warnings,
            "doubts": [each.to_dict() for each in self.doubts],
            "sorting": [each._asdict() for each in self.sorting],
            "hold_out": self.hold_out and [each._asdict() for each in self.hold_out],
        }
