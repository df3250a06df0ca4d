"""Which column of a log or a list holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from baselines.fitting.events import EVENTS, LogOptions
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.errors import TableError, one_of, option
from wind_om_env.tables.listing import Listing, read_listing
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.sources import open_sheets
from wind_om_env.tables.table import is_date, is_number, words_of
from wind_om_env.tables.text import folded
from wind_om_env.tables.times import read_days

MAX_ROWS = 1_200_000
MAX_BYTES = 100_000_000
YES = frozenset(["1", "1.0", "true", "yes", "y", "x", "t", "ja", "wahr", "oui", "failed", "failure"])
NO = frozenset(["0", "0.0", "false", "no", "n", "nein", "falsch", "non", "running", "censored", "suspended", ""])

_ID = r"(?: ?(?:id|name|no|nr|num|number|code|tag))?"
_WHEN = r"(?:date|day|time|date ?time|date and time|time ?stamp|datum|dt|ts)"
_ZONE = r"(?: (?:utc|gmt|local|local time))?"
_WHOSE = r"(?:(?:actual|act|basic|bas|malfunction|malfunct|alarm|event|stop|outage|downtime|fault|failure) )?"
_BEGAN = rf"{_WHOSE}(?:start|started|begin|from|on)"
_ENDED = rf"{_WHOSE}(?:end|ended|finish|fin|to|off|reset|restart|cleared|resolved)"
_UNITS = r"(?:hours?|hrs?|h|days?|d|weeks?|months?|years?|yrs?|y)"
#: For each role, the names that it goes by, the surest first. A role takes its column before those below it.
ROLES = {
    "turbine": (
        "turbine",
        rf"(?:wind )?(?:turbine|wtg|wt|wec|wea){_ID}",
        rf"(?:asset|unit|machine|station|device|anlage){_ID}",
        r"funct(?:ional)? loc(?:ation)?|floc",
    ),
    "commissioned": (
        rf"(?:{_WHEN} (?:of )?)?(?:commission(?:ed|ing)?|install(?:ed|ation)?|in service"
        rf"|cod|commercial operation)(?: (?:on|{_WHEN}))?",
    ),
    "end": (
        rf"{_ENDED}(?: (?:date|date ?time|time ?stamp))?{_ZONE}|{_WHEN} {_ENDED}{_ZONE}",
        rf"{_ENDED} time{_ZONE}|actfinish",
    ),
    "hours": (
        r"(?:(?:down ?time|duration|outage|stop|stopped|down) (?:in )?(?:hours?|hrs?|h))"
        r"|(?:hours?|hrs?) (?:down|stopped|lost)",
    ),
    "date": (
        "date",
        rf"(?:failure|fault|fail|breakdown) (?:date|day|date ?time|time ?stamp){_ZONE}"
        rf"|{_WHEN} of (?:failure|fault)|faildate",
        rf"{_BEGAN}(?: (?:date|date ?time|time ?stamp))?{_ZONE}|{_WHEN} {_BEGAN}{_ZONE}|actstart",
        rf"(?:(?:event|log|alarm) )?(?:date|day|date ?time|date and time|time ?stamp|datum){_ZONE}",
        rf"(?:{_BEGAN}|failure|fault|event|alarm) time{_ZONE}|time(?: detected)?{_ZONE}",
        rf"(?:report(?:ed)?|creat(?:ed|ion)|notif(?:ication)?|occurr(?:ed|ence)|detected|opened)"
        rf" ?(?:on|at|{_WHEN})?|date (?:reported|created|opened)",
    ),
    "age": (
        rf"(?:(?:turbine|part|component) )?(?:age|lifetime)(?: at failure)?"
        rf"(?: in)?(?: {_UNITS})?",
        rf"(?:time|{_UNITS}) to failure(?: {_UNITS})?|ttf(?: {_UNITS})?",
    ),
    "failed": (r"(?:is |has )?(?:failed|censored|suspended)|(?:is )?failure(?: flag)?",),
    "event": ("event", r"events|event (?:type|kind|name)"),
    "detail": ("detail", r"details|(?:failure )?mode|result|finding"),
    "component": (
        "component",
        r"(?:(?:main|failed|major) )?(?:component|comp|komponente)(?: name| group| type)?",
        r"(?:sub ?)?(?:component|system|assembly)(?: name)?|(?:failed )?part(?: name)?|baugruppe",
    ),
}
_CLOCK = re.compile(r"\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?", re.I)
_SERIAL = r"[2-6]\d{4}(?:[.,]\d+)?"
_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall|fleet|farm|site) ?)?"
    r"(?:totals?|sum|summe|gesamt\w*|insgesamt|totaal|average|avg|mean|count)"
    r"(?: \D*)?(?: \d+(?: \D*)?)?|.* total|all(?: turbines| wtgs?| units)?"
)
_LISTED = 12


@dataclass
class Columns:
    """A table, with the column of each role. `problems` gathers all that is wrong, to be told at once."""

    listing: Listing
    options: LogOptions
    places: dict[str, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    #: The roles that hold dates.
    dated: Sequence[str] = ("date", "end", "commissioned")

    def at(self, place: int) -> pd.Series:
        return pd.Series([row[place] for row in self.listing.rows], dtype=object)

    def cells(self, role: str) -> pd.Series:
        return (
            self.at(self.places[role])
            if role in self.places
            else pd.Series([""] * len(self.listing.rows), dtype=object)
        )

    def name(self, role: str) -> str:
        return self.listing.names[self.places[role]]

    def named(self, name: str) -> list[int]:
        return [at for at, own in enumerate(self.listing.names) if folded(own) == folded(name)]

    def sample(self, place: int) -> list[str]:
        return [row[place] for row in self.listing.rows[:500] if row[place]]

    def totals(self) -> Flags:
        """The rows that sum up others. They say so in their first cell, and have no date."""
        firsts = pd.Series([next(filter(None, row)) for row in self.listing.rows], dtype=object)
        says_so = firsts.map({cell: bool(_TOTAL.fullmatch(words_of(cell))) for cell in firsts.unique()})
        rows = says_so.to_numpy(bool, copy=True)
        rows[rows] = ~self.cells("date")[rows].map(is_date).to_numpy(bool)
        if "age" in self.places and len(rows) > 3 and not rows.any():
            ages = np.nan_to_num(as_numbers(self.cells("age")))
            rows[-1] = ages[-1] > 0 and np.isclose(ages[-1], ages[:-1].sum())
        return rows

    def tell_of(self, rows: Flags, what: str) -> None:
        """List some rows in a note."""
        if rows.any():
            self.listing.notes.append(f"{what}: {row_numbers(np.array(self.listing.numbers)[rows])}")

    @property
    def listed(self) -> str:
        return ", ".join(f'"{name:.40}"' for name in self.listing.names[:_LISTED] if name)

    def ask_for(self, role: str, fault: str = "no column is known to be") -> None:
        self.problems.append(f"{fault} the {role}; pass --log-column {role}=NAME with one of {self.listed}")

    def check(self) -> None:
        if len(self.problems) > 1:
            raise TableError(
                f"it has {len(self.problems)} problems. "
                + " ".join(f"({at}) {each}." for at, each in enumerate(self.problems, 1))
            )
        if self.problems:
            raise TableError(self.problems[0])

    def times(self, role: str) -> Floats:
        """In days since 1970, or NaN. All its columns of dates together settle the order of day and month."""
        roles = [role, *(each for each in self.dated if each in self.places and each != role)]
        cells = [self._stamps(each) for each in roles]
        if not cells[0].astype(bool).any():
            return np.full(len(cells[0]), np.nan)
        try:
            return self._read(cells[0])
        except TableError:
            return self._read(pd.concat(cells, ignore_index=True))[: len(cells[0])]

    def _read(self, cells: pd.Series) -> Floats:
        notes: list[str] = []
        text = cells.astype("string[pyarrow]")
        text = text.where(text.str.contains(r"\d"), "")  # Or words could outvote the dates.
        is_serial = text.str.fullmatch(_SERIAL).to_numpy(bool)
        if is_serial.any() and any(map(is_date, cells[~is_serial].unique())):
            # A spreadsheet leaves some dates as its own numbers. Each cell is read as what it is.
            days = np.empty(len(cells))
            for own in (is_serial, ~is_serial):
                days[own] = self._read(cells[own].reset_index(drop=True))
            return days
        days, seconds = read_days(text, self.options.date_format, notes)
        self.listing.notes.extend(note for note in notes if note not in self.listing.notes)
        return np.where(np.abs(days) < 150_000, days + np.nan_to_num(seconds) / 86_400, np.nan)

    def _stamps(self, role: str) -> pd.Series:
        """With the time of day, where the next column has it."""
        place = self.places[role]
        cells = self.cells(role)
        clocks = self.sample(place + 1) if place + 1 < len(self.listing.names) else []
        is_clock = (
            clocks
            and all(map(_CLOCK.fullmatch, clocks))
            and re.search(r"time|zeit|hour|heure", self.listing.names[place + 1], re.I)
        )
        if (
            is_clock
            and not any(":" in cell for cell in self.sample(place))
            and "%" not in (self.options.date_format or "")
        ):
            return (cells + " " + self.at(place + 1)).str.strip()
        return cells

    def unreadable(self, role: str, rows: np.ndarray) -> None:
        """Report the rows whose cell is no date."""
        at = int(rows.argmax())
        fault = f"row {self.listing.numbers[at]}"
        if turbine := self.cells("turbine")[at]:
            fault += f", turbine {turbine:.40}"
        fault += f': "{self.cells(role)[at]:.40}" is not a date'
        if more := int(rows.sum()) - 1:
            fault += f", nor is that of {more:,} more rows"
        self.problems.append(
            f"{fault}; mend or remove the row, or pass {option('date_format')} with a format such as '%d.%m.%Y'"
        )


def row_numbers(numbers: Ints) -> str:
    shown = ", ".join(map(str, numbers[:_LISTED]))
    more = f" and {len(numbers) - _LISTED:,} more" if len(numbers) > _LISTED else ""
    return f"row{'s' * (len(numbers) > 1)} {shown}{more}"


def open_columns(source: Any, options: LogOptions) -> Columns:
    named = {folded(name) for role, name in options.columns.items() if one_of("column of a log", role, ROLES)}

    @cache
    def is_name(cell: str) -> bool:
        return folded(cell) in named or (
            len(cell) < 40 and any(re.fullmatch("|".join(each), words_of(cell)) for each in ROLES.values())
        )

    table = Columns(read_listing(open_sheets(source, MAX_BYTES), is_name, MAX_ROWS), options)
    if not table.listing.rows:
        raise TableError("has no rows")
    doubtful = [
        role for role in sorted(ROLES, key=lambda role: role not in options.columns) if not _choose(table, role)
    ]
    if "age" in table.places and "date" in table.places:  # The one that was asked for counts, and else the date.
        del table.places["date" if "age" in options.columns or options.age_unit or options.age_of else "age"]
    if not {"date", "age"} & {*table.places, *doubtful}:
        table.ask_for("date")
        table.problems[-1] += "; or age=NAME, if it gives ages"
    names = table.listing.names
    above = table.listing.above
    over = [above[at] for role, at in table.places.items() if at < len(above) and role not in options.columns]
    if "date" not in options.columns and sum(map(bool, above)) > 1 and any(map(is_name, over)):
        table.ask_for(
            "date",
            f'its header has two rows, with "{next(filter(is_name, over))}" in the upper. That may change which is',
        )
    if len(names) - 1 in table.places.values():  # Only remarks in a last column may spill over it.
        for row, number in zip(table.listing.rows, table.listing.numbers, strict=True):
            if len(row) > len(names):
                raise TableError(
                    f"row {number} has {len(row)} cells, and the header {len(names)}; quote any cell that holds the "
                    "separator"
                )
    return table


def _choose(table: Columns, role: str) -> bool:
    """False if it had to ask."""
    if role in table.options.columns:
        places = table.named(table.options.columns[role])
    else:
        free = [(at, words_of(name)) for at, name in enumerate(table.listing.names) if at not in table.places.values()]
        found = (
            [at for at, name in free if re.fullmatch(each, name) and _suits(table, role, at)] for each in ROLES[role]
        )
        places = next(filter(None, found), [])
    if len(places) == 1:
        table.places[role] = places[0]
    elif places or role in table.options.columns:
        table.ask_for(role, "several columns could be" if places else "no column is known to be")
        return False
    return True


def _suits(table: Columns, role: str, place: int) -> bool:
    cells = table.sample(place)
    if role == "failed":
        return 2 * sum(cell.lower() in YES | NO for cell in cells) >= len(cells)
    if role == "event":  # A list may have such a column too, with words of its own.
        renamed = {folded(theirs) for theirs in table.options.rename}
        return any(folded(cell) in (*EVENTS, *renamed) for cell in set(table.at(place)))
    if role in ("date", "end", "commissioned"):
        # A small number is an age or a count. Spreadsheets' dates begin at 20,000 in 1954.
        dated = (is_date(cell) or (is_number(cell) and re.match(r"[2-6]\d{4}(?:[.,]|$)|\d{8}", cell)) for cell in cells)
        return any(dated) or bool(table.options.date_format and "%" in table.options.date_format and cells)
    return True
