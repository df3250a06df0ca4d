"""Which column of a log or a list holds what."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from baselines.fitting.doubts import LISTED, Doubt, DoubtError, Review, quoted
from baselines.fitting.events import EVENTS, LogOptions
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.errors import TableError, one_of, option
from wind_om_env.tables.listing import NOT_UTF_8, Listing, read_listing
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.sources import name_of, open_sheets
from wind_om_env.tables.table import is_date, is_number, words_of
from wind_om_env.tables.text import folded, printable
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
    # These two change the count, so they are never taken by their names alone.
    "count": (),
    "entry": (),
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
_TWO_DIGIT_YEAR = r"\d\d[-/.]\d\d?[-/.]\d\d(?:\D.*)?"
_DURATION = r"^(?:(\d+) ?d(?:ays?)?,? )?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?$"


@dataclass
class Columns:
    """A table, with the column of each role. `problems` gathers all that is wrong, to be told at once."""

    listing: Listing
    options: LogOptions
    source: str
    places: dict[str, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    #: The roles that hold dates.
    dated: Sequence[str] = ("date", "end", "commissioned")
    #: The day near which its dates should lie, counted from 1970, if there is one.
    today: float | None = None
    #: The columns that need no explanation, though they have no role.
    explained: set[int] = field(default_factory=set)
    #: Those doubts that words make pressing are problems too.
    doubts: list[Doubt] = field(default_factory=list)
    met: dict[str, Sequence[str]] = field(default_factory=dict)
    #: Those found so far, by column and choice of rows.
    groups: dict[tuple[int, bytes], Mapping[str, int]] = field(default_factory=dict)
    _cells: dict[int, pd.Series] = field(default_factory=dict)

    def at(self, place: int) -> pd.Series:
        if place not in self._cells:
            self._cells[place] = pd.Series([row[place] for row in self.listing.rows], dtype=object)
        return self._cells[place]

    def cells(self, role: str) -> pd.Series:
        return (
            self.at(self.places[role])
            if role in self.places
            else pd.Series([""] * len(self.listing.rows), dtype=object)
        )

    def name(self, role: str) -> str:
        return self.listing.names[self.places[role]]

    def named(self, name: str) -> list[int]:
        """By its name, or by its place, as in #3."""
        names = self.listing.names
        found = [at for at, own in enumerate(names) if folded(own) == folded(name)]
        return found or [at for at in range(len(names)) if name.strip() == f"#{at + 1}"]

    def title(self, place: int) -> str:
        """What an option must call it."""
        name = " ".join(self.listing.names[place].split())
        return (
            name if name and self.named(name) == [place] and not re.search("[=~]|^-|!$| & ", name) else f"#{place + 1}"
        )

    def assign(self, role: str, name: str) -> bool:
        """Give a role to the column that the user names, or to several that are joined by +. False if it had to ask."""
        found = [self.named(name)] if self.named(name) else list(map(self.named, name.split("+")))
        if unclear := [places for places in found if len(places) != 1]:
            self.ask_for(
                role, "several columns could be" if unclear[0] else f'no column "{name:.40}" is there for', unclear[0]
            )
            return False
        places = [place for (place,) in found]
        self.explained.update(places)
        self.places[role] = places[0] if len(places) == 1 else len(self.listing.names)
        if len(places) > 1:
            parts = [filled_down(self.at(each)) if self.options.fill_down else self.at(each) for each in places]
            for row, *cells in zip(self.listing.rows, *parts, strict=True):
                row.insert(len(self.listing.names), " ".join(cells) if all(cells) else "")
            self.listing.names.append(name)
        return True

    def ignored(self) -> set[int]:
        return {place for name in self.options.ignore_columns for place in self.named(name)}

    def unused(self) -> list[int]:
        known = {*self.places.values(), *self.explained, *self.ignored()}
        return [place for place in range(len(self.listing.names)) if place not in known]

    def repeat_rows(self, counts: Ints) -> None:
        rows = np.repeat(np.arange(len(counts)), counts).tolist()
        listing = self.listing
        self.listing = listing._replace(
            rows=[listing.rows[at] for at in rows], numbers=[listing.numbers[at] for at in rows]
        )
        self._cells.clear()

    def amounts(self, role: str) -> Floats:
        return amounts_in(self.cells(role))

    def sample(self, place: int) -> list[str]:
        return [row[place] for row in self.listing.rows[:500] if row[place]]

    def tell_of(self, rows: Flags, what: str) -> None:
        """List some rows in a note."""
        if rows.any():
            self.listing.notes.append(f"{what}: {row_numbers(np.unique(np.array(self.listing.numbers)[rows]))}")

    @property
    def listed(self) -> str:
        names = self.listing.names
        return ", ".join(f'"{self.title(at):.40}"' for at in range(len(names))[: 3 * LISTED] if names[at])

    def ask_for(self, role: str, fault: str = "no column is known to be", places: Sequence[int] = ()) -> None:
        offers = [f"--log-column {quoted(f'{role}={self.title(place)}')}" for place in places[:LISTED]]
        names = ", ".join(f'"{self.listing.names[place]:.40}"' for place in places[:LISTED])
        self.problems.append(
            f"{fault} the {role}: {names}; pass {' or '.join(offers)}"
            if places
            else f"{fault} the {role}; pass --log-column {role}=NAME with one of {self.listed}"
        )

    def press(self, doubt: Doubt) -> None:
        """The table is not read while this one is open."""
        self.doubts.append(doubt)
        self.problems.append(str(doubt))

    def check(self) -> None:
        problems = self.problems
        if not problems:
            return
        numbered = " ".join(f"({at}) {each}." for at, each in enumerate(problems, 1))
        message = f"it has {len(problems)} problems. {numbered}" if len(problems) > 1 else problems[0]
        doubts = {str(each): each for each in self.doubts}
        if not doubts.keys() >= set(problems):
            is_garbled = NOT_UTF_8 in self.listing.notes and not message.isascii()
            raise TableError(f"{message.rstrip('.')}. Note: {NOT_UTF_8}" if is_garbled else message)
        raise DoubtError(printable(f"{self.source}: {message}"), [doubts[each] for each in problems])

    def review(self, last_day: datetime.date | None = None) -> Review:
        """The last check."""
        for name in () if self.options.met else self.options.ignore_columns:
            if not self.named(name):
                self.problems.append(f'--ignore-column needs a column named "{name}"; choose from {self.listed}')
        self.check()
        self.problems += map(str, self.doubts if self.options.strict else ())
        self.check()
        return Review(tuple(self.doubts), {**self.options.met, **self.met}, last_day)

    def times(self, role: str) -> Floats:
        """In days since 1970, or NaN. All its columns of dates together settle the order of day and month."""
        roles = [role, *(each for each in self.dated if each in self.places and each != role)]
        cells = [self._stamps(each) for each in roles]
        if not cells[0].str.contains(r"\d").any():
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
        if not self.options.date_format and text[text != ""].str.fullmatch(_TWO_DIGIT_YEAR).all():
            self._check_year(text, days, notes)
        self.listing.notes.extend(note for note in notes if note not in self.listing.notes)
        return np.where(np.abs(days) < 150_000, days + np.nan_to_num(seconds) / 86_400, np.nan)

    def _check_year(self, text: pd.Series, days: Floats, notes: list[str]) -> None:
        """26-11-23 is a date with its year first or last."""
        other = read_days(text, "year-first", [])[0]
        if np.array_equal(other, days, equal_nan=True):
            other = read_days(text, "day-first", [])[0]
        if not np.array_equal(np.isnan(other), np.isnan(days)) or not (differs := np.abs(other - days) > 0).any():
            return
        at = int(differs.argmax())
        taken, rival = (np.datetime64(int(each[at]), "D") for each in (days, other))
        doubt = f'"{text.iloc[at]}" could be {taken} or {rival}'
        if self.today is not None and np.nansum(np.abs(other - self.today) - np.abs(days - self.today)) < 0:
            self.problems.append(f"{doubt}; pass {option('date_format')} year-first, day-first or month-first")
        notes.append(f"{doubt}, and is taken as the first; {option('date_format')} sets it")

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
        cure = f"{option('date_format')} with a format such as '%d.%m.%Y'"
        if turbine and not self.cells(role)[at]:
            clause = f"{self.title(self.places['turbine'])}!={turbine}"
            cure = f"--where {quoted(clause)} if that is no turbine"
        self.problems.append(f"{fault}; mend or remove the row, or pass {cure}")


def each_once(cells: pd.Series, function: Callable[[str], object]) -> pd.Series:
    return cells.map({cell: function(cell) for cell in cells.unique()})


def filled_down(cells: pd.Series) -> pd.Series:
    return cells[cells != ""].reindex(cells.index).ffill().fillna("")


def amounts_in(cells: pd.Series) -> Floats:
    """A duration, such as 73:05:10, is in hours."""
    numbers = as_numbers(cells)
    if (unread := np.isnan(numbers)).any():
        days, hours, minutes, seconds = cells[unread].str.extract(_DURATION).to_numpy(float).T
        numbers[unread] = 24 * np.nan_to_num(days) + hours + minutes / 60 + np.nan_to_num(seconds) / 3600
    return numbers


def counts_of(cells: pd.Series) -> dict[str, int]:
    """The commonest first."""
    return cells.value_counts().to_dict()


def names_given(options: LogOptions) -> set[str]:
    """Those by which the header can be found."""
    return {folded(part) for name in options.columns.values() for part in (name, *name.split("+"))}


def row_numbers(numbers: Ints) -> str:
    shown = ", ".join(map(str, numbers[:LISTED]))
    more = f" and {len(numbers) - LISTED:,} more" if len(numbers) > LISTED else ""
    return f"row{'s' * (len(numbers) > 1)} {shown}{more}"


def open_columns(source: Any, options: LogOptions) -> Columns:
    named = names_given(options)
    for role in options.columns:
        one_of("column of a log", role, ROLES)

    @cache
    def is_name(cell: str) -> bool:
        return folded(cell) in named or (
            len(cell) < 40 and any(re.fullmatch(each, words_of(cell)) for role in ROLES.values() for each in role)
        )

    table = Columns(read_listing(open_sheets(source, MAX_BYTES), is_name, MAX_ROWS), options, name_of(source))
    if not table.listing.rows:
        raise TableError("has no rows")
    width = len(table.listing.names)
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
    if width - 1 in {*table.places.values(), *table.explained}:  # Only remarks in a last column may spill over it.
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
        return table.assign(role, table.options.columns[role])
    taken = {*table.places.values(), *table.explained}
    free = [(at, words_of(name)) for at, name in enumerate(table.listing.names) if at not in taken]
    found = [[at for at, name in free if re.fullmatch(each, name) and _suits(table, role, at)] for each in ROLES[role]]
    wanted = [[at for at in places if at not in table.ignored()] for places in found]
    # Of the turbines' only column, to ignore it says that odd names do not matter.
    places = next(filter(None, [*wanted, *(found if role == "turbine" else ())]), [])
    if len(places) > 1:
        table.ask_for(role, "several columns could be", places)
    elif places:
        table.places[role] = places[0]
    return len(places) <= 1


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
