"""From a table to a log or a list. Every row is used, or counted in a note, or is an error that names it."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from baselines.fitting.columns import Columns, open_columns
from baselines.fitting.events import (
    END,
    EPOCH,
    EVENTS,
    FAILURE,
    IGNORE,
    READING,
    REPAIR,
    START,
    UNSTATED,
    Event,
    Log,
    LogError,
    LogOptions,
)
from baselines.fitting.lists import FailureList, day_of, read_list
from baselines.kinds.gearbox.fitting.spells import details_of
from wind_om_env.errors import TableError, unknown
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.sources import name_of, reading
from wind_om_env.tables.text import folded, key_of

_FOR_LISTS = ("where", "commissioned", "turbines", "age_unit", "age_of")


def read_table(source: Any, scenario: Scenario, options: LogOptions) -> Log | FailureList:
    """A table with a column of events is a log, and any other a list."""
    with reading(source, LogError):
        table = open_columns(source, options)
        if "event" not in table.places or "age" in table.places or any(vars(options)[key] for key in _FOR_LISTS):
            return read_list(table, None)
        return _log(name_of(source), table, scenario)


def as_log(source: str, failures: FailureList) -> Log:
    """Each turbine starts when it is first observed, fails at each stop, and starts again where the list says."""
    watch = failures.watch
    stops = failures.stops()
    turbines = [[Event(0, day_of(first), START, UNSTATED)] for first in watch.first]
    for turbine, start, end, row, restart in zip(*stops, failures.restarts(stops, 0), strict=True):
        turbines[turbine].append(Event(row, day_of(start), FAILURE, UNSTATED))
        if not (failures.has_dates and np.isnan(end)):
            turbines[turbine].append(Event(row, day_of(restart), START, UNSTATED))
    for events, last in zip(turbines, watch.last, strict=True):
        events += [Event(0, day_of(last), END, UNSTATED)] if not failures.has_dates else []
    days = day_of(watch.first.min()), day_of(watch.last.max())
    return Log(source, dict(sorted(zip(watch.names, turbines, strict=True))), *days, failures.notes)


def _log(source: str, table: Columns, scenario: Scenario) -> Log:
    for role in ("turbine", *(["component"] if table.options.component else [])):
        if role not in table.places and role not in table.options.columns:
            table.ask_for(role)
    table.check()
    if (unread := np.isnan(times := table.times("date"))).any():
        table.unreadable("date", unread)
    table.check()
    days = np.floor(times).astype(int)
    left_out = Counter[str]()
    turbines = _events(table, days.tolist(), (times - days).tolist(), scenario, left_out)
    return Log(source, turbines, day_of(days.min()), day_of(days.max()), table.listing.notes, len(days), left_out)


def _events(
    table: Columns, days: list[int], seconds: list[float], scenario: Scenario, left_out: Counter[str]
) -> dict[str, list[Event]]:
    listing = table.listing
    options = table.options
    turbine_above = ""
    meaning = cache(_Meanings(scenario, options).of)
    fold = cache(key_of)
    spellings = dict[str, str]()
    found: dict[str, list[tuple[Event, float]]] = defaultdict(list)
    wanted = _wanted_component(table.cells("component").unique(), options, listing.notes)
    cells = (table.cells(role) for role in ("turbine", "event", "detail", "component"))
    for number, day, second, turbine, event, detail, component in zip(
        listing.numbers, days, seconds, *cells, strict=True
    ):
        if not (turbine := turbine or turbine_above):
            raise TableError(f"row {number} names no turbine; pass --fill-down if a blank repeats the name above")
        turbine_above = turbine if options.fill_down else ""
        events = found[spellings.setdefault(turbine.casefold(), turbine)]
        if wanted and fold(component) != wanted and component:
            left_out["are of other components"] += 1
            continue
        try:
            kind, index = meaning(event, detail)
        except ValueError as error:
            raise TableError(f"row {number}, turbine {turbine}: {error}") from None
        if kind == IGNORE:
            left_out["were to be ignored"] += 1
        else:
            events.append((Event(number, EPOCH + datetime.timedelta(day), kind, index), second))
    turbines = {name: _in_order(found[name], left_out) for name in sorted(found)}
    listing.notes.extend(f"{count:,} rows {why}, and were left out" for why, count in left_out.items())
    return turbines


def _wanted_component(names: Sequence[str], options: LogOptions, notes: list[str]) -> str | None:
    components = {key_of(name): name for name in names if name}
    if options.component is None:
        if len(components) > 1:
            notes.append(f"it names {len(components)} components, and all are counted as one; --component picks one")
        return None
    if key_of(options.component) not in components:
        raise TableError(unknown("component", options.component, list(components.values())[:30]))
    return key_of(options.component)


def _in_order(timed: list[tuple[Event, float]], left_out: Counter[str]) -> list[Event]:
    """By date, and within a date by the time of day if every row has one, or else as they stand."""
    events: list[Event] = []
    for _, group in groupby(sorted(timed, key=lambda each: each[0].day), key=lambda each: each[0].day):
        same_day = list(group)
        jobs = set()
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
    def __init__(self, scenario: Scenario, options: LogOptions) -> None:
        self._details = details_of(scenario)
        self._rename = {folded(theirs): ours for theirs, ours in options.rename.items()}

    def of(self, event: str, detail: str) -> tuple[str, int]:
        kind, colon, own_detail = self._rename.get(folded(event), event).partition(":")
        kind = folded(kind)
        detail = own_detail if colon else self._rename.get(folded(detail), detail)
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
