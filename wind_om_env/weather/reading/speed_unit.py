"""The unit of the wind column: what the file states, and when m/s may be assumed."""

import re

import numpy as np
import pandas as pd

from wind_om_env.arrays import Floats
from wind_om_env.errors import WindFileError, option
from wind_om_env.tables.numbers import as_text
from wind_om_env.tables.table import Table, words_of
from wind_om_env.weather.reading.choice import Wind
from wind_om_env.weather.reading.labels import column_label
from wind_om_env.weather.reading.providers import provider_of_unsaid_unit
from wind_om_env.weather.reading.units import speed_units_in, without_speed_units

_ERA5_COMPONENT = re.compile(r"[uv](?:10|100)|(?:10|100)[uv]|(?:10|100)m_[uv]_component_of_wind", re.I)
_STATES_UNITS = re.compile(r"\bunits?\b|\bwind|\bspeeds?\b", re.I)
_OF_SOMETHING_ELSE = re.compile(r"gust|threshold|limit|cut|rated|max|scale|mean|average", re.I)
_US_UNITS = re.compile(r"° ?f\b|[(\[]f[)\]]|temp\w*_f\b|deg ?f\b|fahrenheit|in ?hg\b|\bimperial\b|\bmiles\b", re.I)
#: Few sites have a higher mean in m/s, at a hub and near the ground. A short record may have caught a windy spell.
_HIGHEST_MEAN = 11.5
_HIGHEST_MEAN_AT_10_M = 9.0
_WINDY_SPELL = 1.15
_LONG_RECORD = 2000
_RARE_WIND = 38.0


def unit_columns(table: Table, wind: Wind) -> list[int]:
    """The columns whose cells give the unit of the wind."""

    def gives_it(column: int) -> bool:
        cells = set(table.cells(column)[:200])
        name = words_of(table.names[column])
        is_named = "unit" in name and any(map(speed_units_in, cells))
        is_bare = 0 < len(cells) < 5 and all(cell and not without_speed_units(cell).strip("()[] ") for cell in cells)
        return (is_named or (is_bare and abs(column - wind.columns[0]) == 1)) and not _OF_SOMETHING_ELSE.search(name)

    return [column for column in range(len(table.names)) if column not in wind.columns and gives_it(column)]


def stated_unit(table: Table, wind: Wind, speeds: pd.Series, unit_cells: list[pd.Series]) -> str | None:
    """The unit in the column's header, its legend or its cells, or else in a column or a line about units."""
    own = {unit for column in wind.columns for unit in column_label(table, column).units}
    if not own and any(map(speed_units_in, table.cells(wind.columns[0])[:50])):
        unit_cells = [as_text(speeds).str.replace(r"^[\d.,]+", "", regex=True)]
    beside = [{unit for cell in as_text(cells).unique() for unit in speed_units_in(cell)} for cells in unit_cells]
    if mixed := next((units for units in beside if len(units) > 1), None):
        raise WindFileError(f"its rows are in different units ({', '.join(sorted(mixed))}); convert them to one")
    lines = [line for line in table.legend if _STATES_UNITS.search(line) and not _OF_SOMETHING_ELSE.search(line)]
    units = own or set().union(*beside, *map(speed_units_in, lines))
    return units.pop() if len(units) == 1 else None


def require_metres_per_second(table: Table, wind: Wind, values: Floats) -> None:
    """Only a plain name is taken as m/s, and only if neither the file nor its `values` hint otherwise."""
    is_era5 = all(_ERA5_COMPONENT.fullmatch(table.names[column]) for column in wind.columns)
    doubt = _hint_in_file(table) or _hint_in_values(values[np.isfinite(values)], wind.label.height)
    if doubt or not (wind.label.is_plain or is_era5):
        raise WindFileError(
            f'"{wind.title(table)}" states no unit{f" ({doubt})" if doubt else ""}; '
            f"pass {option('unit')} m/s, km/h, mph, knots or '0.1 m/s'"
        )


def _hint_in_file(table: Table) -> str | None:
    texts = [*table.names, *(cell for row in table.qualifiers for cell in row), *table.legend]
    if units := {unit for text in texts for unit in speed_units_in(text)} - {"m/s"}:
        return f"the file mentions {', '.join(sorted(units))}"
    if provider := provider_of_unsaid_unit(table):
        return f"its columns are like those of {provider}, which gives wind in several units"
    return "its other columns are in US units" if any(map(_US_UNITS.search, texts)) else None


def _hint_in_values(values: Floats, height: float | None) -> str | None:
    if not len(values):
        return None
    highest = _HIGHEST_MEAN_AT_10_M if height and height <= 10 else _HIGHEST_MEAN
    if values.mean() > highest * (1 if len(values) > _LONG_RECORD else _WINDY_SPELL):
        return f"its mean of {values.mean():.1f} is high for m/s"
    if np.mean(values > _RARE_WIND) > 0.001:
        return f"it reaches {values.max():g}, which is high for m/s"
    if not (values % 1).any() and len(np.unique(values)) > 5:
        return "its whole numbers are usual for km/h, mph and knots"
    return None
