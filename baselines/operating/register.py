"""The register: a table with a row for each turbine, which says what was last seen of it."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from baselines.fitting.columns import MAX_BYTES, ROLES, Columns, row_numbers
from baselines.fitting.events import EPOCH, LogError, LogOptions
from baselines.fitting.picking import key_of
from baselines.operating.fleet import Entry
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import TableError, unknown
from wind_om_env.scenario.campaign import MAX_TURBINES
from wind_om_env.scenario.settings import MAX_DELAY_WEEKS
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.listing import read_listing
from wind_om_env.tables.sources import open_sheets, reading
from wind_om_env.tables.table import words_of
from wind_om_env.tables.text import listed

#: The key of the scenario's name for each, with the role that `Columns` knows it by.
_DATES = {"lastvisit": "date", "partsdue": "end"}
_FAILED = "failed"
_MOST_ROWS = 2 * MAX_TURBINES
_MOST_TOLD = 20
#: A small number in a column of dates reads as a day in 1900.
_FARTHEST_DAYS = 20_000
#: Nothing but signs; or a sentence, as under a table.
_REMARK = r"\W+|.*: .*|(?:\S+ ){4,}.*"
_NO_DATE = ("", "-", "–", "n/a", "na", "none")


def read_register(
    source: Any, scenario: WholeScenario, today: datetime.date, options: LogOptions
) -> tuple[tuple[Entry, ...], list[str]]:
    """Its turbines, and notes on what was assumed. All its faults are told at once."""
    with reading(source, LogError):
        table = _opened(source, scenario, options)
        names = table.cells("turbine").str.replace(r"^'(?=[-=+@])", "", regex=True)  # As our own CSV guards a name.
        is_turbine = _turbines_rows(table)
        rows = np.flatnonzero(is_turbine)
        if not 0 < len(rows) <= MAX_TURBINES:
            raise TableError(f"has {len(rows):,} turbines; a register needs from 1 to {MAX_TURBINES:,}")
        numbers = np.array(table.listing.numbers)
        for key, own in names[rows].groupby(names[rows].map(key_of)):
            if not key or len(own) > 1:
                fault = f'"{own.iloc[0]:.40}" is listed more than once' if key else "no turbine is named"
                table.problems.append(f"{row_numbers(numbers[own.index])}: {fault}")
        visited, due = (_days_after(table, role, today, is_turbine) for role in _DATES.values())
        if (visited > 0).any():
            table.problems.append(f"{row_numbers(numbers[visited > 0])}: last_visit is after {today}; see --date")
        entries = []
        for row in rows.tolist():
            seen, failures = _findings(table, scenario, row)
            since = min(math.floor(-visited[row] / 7), MAX_DELAY_WEEKS)
            weeks = min(max(math.ceil(due[row] / 7), 0), scenario.weeks) if failures else 0
            entries.append(Entry(names[row], seen, since, failures, weeks))
        if len(table.problems) > _MOST_TOLD:
            table.problems[_MOST_TOLD:] = [f"And {len(table.problems) - _MOST_TOLD:,} more"]
        table.check()
        is_running = np.isin(
            np.arange(len(names)), [row for row, each in zip(rows, entries, strict=True) if not each.failures]
        )
        table.tell_of(is_running & (due != 0), "parts_due is ignored where nothing has failed")
    notes = [*table.listing.notes, *_assumed(table, scenario, is_turbine)]
    return tuple(entries), [f"The register: {note}." for note in notes]


def _opened(source: Any, scenario: WholeScenario, options: LogOptions) -> Columns:
    roles = _DATES | {key_of(each.name): _role(each) for each in scenario.components}
    renamed = {key_of(theirs): key_of(ours) for theirs, ours in options.rename.items()}

    def role_of(name: str) -> str | None:
        key = renamed.get(key_of(name), key_of(name))
        is_turbine = key == "turbine" or re.fullmatch("|".join(ROLES["turbine"]), words_of(name[:40]))
        return roles.get(key, "turbine" if is_turbine else None)

    listing = read_listing(open_sheets(source, MAX_BYTES), lambda name: bool(role_of(name)), _MOST_ROWS)
    table = Columns(listing, options)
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


def _role(component: Component) -> str:
    return f"component {component.name}"


def _days_after(table: Columns, role: str, today: datetime.date, rows: Flags) -> Floats:
    """A blank is today."""
    if role not in table.places:
        return np.zeros(len(rows))
    is_given = rows & ~table.cells(role).str.lower().isin(_NO_DATE).to_numpy()
    days = np.floor(table.times(role)) - (today - EPOCH).days
    if (unread := is_given & ~(np.abs(days) < _FARTHEST_DAYS)).any():
        table.unreadable(role, unread)
    return np.where(is_given & ~unread, days, 0)


def _findings(table: Columns, scenario: WholeScenario, row: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The conditions last seen, and the failures."""
    seen = []
    failures = []
    first = 0
    for component in scenario.components:
        place = table.places.get(_role(component))
        cell = "" if place is None else table.listing.rows[row][place]
        names = [each.name for each in component.failures]
        conditions = [each for each in component.conditions if key_of(each) == key_of(cell)]
        failed = [at for at, name in enumerate(names) if key_of(cell) in (key_of(name), _FAILED)]
        where = f"row {table.listing.numbers[row]}"
        if conditions or not cell:
            seen.append(component.index(conditions[0] if cell else component.start))
        elif len(failed) == 1:
            seen.append(component.index(component.failures[failed[0]].to))
            failures.append(first + failed[0])
        elif failed:
            table.problems.append(f"{where}: {component.name} has several failures; say which of {listed(names, 'or')}")
        else:
            choices = [*component.conditions, *(names if len(names) > 1 else [_FAILED])]
            table.problems.append(f"{where}: {unknown(f'condition of {component.name}', cell[:40], choices)}")
        first += len(names)
    weights = [scenario.visit_index(failure.visit) for _, failure in scenario.failures]
    return tuple(seen), tuple(sorted(failures, key=lambda each: -weights[each]))


def _assumed(table: Columns, scenario: WholeScenario, rows: Flags) -> Iterator[str]:
    blanks = []
    for component in scenario.components:
        if count := int((table.cells(_role(component))[rows] == "").sum()):
            start = component.conditions[component.index(component.start)]
            blanks.append(f"{component.name} {start} ({'all' if count == rows.sum() else count})")
    if blanks:
        yield f"where it says nothing, these conditions are assumed: {listed(blanks)}"
    if "date" not in table.places:
        yield "it has no column last_visit, so all is taken as seen today"
