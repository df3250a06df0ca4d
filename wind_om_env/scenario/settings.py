"""The scenario file format, version 1."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from wind_om_env.scenario.retiming import retimed
from wind_om_env.scenario.slips import odd_jobs
from wind_om_env.weather.power import DEFAULT_SHEAR
from wind_om_env.weather.record import WEEKS_PER_YEAR

FORMAT = 1
MAX_CONDITIONS = 20
MAX_FAILURES = 50
MAX_MONITORED_CONDITIONS = 6
MAX_READINGS = 16
MAX_WEEKS = 5200
MAX_DELAY_WEEKS = 1_000_000
ROW_SUM_TOLERANCE = 1e-6

Item = TypeVar("Item")
Weekly = Annotated[tuple[Item, ...], Field(min_length=WEEKS_PER_YEAR, max_length=WEEKS_PER_YEAR)]
Name = Annotated[str, Field(strict=True, min_length=1, max_length=200)]
Source = Annotated[str, Field(strict=True, min_length=1)]
Dollars = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Limit = Annotated[float, Field(strict=True, ge=0)]
Height = Annotated[float, Field(strict=True, gt=0, le=1000)]
Delay = Annotated[int, Field(strict=True, ge=0, le=MAX_DELAY_WEEKS)]
Years = Annotated[float, Field(strict=True, gt=0, le=1e6)]
Year = Annotated[int, Field(strict=True)]


class Keys(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


#: The keys of a site that say how to read its wind file, and mean nothing once it is read.
READING_KEYS = ("column", "unit", "date_format", "station", "stuck")


class Site(Keys):
    """The wind, and what it earns.

    Attributes:
        wind: A built-in record, or a wind file.
        turbine: `ge-1.5`, `iea-3.4`, `nrel-5`, `iea-15`, or the file of a power curve.
        turbine_type: Which curve, if that file holds several.
        price: That of a MWh.
        window_hours: On the paper's turbine, the hours within its limits that a job needs.
        hub_height: In metres. By default the built-in turbine's.
        shear: The exponent that scales wind to the hub.
        column: The wind file's column of speeds, by name or by index from 0.
        unit: Its unit: `m/s`, `km/h`, `mph`, `knots` or `0.1 m/s`.
        height: The height of its readings in metres. Among several, the nearest is read.
        date_format: `day-first`, `month-first`, `year-first`, or a format such as `%d.%m.%Y %H:%M`.
        station: One of its turbines, stations, grid points or members; or `all` for their mean.
        stuck: `keep` or `drop`, for hours in which its reading does not move.
        revenue_loss: What a week of standstill loses, for each of 52 weeks, in place of `wind`, `turbine` and
            `price`.
    """

    wind: Source | None = None
    turbine: Source | None = None
    turbine_type: Name | None = None
    price: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    window_hours: Annotated[int, Field(strict=True, ge=1, le=168)] = 12
    hub_height: Height | None = None
    shear: Annotated[float, Field(strict=True, ge=0, le=1)] = DEFAULT_SHEAR
    column: Name | None = None
    unit: Name | None = None
    height: Height | None = None
    date_format: Name | None = None
    station: Name | Annotated[int, Field(strict=True)] | None = None
    stuck: Literal["keep", "drop"] | None = None
    revenue_loss: Weekly[Dollars] | None = None

    @model_validator(mode="after")
    def _prices_downtime(self) -> Self:
        missing = [key for key, value in self if key in ("wind", "turbine", "price") and value is None]
        if self.revenue_loss is None and missing:
            raise ValueError(f"has no {' or '.join(missing)}; give wind, turbine and price, or 52 revenue_loss values")
        return self

    @property
    def reference_price(self) -> float:
        """The one that the seasonal revenue is worked out at."""
        return self.price or 1.0

    def require_weather_for(self, jobs: Sequence["Weathered"]) -> None:
        limited = [job.name for job in jobs if job.blocked is None]
        if self.wind is None and limited:
            raise ValueError(f'"{limited[0]}" has a weather limit, which needs a record; give site.wind')
        if self.wind is not None and self.revenue_loss is not None and not limited:
            raise ValueError("site.wind would go unused, as revenue_loss and every blocked are given; remove it")


class Weathered(Keys):
    """Something that is paid for, and that weather can block.

    Attributes:
        name: Its name.
        cost: What it costs each time.
        max_wind: Its limit in m/s, at the hub.
        max_wave: Its limit in metres.
        blocked: The chance that weather keeps it from starting, for each of 52 weeks, in place of the limits.
    """

    name: Name
    cost: Dollars
    max_wind: Limit | None = None
    max_wave: Limit | None = None
    blocked: Weekly[Probability] | None = None

    @model_validator(mode="after")
    def _says_when_it_is_blocked(self) -> Self:
        if (self.blocked is None) == (self.max_wind is None and self.max_wave is None):
            raise ValueError("needs either max_wind (and optionally max_wave) or 52 blocked values, and not both")
        return self


class Job(Weathered):
    """One for each condition but the worst. The first leads to the first condition, and so on.

    Attributes:
        repair_weeks: The standstill once the job has started.
    """

    repair_weeks: Delay


class Failure(Job):
    """A way to fail. Its repair makes the turbine new.

    Attributes:
        lead_weeks: The wait for parts.
    """

    lead_weeks: Delay


class Monitor(NamedTuple):
    """A sensor's readings, and the chance of each in each condition."""

    readings: tuple[str, ...]
    chances: tuple[tuple[float, ...], ...]

    @property
    def quiet(self) -> int:
        """The commonest reading of a new turbine."""
        return int(np.argmax(self.chances[0]))


class MonitorKeys(Keys):
    """A sensor, for up to 6 conditions. Give the first two keys or the last two. `monitor = false` removes a base's.

    Attributes:
        readings: A name for each reading.
        chances: A row for each condition, with the chance of each reading.
        false_alarms_per_year: On a turbine that is as new.
        detection: The weekly chance of an alarm on a worn one; or a list, with one for each worn condition.
    """

    readings: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_READINGS)] | None = None
    chances: tuple[tuple[Probability, ...], ...] | None = None
    false_alarms_per_year: Annotated[float, Field(strict=True, ge=0, le=WEEKS_PER_YEAR)] | None = None
    detection: tuple[Probability, ...] | None = None

    @field_validator("detection", mode="before")
    @classmethod
    def _one_or_each(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _has_one_whole_form(self) -> Self:
        given = [key for key, value in self if value is not None]
        if given not in (["readings", "chances"], ["false_alarms_per_year", "detection"]):
            raise ValueError(
                f"has {' and '.join(given) or 'no keys'}; give either readings and chances, "
                "or false_alarms_per_year and detection"
            )
        return self

    def table(self, conditions: tuple[str, ...]) -> Monitor:
        """The long form, checked against the conditions."""
        if len(conditions) > MAX_MONITORED_CONDITIONS:
            raise ValueError(f"monitor works with at most {MAX_MONITORED_CONDITIONS} conditions, not {len(conditions)}")
        if self.readings is None or self.chances is None:
            detection = self.detection or ()
            worn = len(conditions) - 1
            if len(detection) not in (1, worn):
                raise ValueError(
                    f"monitor.detection has {len(detection)} entries; it needs one, or {worn}: "
                    "one per condition but the first"
                )
            alarms = ((self.false_alarms_per_year or 0) / WEEKS_PER_YEAR, *detection * (worn // len(detection)))
            return Monitor(("quiet", "alarm"), tuple((1 - alarm, alarm) for alarm in alarms))
        if len(set(self.readings)) < len(self.readings):
            raise ValueError("monitor.readings repeats a name; each must have its own")
        require_rows("monitor.chances", self.chances, conditions, len(self.readings), "one per reading")
        return Monitor(self.readings, self.chances)


def require_rows(
    key: str, rows: tuple[tuple[float, ...], ...], conditions: tuple[str, ...], size: int, why: str
) -> None:
    if len(rows) != len(conditions):
        raise ValueError(f"{key} has {len(rows)} rows; it needs {len(conditions)}, one per condition")
    for number, (name, row) in enumerate(zip(conditions, rows, strict=True), start=1):
        where = f'{key}, row {number} ("{name}")'
        if len(row) != size:
            raise ValueError(f"{where} has {len(row)} entries; it needs {size}: {why}")
        if abs(sum(row) - 1) > ROW_SUM_TOLERANCE:
            raise ValueError(f"{where} sums to {sum(row):.9g}; each row must sum to 1")


class Fitted(Keys):
    """What `wind-om fit` found, so that a plan can say how sure it is. It changes nothing in the model.

    Attributes:
        source: The file that was fitted.
        failures: How many it showed.
        mean_life_years: The estimate.
        interval: Its 95% interval. With no failure there is only the lower end.
    """

    source: Name
    failures: Annotated[int, Field(strict=True, ge=0)]
    mean_life_years: Years
    interval: Annotated[tuple[Years, ...], Field(min_length=1, max_length=2)]

    def holds_for(self, mean_life_years: float) -> bool:
        """False once the life has been edited."""
        return math.isclose(mean_life_years, self.mean_life_years, rel_tol=0.01)


class Common(Keys):
    """What every scenario file has. `base` names a built-in scenario or a file to start from.

    Attributes:
        format: The version of the format.
        note: Text to show with results.
        currency: The label of all money, by default `$`. Nothing is converted.
        weeks: The life.
    """

    format: Annotated[int, Field(strict=True)] = FORMAT
    note: Annotated[str, Field(strict=True, max_length=1000)] = ""
    currency: Annotated[str, Field(strict=True, min_length=1, max_length=12)] | None = None
    weeks: Annotated[int, Field(strict=True, ge=1, le=MAX_WEEKS)]

    #: Whether a message calls an entry of a list by its name, and not by its number.
    names_entries: ClassVar[bool] = False

    #: The tables whose keys can be changed one by one.
    tables: ClassVar[tuple[str, ...]] = ("site",)

    if TYPE_CHECKING:  # Each format has it in a place of its own.
        site: Site

    @property
    def jobs(self) -> tuple[Weathered, ...]:
        """What weather can block."""
        return ()

    @property
    def awaited(self) -> Any:
        """The visit whose waits for weather are wanted in hours, if any."""
        return None

    def wear(self) -> list[Any]:
        """The numbers from which beliefs are worked out."""
        return []

    def idle_changes(self, overrides: Mapping[str, Any]) -> list[str]:
        """A doubt for each override that other keys leave with no effect."""
        return []

    def doubts(self) -> list[str]:
        """What is allowed, but may not be what was meant."""
        price = self.site.price
        return [f"site.price is that of a MWh, and {price:g} looks like that of a kWh."] if price and price < 1 else []


class Settings(Common):
    """The paper's turbine, of one component.

    Attributes:
        inspection_cost: That of one inspection.
        conditions: Their names, from as new to most worn.
        transitions: A row for each condition: the weekly chance of each condition, then of each failure. It sums to
            1, within 1e-6.
        mean_life_years: Rescales `transitions` to this mean time from new to failure, with no maintenance.
        warning_weeks: Rescales them to this mean time from the second condition to failure.
        weather: `seasonal` for the same average year throughout, or `history` for real years.
        years: The real years, repeated as needed. By default the record's last whole years.
        forecast_weeks: The weeks of weather that are known, with this one.
    """

    inspection_cost: Dollars
    conditions: Annotated[tuple[Name, ...], Field(min_length=2, max_length=MAX_CONDITIONS)]
    transitions: tuple[tuple[Probability, ...], ...]
    mean_life_years: Years | None = None
    warning_weeks: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    weather: Literal["seasonal", "history"] = "seasonal"
    years: Annotated[tuple[Year, ...], Field(min_length=1, max_length=1000)] | None = None
    forecast_weeks: Annotated[int, Field(strict=True, ge=0, le=MAX_WEEKS)] = 0
    site: Site
    monitor: MonitorKeys | None = None
    failures: Annotated[tuple[Failure, ...], Field(min_length=1, max_length=MAX_FAILURES)]
    repairs: tuple[Job, ...]
    fitted: Fitted | None = None

    tables = ("site", "monitor")

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.failures + self.repairs

    def wear(self) -> list[Any]:
        return [self.retimed_transitions, *([self.monitor.table(self.conditions).chances] if self.monitor else [])]

    def doubts(self) -> list[str]:
        return [*super().doubts(), *odd_jobs(self.failures, self.repairs)]

    @model_validator(mode="after")
    def _has_matching_sizes(self) -> Self:
        conditions = len(self.conditions)
        failures = len(self.failures)
        if len(set(self.conditions)) < conditions:
            raise ValueError("conditions repeats a name; each must have its own")
        sizes = f"{conditions} for the conditions, then {failures} for the failures"
        require_rows("transitions", self.transitions, self.conditions, conditions + failures, sizes)
        if self.monitor is not None:
            self.monitor.table(self.conditions)
        if len(self.repairs) != conditions - 1:
            raise ValueError(
                f"repairs has {len(self.repairs)} entries; it needs {conditions - 1}, one per condition but the worst"
            )
        return self

    @property
    def retimed_transitions(self) -> tuple[tuple[float, ...], ...]:
        if self.mean_life_years is None and self.warning_weeks is None:
            return self.transitions
        return tuple(map(tuple, retimed(np.array(self.transitions), self.mean_life_years, self.warning_weeks).tolist()))

    @model_validator(mode="after")
    def _can_be_retimed(self) -> Self:
        _ = self.retimed_transitions
        return self

    @model_validator(mode="after")
    def _has_the_weather_that_it_needs(self) -> Self:
        if self.years is not None and self.weather != "history":
            raise ValueError('years applies only to real years; add weather = "history"')
        self.site.require_weather_for(self.jobs)
        if self.site.wind is None and self.weather == "history":
            raise ValueError('weather = "history" needs a record; give site.wind')
        return self
