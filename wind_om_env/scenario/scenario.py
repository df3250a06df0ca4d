"""A validated scenario, with its weather."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS, Climate
from wind_om_env.scenario.money import DEFAULT_CURRENCY, RevenueCalendar, discounts
from wind_om_env.scenario.retiming import weeks_to_failure
from wind_om_env.scenario.settings import Common, Failure, Job, Monitor, Settings, Site
from wind_om_env.tables.text import printable
from wind_om_env.weather.record import WEEKS_PER_YEAR, WindRecord


@dataclass(frozen=True, eq=False)
class BaseScenario(ABC):
    """The keys of the file are attributes. Two scenarios are equal when their problems and budgets are the same."""

    #: The file format, and the top-level keys that tell it from the formats before it.
    settings_type: ClassVar[type[Common]]
    marks: ClassVar[tuple[str, ...]] = ()
    #: What it describes, its environment, and a built-in scenario of its kind.
    title: ClassVar[str]
    env_id: ClassVar[str]
    default: ClassVar[str]
    #: Whether its keys hold other scenarios, and are the arguments of its class.
    is_composite: ClassVar[bool] = False
    #: Whether an observation describes which of those others an episode drew.
    shown = False

    name: str
    #: What was assumed or chosen in reading the scenario and its wind.
    notes: tuple[str, ...]
    # These three are for the package's own modules, and may change between releases.
    settings: Any = field(repr=False)
    climate: Climate = field(repr=False)
    #: Kept only when it came from Python, and so cannot be read again.
    record: WindRecord | None = field(default=None, repr=False)

    @property
    def currency(self) -> str:
        """A label for sums of money. It converts nothing."""
        return self.settings.currency or DEFAULT_CURRENCY

    @property
    def weeks(self) -> int:
        return self.settings.weeks

    @property
    def site(self) -> Site:
        return self.settings.site

    @property
    def discount_rate(self) -> float:
        return 0.0

    @property
    def first_year(self) -> int | None:
        return None

    @property
    def weather(self) -> str:
        return "seasonal"

    @property
    def forecast_weeks(self) -> int:
        return 0

    @property
    def years(self) -> tuple[int, ...] | None:
        """The real years that the life runs through, or None under seasonal weather."""
        return None

    @property
    def job_names(self) -> list[str]:
        """A name for each column of `blocked`."""
        return [job.name for job in self.settings.jobs]

    @property
    @abstractmethod
    def actions(self) -> tuple[str, ...]:
        """A name for each action."""

    @property
    def revenue_loss(self) -> Floats:
        """The seasonal revenue lost in a week of standstill (τ), in dollars; shape (52,)."""
        return self.climate.seasonal[:, REVENUE_LOSS]

    @property
    def blocked(self) -> Floats:
        """The seasonal probability that weather blocks each job, or each visit (W); it has 52 rows."""
        return self.climate.seasonal[:, FIRST_JOB : FIRST_JOB + len(self.job_names)]

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the numbers that define the problem, whatever its names and files."""
        # Single precision hides the last bits, which differ between machines.
        content = b"|".join(np.array(part, dtype="<f4").tobytes() for part in self.numbers())
        return hashlib.sha256(content).hexdigest()[:16]

    @abstractmethod
    def numbers(self) -> list[Any]:
        """The arrays that define the problem."""

    def weather_table(self) -> Floats:
        """Whole years of weather, through which the life cycles."""
        return self.climate.seasonal if self.years is None else self.climate.of_years(self.years, "years")

    @property
    def flat_price(self) -> float | None:
        """That of a MWh, if one holds for the whole life."""
        return self.site.price

    def calendar(self) -> RevenueCalendar:
        revenue = np.resize(self.weather_table()[:, REVENUE_LOSS], self.weeks)
        return RevenueCalendar(revenue, discounts(self.discount_rate, self.weeks))

    def observation_scales(self) -> dict[str, float]:
        """The numbers that an observation is divided by, by name. Whoever reads one back must know them."""
        return {"the revenue at rated power": self.climate.rated_loss} if self.forecast_weeks else {}

    def structure(self) -> dict[str, Any]:
        """What two scenarios must share for an agent of one to act in the other, by name."""
        return {"environment": self.env_id, "weeks": self.weeks, "actions": self.actions}

    def budget_terms(self) -> Any:
        """What counts in a budget, and in no optimum or environment."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The scenario's keys and values, as a file would give them."""
        return self.settings.model_dump(mode="json", exclude_none=True, by_alias=True)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BaseScenario):
            return False
        return self.fingerprint == other.fingerprint and self.budget_terms() == other.budget_terms()

    def __hash__(self) -> int:
        return hash(self.fingerprint)


@dataclass(frozen=True, eq=False)
class Scenario(BaseScenario):
    """The paper's turbine, its costs and its weather. `load_scenario` makes one, and makes changed copies.

    It is frozen and picklable. The keys of its file are attributes, and `to_dict()` gives them all.

    Attributes:
        name: Its name.
        notes: What was assumed or chosen in reading it.
        actions: A name for each action.
        revenue_loss: What a week of standstill loses, for each of the 52 weeks of the seasonal year.
        blocked: The chance that weather blocks each failure and then each repair, with a row for each of those weeks.
        fingerprint: A digest of the numbers that define the problem. Equal scenarios share it.
    """

    settings_type = Settings
    title = "one component (the paper's turbine)"
    env_id = "WindOM-v0"
    default = "west-texas"

    settings: Settings = field(repr=False)

    def __post_init__(self) -> None:
        if self.weather == "history":
            if not self.climate.years:
                raise ScenarioError('weather = "history" needs a calendar year with data in all 52 weeks; none has')
            self.weather_table()

    @property
    def inspection_cost(self) -> float:
        return self.settings.inspection_cost

    @property
    def conditions(self) -> tuple[str, ...]:
        return self.settings.conditions

    @cached_property
    def transitions(self) -> tuple[tuple[float, ...], ...]:
        """The matrix, as `mean_life_years` and `warning_weeks` have retimed it."""
        return self.settings.retimed_transitions

    @property
    def mean_life_years(self) -> float:
        """The mean running time from new to failure, with no maintenance."""
        return float(weeks_to_failure(np.array(self.transitions))[0]) / WEEKS_PER_YEAR

    @property
    def warning_weeks(self) -> float:
        """The mean running time from the second condition to failure, with no maintenance."""
        return float(weeks_to_failure(np.array(self.transitions))[1])

    @property
    def failures(self) -> tuple[Failure, ...]:
        return self.settings.failures

    @property
    def repairs(self) -> tuple[Job, ...]:
        return self.settings.repairs

    @property
    def monitor(self) -> Monitor | None:
        """Its `readings` and their `chances`, whichever form the file gave them in."""
        return None if self.settings.monitor is None else self.settings.monitor.table(self.conditions)

    @property
    def weather(self) -> str:
        return self.settings.weather

    @property
    def forecast_weeks(self) -> int:
        return self.settings.forecast_weeks

    @property
    def years(self) -> tuple[int, ...] | None:
        if self.weather == "seasonal":
            return None
        return self.settings.years or self.climate.years[-math.ceil(self.weeks / WEEKS_PER_YEAR) :]

    @property
    def actions(self) -> tuple[str, ...]:
        repairs = (job.name if "repair" in job.name.lower() else f"{job.name} repair" for job in self.repairs)
        return ("no action", *repairs, "inspect")

    @property
    def job_names(self) -> list[str]:
        return [failure.name for failure in self.failures] + list(self.actions[1:-1])

    def structure(self) -> dict[str, Any]:
        return super().structure() | {
            "conditions": self.conditions,
            "failures": tuple(each.name for each in self.failures),
            "readings": self.monitor.readings if self.monitor else (),
            "forecast_weeks": self.forecast_weeks,
            "the weather that is forecast": (self.site.wind, self.years) if self.forecast_weeks else None,
        }

    def numbers(self) -> list[Any]:
        return [
            [self.weeks, self.inspection_cost, self.forecast_weeks, self.climate.rated_loss],
            self.transitions,
            [(job.cost, job.repair_weeks) for job in self.settings.jobs],
            [failure.lead_weeks for failure in self.failures],
            self.climate.seasonal,
            self.weather_table(),
            *([self.monitor.chances] if self.monitor else []),
        ]


Kind = TypeVar("Kind", bound=BaseScenario)


def with_settings(scenario: Kind, **changes: Any) -> Kind:
    """A copy with other settings that leave the weather as it is. They are not checked, and no file is read again."""
    return replace(scenario, settings=scenario.settings.model_copy(update=changes))


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> str:
    """Of two structures, in words. It is empty if they have none."""
    keys = [key for key in first if key in second and first[key] != second[key]]
    keys = ["environment"] if "environment" in keys else keys
    return printable("; ".join(f"{key}, {first[key]!s:.200} against {second[key]!s:.200}" for key in keys))
