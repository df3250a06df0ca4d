"""A fleet's cash by the year, with its range. Only a present value is discounted."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.documents import Row
from baselines.operating.cash import Figures, mean_of
from baselines.operating.fleet import Fleet
from baselines.operating.work_list import Sampled
from wind_om_env.arrays import Floats
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR


class Spread(NamedTuple):
    """The mean with its 95% interval, and the 10th, 50th and 90th percentiles."""

    mean: float
    interval: tuple[float, float]
    low: float
    median: float
    high: float

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        estimate = mean_of(values)
        return cls(estimate.mean, estimate.interval, *np.percentile(values, (10, 50, 90)).tolist())


class Period(NamedTuple):
    first_day: datetime.date
    weeks: int
    spreads: Mapping[str, Spread]
    #: Means: of each part of the spend, and of the lost revenue that routine work accounts for.
    parts: Mapping[str, float]
    routine_lost_revenue: float

    def to_dict(self) -> dict[str, Any]:
        spreads = {key: spread._asdict() for key, spread in self.spreads.items()}
        spreads["spend"]["parts"] = self.parts
        spreads["lost_revenue"]["routine"] = self.routine_lost_revenue
        return {"first_day": self.first_day, "weeks": self.weeks, **spreads}

    def to_row(self) -> Row:
        """For a spreadsheet."""
        row: dict[str, Any] = {"first_day": self.first_day, "weeks": self.weeks}
        for key, spread in self.spreads.items():
            row |= {key if name == "mean" else f"{key}_{name}": value for name, value in spread._asdict().items()}
        return row | {f"spend_on_{part}": amount for part, amount in self.parts.items()}


class Periods(NamedTuple):
    years: list[Period]
    total: Period

    @classmethod
    def of(cls, figures: Figures, fleet: Fleet, weeks: int) -> "Periods":
        def period(at: int, first: int, length: int) -> Period:
            spreads = {key: Spread.of(each[:, at]) for key, each in figures.items() if not key.startswith("of ")}
            means = {key[3:]: float(each[:, at].mean()) for key, each in figures.items() if key.startswith("of ")}
            routine = means.pop("lost revenue")
            return Period(fleet.today.years_on(first // WEEKS_PER_YEAR), length, spreads, means, routine)

        firsts = enumerate(range(0, weeks, WEEKS_PER_YEAR))
        return cls(
            [period(at, first, min(weeks - first, WEEKS_PER_YEAR)) for at, first in firsts], period(-1, 0, weeks)
        )


class Against(NamedTuple):
    name: str
    periods: Periods
    #: Its figures less those of the first scenario, future by future.
    difference: Periods
    #: The same of its net revenue over the rest of each life, discounted to today.
    present_value: Sampled | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            **self.periods._asdict(),
            "difference": self.difference,
            "present_value": self.present_value,
        }


@dataclass(frozen=True)
class Budget:
    scenario: WholeScenario
    fleet: Fleet
    policy: str
    futures: int
    periods: Periods
    doubted: Sequence[str]
    against: Against | None = None
    #: For a page: the policy that repairs only failures.
    practice: Against | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "turbines": len(self.fleet.entries),
            "futures": self.futures,
            "currency": self.scenario.currency,
            "last_day": self.fleet.today.last_day,
            **self.periods._asdict(),
            "open_failures": self.fleet.open_failures(self.scenario),
            "parts_taken": self.fleet.parts_taken,
            "doubted_lives": self.doubted,
            "against": self.against,
            "present_value": self.against and self.against.present_value,
            "notes": self.fleet.notes,
        }
