"""The scenario file format, version 1."""

from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from wind_om_env.errors import unknown
from wind_om_env.scenario.retiming import retimed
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
Year = Annotated[int, Field(strict=True)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


#: The keys of a site that say how to read its wind file, and mean nothing once it is read.
READING_KEYS = ("column", "unit", "date_format", "station", "stuck")


class Site(_Table):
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


class Job(_Table):
    name: Name
    cost: Dollars
    repair_weeks: Delay
    max_wind: Limit | None = None
    max_wave: Limit | None = None
    blocked: Weekly[Probability] | None = None

    @model_validator(mode="after")
    def _says_when_it_is_blocked(self) -> Self:
        if (self.blocked is None) == (self.max_wind is None and self.max_wave is None):
            raise ValueError("needs either max_wind (and optionally max_wave) or 52 blocked values, and not both")
        return self


class Failure(Job):
    lead_weeks: Delay


class Monitor(NamedTuple):
    """A sensor's readings, and the chance of each in each condition."""

    readings: tuple[str, ...]
    chances: tuple[tuple[float, ...], ...]

    @property
    def quiet(self) -> int:
        """The commonest reading of a new turbine."""
        return int(np.argmax(self.chances[0]))


class MonitorKeys(_Table):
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
            detection, worn = self.detection or (), len(conditions) - 1
            if len(detection) not in (1, worn):
                raise ValueError(
                    f"monitor.detection has {len(detection)} entries; it needs one, or {worn}: "
                    "one per condition but the first"
                )
            alarms = ((self.false_alarms_per_year or 0) / WEEKS_PER_YEAR, *detection * (worn // len(detection)))
            return Monitor(("quiet", "alarm"), tuple((1 - alarm, alarm) for alarm in alarms))
        if len(set(self.readings)) < len(self.readings):
            raise ValueError("monitor.readings repeats a name; each must have its own")
        _require_rows("monitor.chances", self.chances, conditions, len(self.readings), "one per reading")
        return Monitor(self.readings, self.chances)


def _require_rows(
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


class Settings(_Table):
    format: Annotated[int, Field(strict=True)] = FORMAT
    note: Annotated[str, Field(strict=True, max_length=1000)] = ""
    currency: Annotated[str, Field(strict=True, min_length=1, max_length=12)] | None = None
    weeks: Annotated[int, Field(strict=True, ge=1, le=MAX_WEEKS)]
    inspection_cost: Dollars
    conditions: Annotated[tuple[Name, ...], Field(min_length=2, max_length=MAX_CONDITIONS)]
    transitions: tuple[tuple[Probability, ...], ...]
    mean_life_years: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    warning_weeks: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    weather: Literal["seasonal", "history"] = "seasonal"
    years: Annotated[tuple[Year, ...], Field(min_length=1, max_length=1000)] | None = None
    forecast_weeks: Annotated[int, Field(strict=True, ge=0, le=MAX_WEEKS)] = 0
    site: Site
    monitor: MonitorKeys | None = None
    failures: Annotated[tuple[Failure, ...], Field(min_length=1, max_length=MAX_FAILURES)]
    repairs: tuple[Job, ...]

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.failures + self.repairs

    @model_validator(mode="after")
    def _has_matching_sizes(self) -> Self:
        conditions, failures = len(self.conditions), len(self.failures)
        if len(set(self.conditions)) < conditions:
            raise ValueError("conditions repeats a name; each must have its own")
        sizes = f"{conditions} for the conditions, then {failures} for the failures"
        _require_rows("transitions", self.transitions, self.conditions, conditions + failures, sizes)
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
        limited = [job.name for job in self.jobs if job.blocked is None]
        if self.site.wind is None and limited:
            raise ValueError(f'"{limited[0]}" has a weather limit, which needs a record; give site.wind')
        if self.site.wind is None and self.weather == "history":
            raise ValueError('weather = "history" needs a record; give site.wind')
        if self.site.wind is not None and self.site.revenue_loss is not None and not limited:
            raise ValueError("site.wind would go unused, as revenue_loss and every blocked are given; remove it")
        return self


_TABLES: dict[str, type[_Table]] = {"site": Site, "monitor": MonitorKeys, "failures": Failure, "repairs": Job}
_PHRASES = {
    "missing": "is missing; it is required",
    "too_short": "has {actual_length} entries; it needs at least {min_length}",
    "too_long": "has {actual_length} entries; the limit is {max_length}",
    "tuple_type": "is {input}; it must be a list",
    "model_type": "is {input}; it must be a table",
    "int_type": "is {input}; it must be a whole number",
    "float_type": "is {input}; it must be a number",
    "finite_number": "is {input}; it must be a finite number",
    "string_type": "is {input}; it must be text in quotes",
    "string_too_short": "is empty; it needs some text",
    "greater_than": "is {input}; it must be more than {gt:,.0f}",
    "greater_than_equal": "is {input}; it must be at least {ge:,.0f}",
    "less_than_equal": "is {input}; it must be at most {le:,.0f}",
    "literal_error": "is {input}; it must be {expected}",
    "value_error": "{error}",
}


def explain(error: ValidationError) -> str:
    """The first fault, in the words of the file. An unknown key goes first, since it often explains a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path, kind = fault["loc"], fault["type"]
    if kind == "extra_forbidden":
        keys = list(_TABLES[str(path[0])].model_fields) if len(path) > 1 else ["base", *Settings.model_fields]
        return f"{_place(path[:-1])} has an {unknown('key', path[-1], keys)}".removeprefix(" has an ")
    phrase = _PHRASES.get(kind, "is {input}: {message}")
    if kind in ("too_short", "too_long") and path[-1] in ("blocked", "revenue_loss"):
        phrase = "has {actual_length} entries; it needs 52, one per week of the year"
    details: dict[str, Any] = {**fault.get("ctx", {}), "input": f"{fault['input']!r:.60}", "message": fault["msg"]}
    if kind == "too_long":
        details["actual_length"] = len(fault["input"])
    return f"{_place(path)} {phrase.format(**details)}".strip()


def _place(path: tuple[int | str, ...]) -> str:
    words = [f"entry {part + 1}" if isinstance(part, int) else part for part in path]
    if path[:1] in (("site",), ("monitor",)):
        words[:2] = [".".join(words[:2])]
    if words[:1] in (["transitions"], ["monitor.chances"]) and len(words) > 1:
        words[1] = words[1].replace("entry", "row")
    return ", ".join(words)
