"""The register: a table with a row for each turbine, which says what is known of it."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.fitting.columns import Columns, row_numbers
from baselines.fitting.events import DAYS_PER_YEAR, LogError, LogOptions
from baselines.fitting.lists import day_number
from baselines.life_calendar import Today
from baselines.operating.chances import AT, read_chances
from baselines.operating.fleet import Fleet
from baselines.operating.parts import BLANK, CHANCES, FAILED, INSTALLED, SEEN, UNKNOWN, Part, Turbine, certain, fleet_of
from baselines.operating.register_table import NOT_KNOWN, Register, open_register, role_of_installation, role_of_part
from wind_om_env.arrays import Flags
from wind_om_env.errors import unknown
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.sources import reading
from wind_om_env.tables.text import key_of, listed

_MOST_TOLD = 20
_MOST_YEARS_DUE = 10


def read_register(source: Any, scenario: WholeScenario, today: Today, options: LogOptions) -> Fleet:
    """All its faults are told at once."""
    with reading(source, LogError):
        register = open_register(source, scenario, options, day_number(today.date))
        table = register.table
        _check_days(register, scenario, today)
        turbines = [
            _turbine(register, scenario, today, *each) for each in zip(register.names, register.rows, strict=True)
        ]
        if len(table.problems) > _MOST_TOLD:
            table.problems[_MOST_TOLD:] = [f"And {len(table.problems) - _MOST_TOLD:,} more"]
        review = table.review()
    running = [
        row for row, each in zip(register.rows, turbines, strict=True) if all(part.way != FAILED for part in each.parts)
    ]
    is_running = np.isin(np.arange(len(table.listing.rows)), running)
    table.tell_of(is_running & np.isfinite(register.days["end"]), "parts_due is ignored where nothing has failed")
    is_late = ~is_running & (register.days["end"] > day_number(today.last_day))
    table.tell_of(is_late, "parts_due is after the life's last day, so the turbine stands to the end")
    notes = [*table.listing.notes, *_assumed(table, scenario, turbines)]
    return replace(fleet_of(scenario, today, turbines, [f"The register: {note}." for note in notes]), review=review)


def _check_days(register: Register, scenario: WholeScenario, today: Today) -> None:
    table = register.table

    def refuse(role: str, rows: Flags, fault: str) -> None:
        if rows.any():
            table.problems.append(f"{row_numbers(np.array(table.listing.numbers)[rows])}: {table.name(role)} {fault}")

    for role, days in register.days.items():
        if role != "end":
            refuse(role, days > day_number(today.date), f"is after {today.date}; see --date")
    latest = day_number(today.date) + _MOST_YEARS_DUE * DAYS_PER_YEAR
    refuse("end", register.days["end"] > latest, f"is over {_MOST_YEARS_DUE} years after {today.date}; check its year")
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
    if cell and key not in NOT_KNOWN:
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
