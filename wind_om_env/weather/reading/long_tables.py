"""Tables with one variable a row, turned so that each wind variable has a column."""

import re

import numpy as np
import pandas as pd

from wind_om_env.errors import WindFileError, option
from wind_om_env.tables.numbers import as_text
from wind_om_env.tables.table import Table, table_of_frame, words_of
from wind_om_env.tables.times import time_columns
from wind_om_env.weather.reading.labels import column_label, label_of
from wind_om_env.weather.reading.stations import station_columns

_VALUE = re.compile(r"(?:(?:obs|observed|measured|parameter) )?(?:value|val|result|reading|wert|verdi|valeur|valor)")
_VARIABLE = re.compile(
    r"(?:element|param|parameter|variable|var|signal|tag|quantity|metric|channel|datatype)(?: id| name| code)?"
)
_UNIT = re.compile(r"units?|uom|einheit|(?:unit|value) (?:code|unit|of measure)")
_HEIGHT = re.compile(r"level value|(?:sensor|measurement) height(?: m)?")
_QUALITY = re.compile(r"(?:quality|qc|status|flag)(?: code| flag)?")
_MOST_NAMES = 5000
_MOST_VARIABLES = 40
_MOST_COLUMNS = 100


def widened(table: Table, column: str | None) -> Table:
    """The table itself, unless a column names variables of which one is the wind."""
    value = _first(table, _VALUE)
    variable = _variable_column(table)
    if value is None or variable is None or len(table.names) > _MOST_COLUMNS:
        return table
    if any(column_label(table, at).kind for at in range(len(table.names))):
        return table
    cells = pd.DataFrame(dict(enumerate(map(as_text, table.take(range(len(table.names)))))))
    cells["unit"] = "" if (unit := _first(table, _UNIT)) is None else cells[unit]
    cells["height"] = "" if (height := _first(table, _HEIGHT)) is None else cells[height]
    pairs = cells[[variable, "unit"]].drop_duplicates().to_numpy().tolist()
    wanted = {name for name, its_unit in pairs[:_MOST_NAMES] if name == column or label_of(name, (its_unit,)).kind}
    if len({name for name, _ in pairs}) == 1 and (not wanted or column == table.names[value]):
        return table
    if not wanted:
        names = ", ".join(f'"{name:.60}"' for name, _ in pairs[:12])
        raise WindFileError(
            f'no "{table.title(variable)}" is known to be the wind; pass {option("column")} with one of {names}'
        )
    quality = _first(table, _QUALITY)
    shared = [at for at in range(len(table.names)) if at not in (value, variable, unit, height, quality)]
    return _turned(table, cells[cells[variable].isin(wanted)], shared, variable, value, quality)


def _first(table: Table, pattern: re.Pattern[str]) -> int | None:
    return next((at for at, name in enumerate(table.names) if pattern.fullmatch(words_of(name))), None)


def _variable_column(table: Table) -> int | None:
    def names_wind(at: int) -> bool:
        return any(label_of(cell[:80]).kind for cell in set(table.cells(at)[:50]))

    if _first(table, _VALUE) is None:
        return None
    named = _first(table, _VARIABLE)
    return next(filter(names_wind, range(min(len(table.names), _MOST_COLUMNS))), named) if named is None else named


def _turned(
    table: Table, cells: pd.DataFrame, shared: list[int], variable: int, value: int, quality: int | None
) -> Table:
    place = [*time_columns(table).values(), *station_columns(table, (variable, value))]
    keys = list(dict.fromkeys(at for at in place if at in shared))
    # A variable that comes twice for one time and place gets two rows, so that the conflict shows later.
    repeat = cells.groupby([*keys, variable, "height"], sort=False).cumcount()
    row_of = cells.assign(repeat=repeat).groupby([*keys, "repeat"], sort=False).ngroup()
    cells = cells.set_axis(row_of)
    rows = cells[~cells.index.duplicated()]
    columns = [((table.names[at], "", ""), rows[at]) for at in shared if words_of(table.names[at]) != "level unit"]
    groups = cells.groupby([variable, "height"], sort=False)
    if groups.ngroups > _MOST_VARIABLES:
        raise WindFileError(f"it has over {_MOST_VARIABLES} wind variables; keep the rows of one")
    for (name, height), group in groups:
        if len(units := np.unique(group["unit"][group["unit"] != ""].unique())) > 1:
            raise WindFileError(f'"{name}" is in different units ({", ".join(units[:5])}); convert them to one')
        level = f"{height} m" if height else ""
        columns.append(((name, units[0] if len(units) else "", level), group[value]))
        if quality is not None:
            columns.append(((f"{name} quality", "", level), group[quality]))
    frame = pd.concat([each for _, each in columns], axis=1, ignore_index=True).reset_index(drop=True)
    wide = table_of_frame(frame.set_axis(pd.MultiIndex.from_tuples([names for names, _ in columns]), axis=1))
    wide.legend = table.legend
    wide.dropped = table.dropped
    wide.notes = [*table.notes, f'it has one variable a row, named in "{table.title(variable)}"']
    return wide
