"""The file format of a whole turbine: its visits, and its components with their failures and repairs."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from wind_om_env.arrays import Floats
from wind_om_env.errors import unknown
from wind_om_env.scenario.prices import PricedSite
from wind_om_env.scenario.retiming import failure_shares, weeks_to_failure
from wind_om_env.scenario.settings import (
    MAX_CONDITIONS,
    MAX_FAILURES,
    Common,
    Delay,
    Dollars,
    Fitted,
    Keys,
    Name,
    Probability,
    Site,
    Weathered,
    Years,
    require_rows,
)
from wind_om_env.scenario.slips import odd_jobs
from wind_om_env.weather.record import WEEKS_PER_YEAR

MAX_JOINT_CONDITIONS = 20_000
MAX_VISITS = 4
MAX_SERVICE_WEEKS = 104
MAX_COMPONENTS = 20
MAX_REPAIRS = 50
WEST_TEXAS_HEIGHT = 80.0
_MOST_HIDDEN = 0.02

Rate = Annotated[float, Field(strict=True, ge=0, le=WEEKS_PER_YEAR)]


class Visit(Weathered):
    """A crew, or something heavier. They go from lightest to heaviest, and each can do the work of all before it.

    Attributes:
        lead_weeks: From the call until it is ready.
        waiting_cost: For each week that weather then blocks it.
        window_hours: The hours within its limits that it needs. A week counts as blocked by the share of its hours
            after which no such window opens within 168 hours.
    """

    lead_weeks: Delay = 0
    waiting_cost: Dollars = 0.0
    window_hours: Annotated[int, Field(strict=True, ge=1, le=168)] = 12

    @property
    def windows(self) -> int:
        """So many must start within a week."""
        return 1


class Work(Keys):
    """A job on a component.

    Attributes:
        name: Its name.
        visit: The lightest visit that can do it.
        cost: Beside that of the visit.
        hours: The hours of revenue that it loses.
        to: The condition after it. By default the first.
    """

    name: Name
    visit: Name
    cost: Dollars
    hours: Annotated[float, Field(strict=True, ge=0, le=1e6)] = 0.0
    to: Name | None = None


class Breakdown(Work):
    """A way for the component to fail.

    Attributes:
        lead_weeks: The wait for parts.
    """

    lead_weeks: Delay = 0


class Repair(Work):
    """A job that can be chosen.

    Attributes:
        from: The conditions that it applies to. By default all that it improves.
    """

    from_: Annotated[tuple[Name, ...] | None, Field(alias="from", min_length=1)] = None

    @field_validator("from_", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value


class Component(Keys):
    """A part that wears. The numbers of conditions of all, multiplied, may be at most 20,000.

    Attributes:
        name: Its name.
        conditions: Their names, from as new to most worn.
        start: The condition at week 0. By default the first.
        transitions: In place of `stay_years`: a row for each condition, with the weekly chance of each condition and
            then of each failure. Wear never goes back.
        stay_years: The mean time in each condition. The last ends in failure.
        sudden_failures_per_year: With `stay_years`: failures with no warning, in any condition.
        output: The share of revenue that is earned in each condition.
        false_alarms_per_year: Those of its monitor.
        detection: The weekly chance of an alarm in a condition that is worse than the one last seen; one for all, or
            one for each condition but the first.
    """

    name: Name
    conditions: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_CONDITIONS)]
    start: Name | None = None
    transitions: tuple[tuple[Probability, ...], ...] | None = None
    stay_years: tuple[Years, ...] | None = None
    sudden_failures_per_year: Rate | None = None
    output: tuple[Probability, ...] | None = None
    false_alarms_per_year: Rate = 0.0
    detection: tuple[Probability, ...] = (0.0,)
    failures: Annotated[tuple[Breakdown, ...], Field(min_length=1, max_length=MAX_FAILURES)]
    repairs: Annotated[tuple[Repair, ...], Field(max_length=MAX_REPAIRS)] = ()
    fitted: Fitted | None = None

    @field_validator("detection", mode="before")
    @classmethod
    def _one_or_each(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    def index(self, condition: str | None) -> int:
        """A condition that is not named is the first."""
        return 0 if condition is None else self.conditions.index(condition)

    def repairable(self, repair: Repair) -> list[int]:
        later = range(self.index(repair.to) + 1, len(self.conditions))
        return [each for each in later if repair.from_ is None or self.conditions[each] in repair.from_]

    @property
    def matrix(self) -> Floats:
        """The weekly chance of each condition and then of each failure, from each condition."""
        if self.transitions is not None:
            rows = np.array(self.transitions)
            return rows / rows.sum(axis=1, keepdims=True)
        size = len(self.conditions)
        rows = np.eye(size, size + 1, 1) / (WEEKS_PER_YEAR * np.array(self.stay_years))[:, None]
        rows[:, -1] += (self.sudden_failures_per_year or 0) / WEEKS_PER_YEAR
        np.fill_diagonal(rows, 1 - rows.sum(axis=1))
        return rows

    @property
    def mean_life_years(self) -> float:
        """From new to failure, with no maintenance."""
        return float(weeks_to_failure(self.matrix)[0]) / WEEKS_PER_YEAR

    @property
    def weekly_failures(self) -> float:
        """In the long run, with no maintenance."""
        lives = weeks_to_failure(self.matrix)[[self.index(failure.to) for failure in self.failures]]
        return 1 / max(float(failure_shares(self.matrix) @ lives), 1) if np.isfinite(lives).all() else 0.0

    @property
    def is_fitted(self) -> bool:
        """Whether its life is still the one that some failures or findings showed."""
        return bool(self.fitted and len(self.fitted.interval) > 1 and self.fitted.holds_for(self.mean_life_years))

    @property
    def is_monitored(self) -> bool:
        return bool(self.false_alarms_per_year or any(self.detection))

    def faster(self, factor: float) -> Self:
        """With all its chances of leaving a condition multiplied by a factor."""
        if self.stay_years is not None:
            sudden = self.sudden_failures_per_year and float(f"{self.sudden_failures_per_year * factor:.7g}")
            stays = tuple(float(f"{stay / factor:.7g}") for stay in self.stay_years)
            return self.model_copy(update={"stay_years": stays, "sudden_failures_per_year": sudden})
        rows = self.matrix * factor
        np.fill_diagonal(rows, np.maximum(rows.diagonal() + 1 - factor, 0))
        return self.model_copy(update={"transitions": tuple(map(tuple, rows.tolist()))})

    @model_validator(mode="after")
    def _wears(self) -> Self:
        size = len(self.conditions)
        failures = len(self.failures)
        if (self.transitions is None) == (self.stay_years is None):
            raise ValueError("needs either stay_years or transitions, and not both")
        for key, values in (("stay_years", self.stay_years), ("output", self.output)):
            if values is not None and len(values) != size:
                raise ValueError(f"has {len(values)} entries in {key}; it needs {size}, one per condition")
        if len(self.detection) not in (1, size - 1):
            raise ValueError(
                f"has {len(self.detection)} entries in detection; it needs one, or one per condition but the first"
            )
        if self.transitions is None:
            if failures > 1:
                raise ValueError(f"has {failures} failures, and stay_years serves only one; give transitions")
            if self.matrix.min() < -1e-12:
                raise ValueError("has stay_years that, with any sudden failures, last under a week; make them longer")
            return self
        if self.sudden_failures_per_year is not None:
            raise ValueError("has sudden_failures_per_year, which goes with stay_years; put them into transitions")
        sizes = f"{size} for the conditions, then {failures} for the failures"
        require_rows("in transitions", self.transitions, self.conditions, size + failures, sizes)
        for row, _ in np.argwhere(np.tril(self.transitions, -1)):
            raise ValueError(
                f'in transitions, row {row + 1} ("{self.conditions[row]}") leads to an earlier condition; wear never '
                "goes back, so put 0 there"
            )
        return self

    @model_validator(mode="after")
    def _names_its_conditions(self) -> Self:
        _require_distinct("conditions", self.conditions)
        named = [("start", self.start)]
        for kind, works in (("failures", self.failures), ("repairs", self.repairs)):
            _require_distinct(kind, [work.name for work in works])
            named += [(f'to of "{work.name}"', work.to) for work in works]
        named += [(f'from of "{each.name}"', name) for each in self.repairs for name in each.from_ or ()]
        for key, name in named:
            if name is not None and name not in self.conditions:
                raise ValueError(f"has in {key} an {unknown('condition', name, self.conditions)}")
        for repair in self.repairs:
            if len(self.repairable(repair)) < max(len(set(repair.from_ or ())), 1):
                raise ValueError(
                    f'has a repair "{repair.name}" that improves nothing; its from must be later than its to, '
                    f'"{repair.to or self.conditions[0]}"'
                )
        return self


class RoutineWork(Keys):
    """Small and frequent work that decides nothing. It counts only in budgets and in availability.

    Attributes:
        name: Its name.
        per_year: How often, for each turbine that runs.
        cost: What it costs each time.
        hours: The standstill each time.
        waits: Whether the turbine also stands until weather lets the crew come.
    """

    name: Name
    per_year: Annotated[float, Field(strict=True, ge=0, le=1000)]
    cost: Dollars = 0.0
    hours: Annotated[float, Field(strict=True, ge=0, le=8736)] = 0.0
    waits: Annotated[bool, Field(strict=True)] = True


class WholeSettings(Common):
    """A whole turbine: a file with `[[components]]`. Its weather is seasonal.

    Attributes:
        first_year: The calendar year whose first week is week 0. A day then has its place in the life.
        discount_rate: Yearly.
        service_weeks: The crew is called at the latest so long after the last visit.
        fixed: A table of yearly amounts for the whole farm, by name. They add to a base's, and count only in budgets.
    """

    first_year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = None
    discount_rate: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.0
    service_weeks: Annotated[int, Field(strict=True, ge=1, le=MAX_SERVICE_WEEKS)] = WEEKS_PER_YEAR
    site: PricedSite
    visits: Annotated[tuple[Visit, ...], Field(min_length=1, max_length=MAX_VISITS)]
    components: Annotated[tuple[Component, ...], Field(min_length=1, max_length=MAX_COMPONENTS)]

    routine: Annotated[tuple[RoutineWork, ...], Field(max_length=MAX_REPAIRS)] = ()
    fixed: dict[Name, Dollars] = Field(default_factory=dict)

    names_entries = True
    tables: ClassVar[tuple[str, ...]] = ("site", "fixed")

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def wear(self) -> list[Any]:
        return [
            numbers
            for each in self.components
            for numbers in (each.matrix, [each.false_alarms_per_year, *each.detection])
        ]

    @field_validator("site")
    @classmethod
    def _knows_its_height(cls, site: PricedSite) -> PricedSite:
        """The paper's turbine takes this record as it is, and its released costs rest on that. Taller ones scale it."""
        return (
            site.model_copy(update={"height": WEST_TEXAS_HEIGHT})
            if (site.wind, site.height) == ("west-texas", None)
            else site
        )

    @property
    def jobs(self) -> tuple[Visit, ...]:
        return self.visits

    @property
    def awaited(self) -> Visit | None:
        return self.visits[0] if any(work.waits for work in self.routine) else None

    def doubts(self) -> list[str]:
        jobs = [
            doubt for each in self.components for doubt in odd_jobs(each.failures, each.repairs, f' of "{each.name}"')
        ]
        return [*super().doubts(), *jobs, *self._visits_out_of_order(), *self._hidden_failures()]

    def idle_changes(self, overrides: Mapping[str, Any]) -> list[str]:
        is_covered = self.site.revenue_loss is None and str(self.first_year) in (self.site.price_by_year or ())
        if is_covered and {"price", "price_by_year"} & {*overrides.get("site", ())} == {"price"}:
            return ["site.price holds in no year, since price_by_year begins with the life."]
        return []

    def _visits_out_of_order(self) -> list[str]:
        return [
            f'"{heavier.name}" costs {heavier.cost:,g}, which is less than "{lighter.name}" before it. Visits go from '
            "the lightest to the heaviest, and each can do the work of all before it. Check their order and costs."
            for lighter, heavier in pairwise(self.visits)
            if 0 < heavier.cost < lighter.cost
        ]

    def _hidden_failures(self) -> list[str]:
        """Of several failures in a week only the first counts, so those that come often hide the later ones."""
        losses = []
        survival = 1.0
        for component in self.components:
            if 1 - survival > _MOST_HIDDEN:
                losses.append(f'"{component.name}" {1 - survival:.1%}')
            survival *= 1 - component.weekly_failures
        if not losses:
            return []
        return [
            "Only the first component that fails in a week counts, and some fail so often that later ones lose "
            f"part of their failures: {', '.join(losses)}. Costs then depend on the components' order. Frequent "
            "small faults belong under [[routine]]; or list them last."
        ]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        visits = [visit.name for visit in self.visits]
        _require_distinct("visits", visits)
        _require_distinct("components", [each.name for each in self.components])
        _require_distinct("routine", [each.name for each in self.routine])
        for component in self.components:
            for work in (*component.failures, *component.repairs):
                if work.visit not in visits:
                    raise ValueError(
                        f'component "{component.name}" has in "{work.name}" an {unknown("visit", work.visit, visits)}'
                    )
        if (joint := math.prod(len(each.conditions) for each in self.components)) > MAX_JOINT_CONDITIONS:
            raise ValueError(
                f"components have {joint:,} joint conditions (their numbers of conditions, multiplied); the limit is "
                f"{MAX_JOINT_CONDITIONS:,}"
            )
        if self.site.window_hours != Site.model_fields["window_hours"].default:
            raise ValueError(
                "site.window_hours would go unused; on a whole turbine each visit has its own window_hours"
            )
        self.site.require_weather_for(self.visits)
        self.site.require_years_within(self.first_year, self.weeks)
        return self


def _require_distinct(key: str, names: Sequence[str]) -> None:
    for name in (name for at, name in enumerate(names) if name in names[:at]):
        raise ValueError(f'has "{name}" twice in {key}; each must have its own name')
