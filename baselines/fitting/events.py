"""A maintenance log's events, in the terms of a scenario."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

START, INSPECTION, READING, REPAIR, FAILURE, END = EVENTS = (
    "start",
    "inspection",
    "reading",
    "repair",
    "failure",
    "end",
)
#: The detail of a failure whose mode is not given, and of an event that has no detail.
UNSTATED = -1
IGNORE = "ignore"
ROUTINE = "routine"
MERGE_HOURS = 24.0
DAYS_PER_YEAR = 365.25
EPOCH = datetime.date(1970, 1, 1)


class LogError(ValueError):
    """A maintenance log cannot be read, or tells of something that the scenario holds impossible."""


class Event(NamedTuple):
    row: int
    day: datetime.date
    kind: str
    #: The index of the condition, reading, repair or failure mode.
    detail: int


@dataclass(frozen=True)
class LogOptions:
    #: The log's own name for any of the columns that a log or a list can have.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: Our word for any of the log's. An event may become "repair:major", with its detail, or "ignore".
    rename: Mapping[str, str] = field(default_factory=dict)
    date_format: str | None = None
    component: str | None = None
    #: The rest are for lists. Each of `where` is as "COLUMN=A,B", "COLUMN~WORD", or either with a "!" before the sign.
    where: Sequence[str] = ()
    all_rows: bool = False
    fill_down: bool = False
    merge_hours: float = MERGE_HOURS
    commissioned: datetime.date | None = None
    turbines: int | None = None
    age_unit: str | None = None
    age_of: str | None = None
    #: The period that the table covers.
    since: datetime.date | None = None
    until: datetime.date | None = None
    #: Each is as "CLAUSE -> WHAT". The first whose clause a row meets says what that row is.
    sort: Sequence[str] = ()
    #: A regular expression for the part of a name that is the turbine's.
    turbine_pattern: str | None = None
    #: The rows from this day on are also predicted from those before it.
    hold_out: datetime.date | None = None
    #: The columns that do not matter.
    ignore_columns: Sequence[str] = ()
    #: Whether an open doubt is an error.
    strict: bool = False
    #: What the table held when these options were saved: the values of some columns, by key, and its last day.
    met: Mapping[str, Sequence[str]] = field(default_factory=dict)
    met_until: datetime.date | None = None


class Sorted(NamedTuple):
    """The rows that a rule of `sort` took."""

    rule: str
    rows: int


class LeftOut(NamedTuple):
    reason: str
    rows: int


class Account(NamedTuple):
    """What a fit counted. The failures and the rows left out sum to the rows. Observed years include those down."""

    rows: int
    failures: int
    turbines: int
    observed_years: float
    down_years: float
    left_out: tuple[LeftOut, ...]

    def to_dict(self) -> dict[str, object]:
        return self._asdict() | {"left_out": [each._asdict() for each in self.left_out]}


@dataclass(frozen=True)
class Log:
    source: str
    #: Each turbine's events in order of time.
    turbines: dict[str, list[Event]]
    first_day: datetime.date
    last_day: datetime.date
    notes: list[str]
    #: All its rows, and those that were left out, by reason.
    rows: int = 0
    left_out: Mapping[str, int] = field(default_factory=dict)

    def error(self, turbine: str, row: int, fault: str) -> LogError:
        return LogError(f"{self.source}: row {row}, turbine {turbine}: {fault}")


def as_day(what: str, day: datetime.date | str | None) -> datetime.date | None:
    if isinstance(day, datetime.datetime):
        return day.date()
    try:
        return datetime.date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise ValueError(f"--{what} takes a date such as 2027-03-15, not {day!r}") from None


def too_many_failures(source: str, account: Account, shortest_years: float, of: str = "") -> str:
    return (
        f"{source}: it shows {account.failures:,} failures{of} in {account.observed_years:,.1f} observed years, and "
        "the base cannot fail more often than "
        f"once in {52 * shortest_years:,.1f} weeks. Are these all failures, each counted once, with all the turbines "
        "and their time? See --where, --merge-hours, --turbines and --since"
    )
