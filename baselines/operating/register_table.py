"""A register as a table: which column holds what, and which rows are turbines."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from baselines.fitting.clauses import Filter, meeting
from baselines.fitting.columns import MAX_BYTES, ROLES, Columns, counts_of, names_given, row_numbers
from baselines.fitting.doubts import Answer, Doubt
from baselines.fitting.events import IGNORE, LogOptions
from baselines.fitting.groups import doubt_groups, doubt_new_values, each_alone, selection_for
from baselines.fitting.hints import A_TOTAL
from baselines.fitting.odd_names import doubt_names, lacking, unlike
from baselines.operating.parts import FAILED, UNKNOWN
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import TableError, unknown
from wind_om_env.scenario.campaign import MAX_TURBINES
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.listing import read_listing
from wind_om_env.tables.sources import name_of, open_sheets
from wind_om_env.tables.table import is_date, words_of
from wind_om_env.tables.text import folded, key_of

#: Our name for each column but the components', with the role that `Columns` knows it by.
COLUMNS = {"last_visit": "date", "parts_due": "end", "as_of": "as_of", "fit_mark": "fit_mark", "help": "help"}
NOT_KNOWN = (UNKNOWN, "?")
_MOST_ROWS = 2 * MAX_TURBINES
#: A small number in a column of dates reads as a day in 1900, and 1950 is so many days from 1970.
_EARLIEST_DAY = -7305
#: Nothing but signs; or a sentence, as under a table.
_REMARK = r"\W+|.*: .*|(?:\S+ ){4,}.*"
_TURBINES = "turbines"
_NUMBERED = r".*[^\W\d][ _-]?\d{1,3}"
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


def open_register(source: Any, scenario: WholeScenario, options: LogOptions, today: float | None = None) -> Register:
    """What is wrong with its names and dates is left in `table.problems`."""
    table = _opened(source, scenario, options)
    table.today = today
    names = table.cells("turbine").str.replace(r"^'(?=[-=+@])", "", regex=True)  # As our own CSV guards a name.
    is_turbine = _turbines_rows(table, scenario)
    rows = np.flatnonzero(is_turbine)
    if not len(rows):
        table.check()
    if not 0 < len(rows) <= MAX_TURBINES:
        raise TableError(f"has {len(rows):,} turbines; a register needs from 1 to {MAX_TURBINES:,}")
    keys = names[rows].map(key_of)
    is_told_apart = keys[keys != ""].duplicated().any() and _press_for_farms(table, keys)
    for key, own in names[rows].groupby(keys):
        if not key or (len(own) > 1 and not is_told_apart):
            fault = f'"{own.iloc[0]:.40}" is listed more than once' if key else "no turbine is named"
            table.problems.append(f"{row_numbers(np.array(table.listing.numbers)[own.index])}: {fault}")
    return Register(
        table, rows.tolist(), names[rows].tolist(), {role: _days(table, role, is_turbine) for role in table.dated}
    )


def _opened(source: Any, scenario: WholeScenario, options: LogOptions) -> Columns:
    roles = dict(COLUMNS)
    roles |= {f"{each.name}_installed": role_of_installation(each) for each in scenario.components}
    roles |= {each.name: role_of_part(each) for each in scenario.components}
    by_key = {key_of(name): role for name, role in roles.items()}
    renamed = {key_of(theirs): key_of(ours) for theirs, ours in options.rename.items()}
    given = names_given(options)

    def role_of(name: str) -> str | None:
        if key_of(name) in renamed:
            return by_key.get(key := renamed[key_of(name)], "turbine" if key == "turbine" else None)
        return by_key.get(
            key_of(name), "turbine" if re.fullmatch("|".join(ROLES["turbine"]), words_of(name[:40])) else None
        )

    listing = read_listing(
        open_sheets(source, MAX_BYTES), lambda name: bool(role_of(name)) or folded(name) in given, _MOST_ROWS
    )
    dated = ("date", "end", "as_of", *map(role_of_installation, scenario.components))
    table = Columns(listing, options, name_of(source), dated=dated)
    long = [number for row, number in zip(listing.rows, listing.numbers, strict=True) if len(row) > len(listing.names)]
    if long:
        table.problems.append(f"{row_numbers(np.array(long))}: there are more cells than the header has names")
    for ours, theirs in options.columns.items():
        if ours != "turbine" and key_of(ours) not in by_key:
            raise ValueError(unknown("column of a register", ours, ["turbine", *roles]))
        if not table.assign("turbine" if ours == "turbine" else by_key[key_of(ours)], theirs):
            table.check()
    _assign_by_name(table, role_of, {role: name for name, role in roles.items()})
    table.check()
    table.explained |= {at for at, name in enumerate(listing.names) if renamed.get(key_of(name)) == IGNORE}
    if ignored := [f'"{listing.names[place]:.40}"' for place in table.unused() if table.sample(place)]:
        listing.notes.append(f"these columns mean nothing here, and are ignored: {', '.join(ignored)}")
    return table


def _assign_by_name(table: Columns, role_of: Callable[[str], str | None], our_names: Mapping[str, str]) -> None:
    """Of several columns for one role, one that was renamed to it comes first, and one that is ignored last."""
    renamed = set(map(key_of, table.options.rename))
    found: dict[str, list[int]] = defaultdict(list)
    for place, name in enumerate(table.listing.names):
        # A component may itself be called "turbine". Its column is then the second of that name.
        is_first = key_of(name) == "turbine" and not ("turbine" in table.places or found["turbine"])
        role = "turbine" if is_first and "turbine" not in renamed else role_of(name)
        if role and role not in table.places and place not in table.explained:
            found[role].append(place)
    for role, every in found.items():
        places = [at for at in every if at not in table.ignored()] or every * (role == "turbine")
        places = [at for at in places if key_of(table.listing.names[at]) in renamed] or places
        if len(places) > 1:
            table.ask_for(our_names.get(role, role), "several columns could be", places)
        elif places:
            table.places[role] = places[0]
    if not ("turbine" in table.places or found["turbine"]):
        table.ask_for("turbine")


def _turbines_rows(table: Columns, scenario: WholeScenario) -> Flags:
    """An odd row is left out only if its name reads as a total or a remark, and it says nothing of any part."""
    filters = [meeting(table, text) for text in table.options.where]
    rows = np.logical_and.reduce([np.ones(len(table.listing.rows), bool), *(each.rows for each in filters)])
    table.tell_of(~rows, "left out by --where")
    names = table.cells("turbine").where(rows, "")
    is_unlike = unlike(names)
    lacks = lacking(table, names)
    odd = is_unlike | lacks
    is_silent = rows & ~_tell_of_parts(table, scenario) & (table.places["turbine"] not in table.ignored())
    is_silent &= (is_unlike & ~names.str.fullmatch(_NUMBERED) | ~names.str.contains(r"\d")).to_numpy(bool)
    firsts = (next(filter(None, row)) for row in table.listing.rows)
    totals = is_silent & np.array([bool(A_TOTAL.fullmatch(words_of(cell))) for cell in firsts], bool)
    is_bare = np.array([sum(map(bool, row)) == 1 for row in table.listing.rows], bool)
    remarks = (
        is_silent
        & (odd | (2 * is_bare.sum() <= len(is_bare)))
        & is_bare
        & ~totals
        & names.str.fullmatch(_REMARK).to_numpy(bool)
    )
    table.tell_of(totals, "left out as totals")
    table.tell_of(remarks, "left out as remarks")
    left_out = totals | remarks
    doubt_names(table, names, (odd | left_out) & (table.cells("fit_mark") == "").to_numpy(), left_out)
    # The blanks of a row that is doubted already would make a group in every column.
    filters.append(Filter(~(left_out | lacks)))
    settled = {each.place for each in filters if each.clause and each.clause.is_exact}
    doubt_groups(
        table, [place for place in table.unused() if place not in settled], rows & ~(left_out | lacks), _TURBINES
    )
    doubt_new_values(table, filters, table.unused(), _TURBINES)
    return rows & ~left_out


def _tell_of_parts(table: Columns, scenario: WholeScenario) -> Flags:
    """The rows that hold a date, chances, or the name of a condition or a failure."""
    parts = scenario.components
    words = [FAILED, *(name for part in parts for name in (*part.conditions, *(each.name for each in part.failures)))]
    keys = set(map(key_of, words))
    cells = zip(*(table.cells(role) for role in (*table.dated, *map(role_of_part, parts))), strict=True)
    return np.array(
        [any(is_date(cell) or "%" in cell or key_of(cell) in keys for cell in filter(None, row)) for row in cells], bool
    )


def _press_for_farms(table: Columns, keys: pd.Series) -> bool:
    """Whether some column would tell the names that repeat apart. That with fewest values is asked about."""
    cells = {place: table.at(place)[keys.index] for place in table.unused()}
    apart = [
        at
        for at, own in cells.items()
        if own.all() and own.duplicated().any() and not (own + "\n" + keys).duplicated().any()
    ]
    if not apart:
        return False
    place = min(apart, key=lambda at: cells[at].nunique())
    name = table.listing.names[place]
    counts = counts_of(cells[place])
    both = f"{table.title(place)}+{table.title(table.places['turbine'])}"
    selection = selection_for(table, place, "wanted")
    answers = [
        *each_alone(selection, counts, "wanted"),
        Answer("both together name a turbine", LogOptions({"turbine": both})),
    ]
    table.press(
        Doubt(
            name,
            counts,
            f'its names are listed more than once, each time with another "{name:.40}"',
            answers,
            selection,
        )
    )
    return True


def _days(table: Columns, role: str, rows: Flags) -> Floats:
    if role not in table.places:
        return np.full(len(rows), np.nan)
    is_given = rows & ~table.cells(role).str.lower().isin((*_NO_DATE, *NOT_KNOWN)).to_numpy()
    days = np.floor(table.times(role))
    if (unread := is_given & ~(days > _EARLIEST_DAY)).any():
        table.unreadable(role, unread)
    return np.where(is_given & ~unread, days, np.nan)
