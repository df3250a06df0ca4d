"""The register: a table with a row for each turbine, which says what is known of it."""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from baselines.fitting.columns import MAX_BYTES, ROLES, Columns, row_numbers
from baselines.fitting.events import LogError, LogOptions
from baselines.fitting.lists import day_number
from baselines.fitting.picking import key_of
from baselines.life_calendar import Today
from baselines.operating.chances import AT, read_chances
from baselines.operating.fleet import Fleet
from baselines.operating.parts import BLANK, CHANCES, FAILED, INSTALLED, SEEN, UNKNOWN, Part, Turbine, certain, fleet_of
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import TableError, unknown
from wind_om_env.scenario.campaign import MAX_TURBINES
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.listing import read_listing
from wind_om_env.tables.sources import open_sheets, reading
from wind_om_env.tables.table import words_of
from wind_om_env.tables.text import listed

#: Our name for each column but the components', with the role that `Columns` knows it by.
COLUMNS = {"last_visit": "date", "parts_due": "end", "as_of": "as_of", "fit_mark": "fit_mark", "help": "help"}
_NOT_KNOWN = (UNKNOWN, "?")
_MOST_ROWS = 2 * MAX_TURBINES
_MOST_TOLD = 20
#: A small number in a column of dates reads as a day in 1900, and 1950 is so many days from 1970.
_EARLIEST_DAY = -7305
#: Nothing but signs; or a sentence, as under a table.
_REMARK = r"\W+|.*: .*|(?:\S+ ){4,}.*"
_NO_DATE = ("", "-", "–", "n/a", "na", "none")


class Register(NamedTuple):
    table: Columns
    #: The places of the rows that are turbines, and their names.
    rows: list[int]
    names: list[str]
    #: For each column of dates, by role: each row's day, counted from 1970, or NaN.
    days: dict[str, Floats]

    def cell(self, role: str, row: int) -> str:
        return self.table.listing.rows[row][self.table.places[role]] if role in self.table.places else ""


def role_of_part(component: Component) -> str:
    return f"component {component.name}"


def role_of_installation(component: Component) -> str:
    return f"installed {component.name}"


def open_register(source: Any, scenario: WholeScenario, options: LogOptions) -> Register:
    """What is wrong with its names and dates is left in `table.problems`."""
    table = _opened(source, scenario, options)
    names = table.cells("turbine").str.replace(r"^'(?=[-=+@])", "", regex=True)  # As our own CSV guards a name.
    is_turbine = _turbines_rows(table)
    rows = np.flatnonzero(is_turbine)
    if not 0 < len(rows) <= MAX_TURBINES:
        raise TableError(f"has {len(rows):,} turbines; a register needs from 1 to {MAX_TURBINES:,}")
    for key, own in names[rows].groupby(names[rows].map(key_of)):
        if not key or len(own) > 1:
            fault = f'"{own.iloc[0]:.40}" is listed more than once' if key else "no turbine is named"
            table.problems.append(f"{row_numbers(np.array(table.listing.numbers)[own.index])}: {fault}")
    return Register(
        table, rows.tolist(), names[rows].tolist(), {role: _days(table, role, is_turbine) for role in table.dated}
    )


def read_register(source: Any, scenario: WholeScenario, today: Today, options: LogOptions) -> Fleet:
    """All its faults are told at once."""
    with reading(source, LogError):
        register = open_register(source, scenario, options)
        table = register.table
        _check_days(register, scenario, today)
        turbines = [
            _turbine(register, scenario, today, *each) for each in zip(register.names, register.rows, strict=True)
        ]
        if len(table.problems) > _MOST_TOLD:
            table.problems[_MOST_TOLD:] = [f"And {len(table.problems) - _MOST_TOLD:,} more"]
        table.check()
    running = [
        row for row, each in zip(register.rows, turbines, strict=True) if all(part.way != FAILED for part in each.parts)
    ]
    is_running = np.isin(np.arange(len(table.listing.rows)), running)
    table.tell_of(is_running & np.isfinite(register.days["end"]), "parts_due is ignored where nothing has failed")
    notes = [*table.listing.notes, *_assumed(table, scenario, turbines)]
    return fleet_of(scenario, today, turbines, [f"The register: {note}." for note in notes])


def _opened(source: Any, scenario: WholeScenario, options: LogOptions) -> Columns:
    roles = {key_of(name): role for name, role in COLUMNS.items()}
    roles |= {key_of(f"{each.name}_installed"): role_of_installation(each) for each in scenario.components}
    roles |= {key_of(each.name): role_of_part(each) for each in scenario.components}
    renamed = {key_of(theirs): key_of(ours) for theirs, ours in options.rename.items()}

    def role_of(name: str) -> str | None:
        key = renamed.get(key_of(name), key_of(name))
        is_turbine = key == "turbine" or re.fullmatch("|".join(ROLES["turbine"]), words_of(name[:40]))
        return roles.get(key, "turbine" if is_turbine else None)

    listing = read_listing(open_sheets(source, MAX_BYTES), lambda name: bool(role_of(name)), _MOST_ROWS)
    table = Columns(listing, options, dated=("date", "end", "as_of", *map(role_of_installation, scenario.components)))
    ignored = []
    for place, name in enumerate(listing.names):
        # A component may itself be called "turbine". Its column is then the second of that name.
        role = "turbine" if key_of(name) == "turbine" and "turbine" not in table.places else role_of(name)
        if role in table.places:
            table.problems.append(f'"{table.name(role)}" and "{name}" both name one column; keep one')
        elif role:
            table.places[role] = place
        elif table.sample(place):
            ignored.append(f'"{name:.40}"')
    if "turbine" not in table.places:
        table.problems.append(f'no column is called turbine; pass --rename "NAME=turbine" with one of {table.listed}')
    long = [number for row, number in zip(listing.rows, listing.numbers, strict=True) if len(row) > len(listing.names)]
    if long:
        table.problems.append(f"{row_numbers(np.array(long))}: there are more cells than the header has names")
    table.check()
    if ignored:
        listing.notes.append(f"these columns mean nothing here, and are ignored: {', '.join(ignored)}")
    return table


def _turbines_rows(table: Columns) -> Flags:
    """The others are listed, and so are those that stand out by having nothing but a name."""
    table.tell_of(totals := table.totals(), "left out as totals")
    is_bare = np.array([sum(map(bool, row)) == 1 for row in table.listing.rows], bool) & ~totals
    is_remark = is_bare & table.cells("turbine").str.fullmatch(_REMARK).to_numpy(bool)
    table.tell_of(is_remark, "left out as remarks")
    if 2 * is_bare.sum() < len(is_bare):
        table.tell_of(is_bare & ~is_remark, "taken as turbines, though they have only a name")
    return ~(totals | is_remark)


def _days(table: Columns, role: str, rows: Flags) -> Floats:
    if role not in table.places:
        return np.full(len(rows), np.nan)
    is_given = rows & ~table.cells(role).str.lower().isin((*_NO_DATE, *_NOT_KNOWN)).to_numpy()
    days = np.floor(table.times(role))
    if (unread := is_given & ~(days > _EARLIEST_DAY)).any():
        table.unreadable(role, unread)
    return np.where(is_given & ~unread, days, np.nan)


def _check_days(register: Register, scenario: WholeScenario, today: Today) -> None:
    table = register.table

    def refuse(role: str, rows: Flags, fault: str) -> None:
        if rows.any():
            table.problems.append(f"{row_numbers(np.array(table.listing.numbers)[rows])}: {table.name(role)} {fault}")

    for role, days in register.days.items():
        if role != "end":
            refuse(role, days > day_number(today.date), f"is after {today.date}; see --date")
    for role in map(role_of_installation, scenario.components):
        early = register.days[role] < day_number(today.first_day)
        refuse(role, early, f"is before the life, which begins on {today.first_day}; see first_year")


def _turbine(register: Register, scenario: WholeScenario, today: Today, name: str, row: int) -> Turbine:
    def weeks_since(role: str) -> int | None:
        days = day_number(today.date) - register.days[role][row]
        return None if math.isnan(days) else math.floor(days / 7)

    cells = [register.cell(role_of_part(each), row) for each in scenario.components]
    names_a_condition = any(
        key_of(cell) in map(key_of, each.conditions) for cell, each in zip(cells, scenario.components, strict=True)
    )
    was_visited = names_a_condition or weeks_since("date") is not None
    parts = []
    for component, cell in zip(scenario.components, cells, strict=True):
        start = certain(component, component.start)
        try:
            if part := _stated(scenario, component, cell, today, weeks_since("as_of") or 0):
                parts.append(part)
            elif (installed := weeks_since(role_of_installation(component))) is not None:
                parts.append(Part(INSTALLED, start, installed))
            else:
                parts.append(Part(BLANK, start) if was_visited and not cell else Part(UNKNOWN, start, today.week))
        except ValueError as error:
            register.table.problems.append(f"row {register.table.listing.numbers[row]}: {error}")
    has_failed = any(part.way == FAILED for part in parts)
    due = min(max(-(weeks_since("end") or 0), 0), scenario.weeks) if has_failed else 0
    return Turbine(name, parts, weeks_since("date") or 0, due)


def _stated(scenario: WholeScenario, component: Component, cell: str, today: Today, weeks: int) -> Part | None:
    """What a cell says of its part, if anything. Chances are from so many `weeks` ago, unless they say."""
    key = key_of(cell)
    for condition in component.conditions:
        if cell and key == key_of(condition):
            return Part(SEEN, certain(component, condition))
    failures = [(at, each) for at, (owner, each) in enumerate(scenario.failures) if owner is component]
    names = [each.name for each in component.failures]
    if cell and (meant := [(at, each) for at, each in failures if key in (key_of(each.name), FAILED)]):
        if len(meant) > 1:
            raise ValueError(f"{component.name} has several failures; say which of {listed(names, 'or')}")
        return Part(FAILED, certain(component, meant[0][1].to), failure=meant[0][0])
    if "%" in cell:
        chances, _, day = cell.partition(AT)
        if day and (weeks := (today.date - datetime.date.fromisoformat(day)).days // 7) < 0:
            raise ValueError(f"the chances of {component.name} are from after {today.date}; see --date")
        return Part(CHANCES, read_chances(component, chances), weeks)
    if cell and key not in _NOT_KNOWN:
        choices = [*component.conditions, *(names if len(names) > 1 else [FAILED]), UNKNOWN]
        raise ValueError(unknown(f"condition of {component.name}", cell[:40], choices))
    return None


def _assumed(table: Columns, scenario: WholeScenario, turbines: Sequence[Turbine]) -> Iterator[str]:
    blanks = []
    for at, component in enumerate(scenario.components):
        if count := sum(each.parts[at].way == BLANK for each in turbines):
            start = component.conditions[component.index(component.start)]
            blanks.append(f"{component.name} {start} ({'all' if count == len(turbines) else count})")
    if missing := [
        each.name
        for each in scenario.components
        if not {role_of_part(each), role_of_installation(each)} & {*table.places}
    ]:
        yield f"it has no column for {listed(missing)}"
    if blanks:
        yield f"where a visited turbine's row says nothing, these conditions are assumed: {listed(blanks)}"
    if "date" not in table.places and any(part.way == SEEN for each in turbines for part in each.parts):
        yield "it has no column last_visit, so the conditions that it names are taken as seen today"
