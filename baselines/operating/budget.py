"""A fleet's cash by the year, with its range. Nothing here is discounted."""

import datetime
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.documents import Row
from baselines.kinds.whole.doubt import lasting
from baselines.operating.fleet import Fleet
from baselines.operating.futures import YEAR, Actor, Futures, played
from baselines.progress import Progress, part_of
from baselines.scoring.estimate import Estimate
from wind_om_env.arrays import Floats, Records
from wind_om_env.campaign.state import Terms
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import in_cash

PARTS = ("charter", "visits", "failures", "planned_repairs", "routine", "fixed")
COUNTS = ("failures", "campaigns", "hire_weeks", "retired")
#: Futures are played in groups. Those of a group share one draw of any fitted lives, so intervals go by groups.
GROUPS = 80
_MOST_IN_A_GROUP = 25
_LEAST_IN_A_GROUP = 3
_TURBINE_WEEKS = 45_000_000

#: For each figure, its value by future and year, and last over all the years.
Figures = dict[str, Floats]


class Spread(NamedTuple):
    """The mean with its 95% interval, and the 10th, 50th and 90th percentiles."""

    mean: float
    interval: tuple[float, float]
    low: float
    median: float
    high: float

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        estimate = Estimate.of(values.reshape(GROUPS, -1).mean(axis=1))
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

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, **self.periods._asdict(), "difference": self.difference}


@dataclass(frozen=True)
class Budget:
    scenario: WholeScenario
    fleet: Fleet
    policy: str
    futures: int
    periods: Periods
    against: Against | None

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
            "doubted_lives": doubted(self.scenario),
            "against": self.against,
            "notes": self.fleet.notes,
        }


def futures_for(turbines: int, weeks: int) -> int:
    return GROUPS * int(np.clip(_TURBINE_WEEKS // (GROUPS * turbines * weeks), _LEAST_IN_A_GROUP, _MOST_IN_A_GROUP))


def figures_of(
    scenario: WholeScenario,
    terms_of: Callable[[Any], Terms],
    fleet: Fleet,
    actor: Actor,
    weeks: int,
    streams: np.ndarray,
    progress: Progress,
) -> Figures:
    """The policy stays as it is, whichever lives are drawn. Weeks past the end of the life count for nothing."""
    end = min(fleet.week + weeks, scenario.weeks)
    worlds = _worlds(scenario) if doubted(scenario) else [scenario]

    def play(at: int) -> Records:
        terms = terms_of(worlds[at])
        futures = Futures(terms._replace(plant=in_cash(terms.plant)), fleet.week, end, scenario.routine_stops())
        own = np.split(streams, len(worlds))[at]
        return played(futures, fleet, own, actor, part_of(progress, at, 1, len(worlds)))

    years = np.concatenate([play(at) for at in range(len(worlds))])
    count = -(-weeks // WEEKS_PER_YEAR)

    def with_total(values: Floats) -> Floats:
        values = np.pad(np.broadcast_to(values, years.shape), ((0, 0), (0, count - years.shape[1])))
        return np.column_stack([values, values.sum(axis=1)])

    own = {key: with_total(years[key]) for key in YEAR.names or ()}
    revenue = scenario.calendar().revenue[fleet.week : end]
    firsts = range(0, len(revenue), WEEKS_PER_YEAR)
    possible = len(fleet.entries) * with_total(np.add.reduceat(revenue, firsts))
    lengths = with_total(np.add.reduceat(np.ones(len(revenue)), firsts))
    routine = sum(work.per_year * work.cost for work in scenario.routine) * own["running_weeks"] / WEEKS_PER_YEAR
    fixed = scenario.fixed_per_year * lengths / WEEKS_PER_YEAR
    parts = (
        own["charter_cost"],
        own["inspection_cost"],
        own["corrective_cost"],
        own["preventive_cost"],
        routine,
        fixed,
    )
    spend = np.sum(parts, axis=0)
    lost = own["lost_revenue"] + own["routine_revenue"]
    return {
        "spend": spend,
        "lost_revenue": lost,
        "net_revenue": possible - lost - spend,
        "availability": _share_left(own["stopped_weeks"], len(fleet.entries) * lengths),
        "energy_availability": _share_left(own["stopped_revenue"], possible),
        **{key: own[key] for key in COUNTS},
        **{f"of {name}": part for name, part in zip(PARTS, parts, strict=True)},
        "of lost revenue": own["routine_revenue"],
    }


def _share_left(lost: Floats, whole: Floats) -> Floats:
    return np.maximum(1 - np.divide(lost, whole, out=np.ones(lost.shape), where=whole > 0), 0)


def doubted(scenario: WholeScenario) -> list[str]:
    return [
        each.name for each in scenario.components if each.fitted and each.is_fitted and len(each.fitted.interval) > 1
    ]


def _worlds(scenario: WholeScenario) -> list[WholeScenario]:
    """For each group, a draw of the fitted lives. On each side of its estimate a life is log-normal."""
    from scipy.special import ndtri

    worlds = [scenario] * GROUPS
    for component in scenario.components:
        if component.fitted and component.name in doubted(scenario):
            # By its name, a component is drawn alike in two scenarios that are compared.
            order = np.random.default_rng(zlib.crc32(component.name.encode())).permutation(GROUPS)
            scores = ndtri((order + 0.5) / GROUPS) / ndtri(0.975)
            shortest, longest = np.array(component.fitted.interval) / component.mean_life_years
            times = np.where(scores < 0, shortest, longest) ** np.abs(scores)
            worlds = [world.with_component(lasting(component, each)) for world, each in zip(worlds, times, strict=True)]
    return worlds
