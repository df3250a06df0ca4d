"""The table of wind among a source's sheets, members or lists."""

import math
from functools import partial
from typing import Any

from wind_om_env.errors import WindFileError
from wind_om_env.tables.choosing import Titled, best_first, joined, tables_in
from wind_om_env.tables.sources import open_sheets
from wind_om_env.tables.table import Table
from wind_om_env.tables.times import is_time_name, time_columns
from wind_om_env.weather.reading import formats, providers
from wind_om_env.weather.reading.choice import height_in_legend
from wind_om_env.weather.reading.labels import column_label, label_of
from wind_om_env.weather.reading.long_tables import widened
from wind_om_env.weather.reading.units import speed_units_in

_HAS_TIME = 1
_HAS_WIND = 2
_HAS_COLUMN = 4
_LISTED = 5


def wind_table(
    source: Any, column: str | None, date_format: str | None, height: float, assumptions: list[str]
) -> tuple[Table, list[Titled]]:
    """Parts with the same columns, such as a file for each year, are joined. All the parts come with it."""
    sheets = open_sheets(source, date_format=date_format)
    tables = _completed(tables_in(sheets, partial(_kind_of, column)), column)
    if len(sheets) == 1:
        return tables[0][1], tables
    (title, first), *rivals = sorted(
        best_first(tables, partial(_fit, column)), key=lambda each: _distance(each[1], height)
    )
    fit = _fit(column, first)
    rivals = rivals if fit > _HAS_WIND and fit & _HAS_TIME else []
    twins = [each for each in rivals if _meaning(each[1]) == _meaning(first)]
    if others := [name for name, table in rivals if _meaning(table) != _meaning(first)]:
        names = ", ".join(f'"{name}"' for name in others[:_LISTED]) + (" and more" if len(others) > _LISTED else "")
        assumptions.append(f"it also has wind in {names}, with other columns or units, and that was not read")
    read = f'"{title}" and {len(twins)} more with the same columns were' if twins else f'"{title}" was'
    first.notes.append(f"of its {len(sheets)} sheets, {read} read")
    return joined([(title, first), *twins]) if twins else first, tables


def _kind_of(column: str | None, cell: str) -> str | None:
    if cell == column or (len(cell) < 80 and label_of(cell).kind is not None):
        return "wind"
    return "time" if is_time_name(cell) else None


def _completed(tables: list[Titled], column: str | None) -> list[Titled]:
    """With what the recognisers know of them, and with a column for each wind variable."""
    found = []
    faults = []
    for title, table in tables:
        if table.sample:
            formats.name_unnamed_columns(table)
            providers.explain(table)
        try:
            found.append((title, widened(table, column)))
        except WindFileError as fault:
            faults.append(fault)
    if faults and not any(_fit(column, table) >= _HAS_WIND for _, table in found):
        raise faults[0]
    return found


def _fit(column: str | None, table: Table) -> int:
    has_wind = any(column_label(table, at).kind in ("speed", "east") for at in range(len(table.names)))
    return _HAS_COLUMN * (column in table.names) + _HAS_WIND * has_wind + _HAS_TIME * bool(time_columns(table))


def _distance(table: Table, height: float) -> float:
    """From the nearest height that a self-describing file states. In other files a summary may pass for the wind."""
    if not table.attributes:
        return 0
    labels = [column_label(table, at) for at in range(len(table.names))]
    stated = [label.height for label in labels if label.kind in ("speed", "east") and label.height]
    winds = [name for name, label in zip(table.names, labels, strict=True) if label.kind in ("speed", "east")]
    for name in {table.attributes[name].heights for name in winds if name in table.attributes} & {*table.names}:
        stated += table.take([table.names.index(name)])[0].dropna().unique().tolist()
    return min((abs(each - height) for each in stated), default=math.inf)


def _meaning(table: Table) -> tuple[object, ...]:
    """What must agree before rows can be joined."""
    labels = [label for at in range(len(table.names)) if (label := column_label(table, at)).kind]
    return table.names, labels, speed_units_in(" ; ".join(table.legend)), height_in_legend(table)
