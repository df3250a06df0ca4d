"""Registers that we write: an empty one, and one from a fit, which keeps what a user has typed."""

import datetime
import math
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from baselines.fitting.doubts import OPEN_DOUBT
from baselines.fitting.events import LogError, LogOptions
from baselines.fitting.lists import day_of
from baselines.kinds.whole.fitting.result import WholeFit
from baselines.operating.chances import AT, chances_text
from baselines.operating.parts import UNKNOWN
from baselines.operating.register_table import Register, open_register, role_of_installation, role_of_part
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.sources import reading
from wind_om_env.tables.text import key_of, plural

Cells = dict[str, Any]
_MOST_TOLD = 12


class Written(NamedTuple):
    rows: list[Cells]
    notes: list[str]


def register_help(scenario: WholeScenario) -> str:
    part = scenario.components[0]
    return (
        f"For each part, enter the condition seen at last_visit, or failed, or chances on the day as_of, such as "
        f"{part.conditions[0]} 60% / {part.conditions[-1]} 40%. If nobody has looked, enter unknown, and any day on "
        f"which it went in under {part.name}_installed."
    )


def empty_register(scenario: WholeScenario, turbines: int) -> list[Cells]:
    rows = [_blank_row(scenario, f"T{number + 1:02}") for number in range(turbines)]
    rows[0]["help"] = register_help(scenario)
    return rows


def fitted_register(fit: WholeFit, path: Path, options: LogOptions) -> Written:
    """Any register at the path is brought up to date. Its cells that are newer than the list's word on a part stay."""
    scenario = fit.scenario
    in_order = sorted(enumerate(fit.today.turbines), key=lambda each: _natural_order(each[1]))
    rows = {name: _fitted_row(fit, at) for at, name in in_order}
    notes = [
        f"{name} stands. Its {component.name} is entered as {rows[name][_column(component)]}, with parts_due on "
        f"{rows[name]['parts_due']} by the base's lead_weeks. Correct those if you know better."
        for name, failed in fit.standing.items()
        for component in scenario.components
        if component.name in failed
    ][:_MOST_TOLD]
    if not (path.is_file() and path.stat().st_size):
        return Written(_with_doubts(list(rows.values()), fit), notes)
    with reading(path, LogError):
        register = open_register(path, scenario, options)
        register.table.check()
    places = {key_of(name): at for at, name in enumerate(fit.today.turbines)}
    merged = []
    changes = _Changes([], [])
    for name, row in zip(register.names, register.rows, strict=True):
        cells = _as_typed(register, scenario, name, row)
        if (at := places.get(key_of(name))) is not None:
            _update(cells, rows.pop(fit.today.turbines[at]), fit, at, changes)
        merged.append(cells)
    notes.append(
        f"In {path.name}, {plural(len(changes.kept), 'typed cell')} stayed, the chances of the others were worked out "
        f"again, and {plural(len(rows), 'turbine')} joined."
    )
    if changes.replaced:
        more = f"; and {len(changes.replaced) - _MOST_TOLD:,} more" if len(changes.replaced) > _MOST_TOLD else ""
        notes.append(f"The list has later word on these: {'; '.join(changes.replaced[:_MOST_TOLD])}{more}.")
    return Written(_with_doubts([*merged, *rows.values()], fit), notes)


def _natural_order(name: str) -> str:
    """So that T2 comes before T10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name.casefold())


def _with_doubts(rows: list[Cells], fit: WholeFit) -> list[Cells]:
    """The first row's help tells of the last fit's alone."""
    kept = (rows[0].get("help") or "").partition(OPEN_DOUBT)[0].strip()
    if fit.doubts or "help" in rows[0]:
        rows[0]["help"] = " ".join([kept, *fit.review.warnings]).strip() or None
    return rows


class _Changes(NamedTuple):
    kept: list[str]
    replaced: list[str]


def _column(component: Component) -> str:
    """A name that reads as the component's, and is not that of the turbines' own column."""
    return "turbine." if component.name == "turbine" else component.name


def _blank_row(scenario: WholeScenario, name: str) -> Cells:
    installed = (f"{each.name}_installed" for each in scenario.components)
    columns = [*map(_column, scenario.components), "last_visit", "parts_due", "as_of", *installed]
    return {"turbine": name} | dict.fromkeys(columns)


def _fitted_row(fit: WholeFit, at: int) -> Cells:
    cells = _blank_row(fit.scenario, fit.today.turbines[at]) | {"as_of": fit.today.day}
    for component in fit.scenario.components:
        column = _column(component)
        if (own := fit.today.parts.get(component.name)) is None:
            cells[column] = UNKNOWN
        elif own.failures[at] == NO_FAILURE:
            cells[column] = chances_text(component, own.beliefs[at])
        else:
            cells[column] = component.failures[own.failures[at]].name if len(component.failures) > 1 else "failed"
            cells["parts_due"] = max(day_of(own.parts_due[at]), cells["parts_due"] or datetime.date.min)
    return cells | {"fit_mark": _marks(cells, map(_column, fit.scenario.components))}


def _marks(cells: Cells, columns: Iterable[str]) -> str:
    """A short digest of each cell that a fit wrote, by which the next fit tells them from typed ones."""
    return "".join(f"m{zlib.crc32(f'{column}={cells[column]}'.encode()) % 16**5:05x}" for column in columns)


def _as_typed(register: Register, scenario: WholeScenario, name: str, row: int) -> Cells:
    """Under our names for the columns that we know, and with the user's own columns last."""
    table = register.table
    roles = {"last_visit": "date", "parts_due": "end", "as_of": "as_of", "fit_mark": "fit_mark", "help": "help"}
    for component in scenario.components:
        roles[_column(component)] = role_of_part(component)
        roles[f"{component.name}_installed"] = role_of_installation(component)
    cells = _blank_row(scenario, name)
    for column, role in roles.items():
        if role in register.days:
            cells[column] = None if math.isnan(day := register.days[role][row]) else day_of(day)
        elif role in table.places:
            cells[column] = register.cell(role, row) or None
    for place, column in enumerate(table.listing.names):
        if place not in table.places.values():
            cells[f"{column} ({place + 1})" if column in cells else column] = table.listing.rows[row][place]
    return cells


def _update(cells: Cells, fitted: Cells, fit: WholeFit, at: int, changes: _Changes) -> None:
    ours = []
    keeps_as_of = keeps_parts_due = False
    for component in fit.scenario.components:
        column = _column(component)
        own = fit.today.parts.get(component.name)
        is_ours = _marks(cells, [column]) in (cells.get("fit_mark") or "")
        typed = "" if is_ours or key_of(cells[column] or UNKNOWN) == UNKNOWN else cells[column]
        day = cells["as_of" if "%" in typed else "last_visit"] if typed else cells[f"{component.name}_installed"]
        has_word = own is not None and not math.isnan(own.last_row_days[at])
        is_outdated = day and own and has_word and day_of(own.last_row_days[at]) >= day
        if own is None or ((typed or day) and not is_outdated):
            cells[column] = cells[column] if typed or (own is None and cells[column]) else UNKNOWN
            changes.kept.extend([column] if typed or day else [])
            keeps_as_of |= "%" in cells[column]
            keeps_parts_due |= key_of(cells[column]) in ("failed", *(key_of(each.name) for each in component.failures))
            continue
        if typed:
            changes.replaced.append(f'{cells["turbine"]}\'s {component.name}, which was "{typed:.40}"')
        keeps_parts_due |= cells[column] == fitted[column] and "%" not in fitted[column]
        cells[column] = fitted[column]
        ours.append(column)
    if not keeps_as_of:
        cells["as_of"] = fitted["as_of"]
    for column in ours:
        if "%" in cells[column] and fitted["as_of"] not in (None, cells["as_of"]):
            cells[column] += f"{AT}{fitted['as_of']}"
    if not (keeps_parts_due and cells["parts_due"]):
        cells["parts_due"] = fitted["parts_due"]
    cells["fit_mark"] = _marks(cells, ours)
