"""From a table to a `Log`. Every row is used, or counted in a note, or is an error that names it."""

import datetime
import re
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from baselines.fitting.events import (
    END,
    EVENTS,
    FAILURE,
    READING,
    REPAIR,
    START,
    UNSTATED,
    Event,
    Log,
    LogError,
    LogOptions,
    details_of,
)
from wind_om_env.errors import TableError, one_of, option, unknown
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.listing import Listing, read_listing
from wind_om_env.tables.sources import name_of, open_sheets, reading
from wind_om_env.tables.table import words_of
from wind_om_env.tables.text import folded
from wind_om_env.tables.times import read_days

MAX_ROWS, MAX_BYTES = 1_200_000, 100_000_000
IGNORE = "ignore"
#: For each column, its own name and then others that it goes by.
_COLUMNS = {
    "turbine": ("turbine", r"(?:wind )?(?:turbine|wtg|wt|wec|asset|unit|machine)(?: (?:id|name|no|nr|number|code))?"),
    "date": ("date", r"(?:(?:event|failure|start|log) )?(?:date|day|date ?time|time ?stamp)(?: utc)?", "time"),
    "event": ("event", r"events|event (?:type|kind|name)"),
    "detail": ("detail", r"details|(?:failure )?mode|result|finding"),
    "component": ("component", r"(?:sub ?)?(?:component|system|assembly)"),
}
_SOUNDS_LIKE_AN_EVENT = re.compile(r"inspect\w*|reading|repair\w*|start\w*|end|service|maintenance|preventive|overhaul")
_EPOCH = datetime.date(1970, 1, 1)


def read_log(source: Any, scenario: Scenario, options: LogOptions) -> Log:
    named = {folded(name) for role, name in options.columns.items() if one_of("column of a log", role, _COLUMNS)}

    def is_name(cell: str) -> bool:
        return folded(cell) in named or (len(cell) < 40 and any(_places([cell], role) for role in _COLUMNS))

    with reading(source, LogError):
        listing = read_listing(open_sheets(source, MAX_BYTES), is_name, MAX_ROWS)
        columns = _columns(listing, options)
        days, seconds = _days(listing, columns, options)
        turbines, notes = _events(listing, columns, days, seconds, scenario, options), listing.notes
    first, last = (_EPOCH + datetime.timedelta(day) for day in (min(days), max(days)))
    return Log(name_of(source), turbines, first, last, notes)


def _places(names: list[str], role: str) -> list[int]:
    for pattern in _COLUMNS[role]:
        if places := [index for index, name in enumerate(names) if re.fullmatch(pattern, words_of(name))]:
            return places
    return []


def _columns(listing: Listing, options: LogOptions) -> dict[str, list[str]]:
    names, chosen = listing.names, dict[str, int]()
    listed = ", ".join(f'"{name:.40}"' for name in names[:12] if name)
    for role in sorted(_COLUMNS, key=lambda role: role not in options.columns):
        if role in options.columns:
            places = [index for index, name in enumerate(names) if folded(name) == folded(options.columns[role])]
        else:
            places = [index for index in _places(names, role) if index not in chosen.values()]
        if len(places) == 1:
            chosen[role] = places[0]
        elif places or role in ("turbine", "date", *options.columns):
            fault = "several columns could be" if places else "no column is known to be"
            raise TableError(f"{fault} the {role}; pass --log-column {role}=NAME with one of {listed}")
    if not listing.rows:
        raise TableError("has no rows")
    if len(names) - 1 in chosen.values():  # Only remarks in a last column may spill over it.
        for row, number in zip(listing.rows, listing.numbers, strict=True):
            if len(row) > len(names):
                raise TableError(
                    f"row {number} has {len(row)} cells, and the header {len(names)}; quote any cell that "
                    f"holds the separator"
                )
    if "event" not in chosen:
        _require_only_failures(listing, chosen)
    if options.component and "component" not in chosen:
        raise TableError(
            f"no column is known to be the component; pass --log-column component=NAME with one of {listed}"
        )
    return {role: [row[index] for row in listing.rows] for role, index in chosen.items()}


def _require_only_failures(listing: Listing, chosen: dict[str, int]) -> None:
    """A log whose column of events has another name must not pass for a list of failures."""
    for index, name in enumerate(listing.names):
        cells = [folded(row[index]) for row in listing.rows[:500]]
        if (
            index != chosen["turbine"]
            and sum(bool(_SOUNDS_LIKE_AN_EVENT.fullmatch(cell)) for cell in cells) > len(cells) / 20
        ):
            raise TableError(
                f'"{name}" seems to hold events; pass --log-column event="{name}", or remove it if every '
                f"row is a failure"
            )
    listing.notes.append("it has no event column, so each row is taken as a failure")


def _days(listing: Listing, columns: dict[str, list[str]], options: LogOptions) -> tuple[list[int], list[float]]:
    cells = pd.Series(columns["date"], dtype="string[pyarrow]")
    days, seconds = read_days(cells, options.date_format, listing.notes)
    if (unread := ~(np.abs(days) < 150_000)).any():
        at = int(unread.argmax())
        raise TableError(
            f'row {listing.numbers[at]}, turbine {columns["turbine"][at]:.40}: "{cells[at]:.40}" is not a date; '
            f"mend or remove the row, or pass {option('date_format')} with a format such as '%d.%m.%Y'"
        )
    return days.astype(int).tolist(), np.nan_to_num(seconds).tolist()


def _events(
    listing: Listing,
    columns: dict[str, list[str]],
    days: list[int],
    seconds: list[float],
    scenario: Scenario,
    options: LogOptions,
) -> dict[str, list[Event]]:
    blank, meaning = [""] * len(days), cache(_Meanings(scenario, options, "event" in columns).of)
    fold, left_out, spellings = cache(folded), Counter[str](), dict[str, str]()
    found: dict[str, list[tuple[Event, float]]] = defaultdict(list)
    wanted = _wanted_component(columns, options, listing.notes)
    cells = (columns.get(role, blank) for role in ("turbine", "event", "detail", "component"))
    for number, day, second, turbine, event, detail, component in zip(
        listing.numbers, days, seconds, *cells, strict=True
    ):
        if not turbine:
            raise TableError(f"row {number} names no turbine; fill it in, as merged cells leave it empty")
        events = found[spellings.setdefault(turbine.casefold(), turbine)]
        if wanted and fold(component) != wanted and (component or "event" not in columns):
            left_out["are of other components"] += 1
            continue
        try:
            kind, index = meaning(event, detail)
        except ValueError as error:
            raise TableError(f"row {number}, turbine {turbine}: {error}") from None
        if kind == IGNORE:
            left_out["were to be ignored"] += 1
        else:
            events.append((Event(number, _EPOCH + datetime.timedelta(day), kind, index), second))
    turbines = {name: _in_order(found[name], left_out) for name in sorted(found)}
    listing.notes.extend(f"{count:,} rows {why}, and were left out" for why, count in left_out.items())
    return turbines


def _wanted_component(columns: dict[str, list[str]], options: LogOptions, notes: list[str]) -> str | None:
    components = {folded(name): name for name in dict.fromkeys(columns.get("component", ())) if name}
    if options.component is None:
        if len(components) > 1:
            notes.append(f"it names {len(components)} components, and all are counted as one; --component picks one")
        return None
    if folded(options.component) not in components:
        raise TableError(unknown("component", options.component, list(components.values())[:30]))
    return folded(options.component)


def _in_order(timed: list[tuple[Event, float]], left_out: Counter[str]) -> list[Event]:
    """By date, and within a date by the time of day if every row has one, or else as they stand."""
    events: list[Event] = []
    for _, group in groupby(sorted(timed, key=lambda each: each[0].day), key=lambda each: each[0].day):
        same_day, jobs = list(group), set()
        for event, second in (
            sorted(same_day, key=lambda each: each[1]) if all(each[1] for each in same_day) else same_day
        ):
            if event.kind in (REPAIR, FAILURE) and (event.kind, event.detail, second) in jobs:
                left_out["repeat a job of the same turbine and date"] += 1
            else:
                jobs.add((event.kind, event.detail, second))
                events.append(event)
    return events


class _Meanings:
    def __init__(self, scenario: Scenario, options: LogOptions, has_events: bool) -> None:
        self._details, self._has_events = details_of(scenario), has_events
        self._rename = {folded(theirs): ours for theirs, ours in options.rename.items()}

    def of(self, event: str, detail: str) -> tuple[str, int]:
        if not self._has_events:
            return FAILURE, UNSTATED
        kind, colon, own_detail = self._rename.get(folded(event), event).partition(":")
        kind, detail = folded(kind), own_detail if colon else self._rename.get(folded(detail), detail)
        if IGNORE in (kind, folded(detail)):
            return IGNORE, UNSTATED
        if kind not in EVENTS:
            raise ValueError(
                f'{unknown("event", event, EVENTS)}, or pass --rename "{event}=ONE_OF_THESE" or "{event}=ignore"'
            )
        if kind in (START, END) or (kind == FAILURE and not detail):
            return kind, UNSTATED
        what, names = self._details[kind]
        if kind == READING and not names:
            raise ValueError(
                "it is a reading, but the scenario has no [monitor]; use one that has, or pass --rename reading=ignore"
            )
        if detail in names:
            return kind, list(names).index(detail)
        for index, name in enumerate(names):
            if folded(detail) in (folded(name), f"{folded(name)} {kind}") or (
                kind == REPAIR and len(names) == 1 and not detail
            ):
                return kind, index
        raise ValueError(f'{unknown(what, detail, names)}, or pass --rename "{detail}=ONE_OF_THESE"')
