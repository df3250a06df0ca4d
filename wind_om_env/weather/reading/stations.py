"""Several turbines, stations or heights in one table. They are never averaged unasked."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import WindFileError, option
from wind_om_env.tables.numbers import as_numbers, as_text
from wind_om_env.tables.table import Table, words_of
from wind_om_env.tables.times import HOUR
from wind_om_env.weather.reading.units import FOOT

ALL = "all"
_STATION = re.compile(
    r"(?:(?:wind|observation|obs|wmo|midas) )?(?:turbine|turb|wtg|wec|wea|station|stn|site|mast|location|asset|device"
    r"|plant|buoy|anlage|havaintoasema|source id|src id|name|id|part)(?: ?(?:id|name|no|nr|number|code))?"
    r"|lat|latitude|lon|long|longitude"
)
_HEIGHT = re.compile(r"(?:measurement |sensor )?(?:height|z)(?: above ground| agl)?(?: m| ft)?|level m")
#: A station has at least so many rows on average; a column with more values than that counts the rows.
_FEWEST_ROWS = 3
_LISTED = 12
_MOST_COLUMNS = 40


class Rows(NamedTuple):
    kept: Flags
    height: float | None = None


def station_columns(table: Table, others: Collection[int]) -> list[int]:
    """Those that their names mark, with any column of heights last. A series that names its heights has no others."""
    names = {column: words_of(name) for column, name in enumerate(table.names) if column not in others}
    described = [table.attributes[table.names[column]] for column in others if table.names[column] in table.attributes]
    own = [table.names.index(said.heights) for said in described if said.heights and said.heights in table.names]
    heights = own[:1] or [column for column, name in names.items() if _HEIGHT.fullmatch(name)]
    return [*(column for column, name in names.items() if _STATION.fullmatch(name)), *heights]


def choose_rows(
    table: Table, columns: dict[int, pd.Series], times: Floats, usable: Flags, station: str | None, height: float
) -> Rows:
    """The rows of the `station`, at the height that is nearest `height`."""
    labels = {column: as_text(cells) for column, cells in columns.items()}
    heights = {at: labels.pop(at) for at in columns if not _STATION.fullmatch(words_of(table.names[at]))}
    kept = np.ones(len(times), bool)
    if station is not None and station.lower() != ALL:
        kept = _rows_of(table, labels, station)
    elif station is not None:
        table.notes.append("its stations are averaged, as asked")
    for column, cells in labels.items() if station is None or station.lower() != ALL else ():
        if _share_hours(cells, times, usable & kept):
            raise _which(table, labels, column, kept)
    for column, cells in heights.items():
        metres = as_numbers(cells) * (FOOT if words_of(table.names[column]).endswith(" ft") else 1)
        levels = np.unique(metres[usable & kept & (metres > 0)])[::-1]
        if len(levels) > 1 and _share_hours(cells, times, usable & kept):
            nearest = float(levels[np.abs(levels - height).argmin()])
            table.notes.append(f"of its {len(levels)} heights, {nearest:g} m is nearest {height:g} m")
            return Rows(kept & (metres == nearest), nearest)
        if len(levels) == 1 and table.attributes:  # Only a file that describes itself is known to mean the sensor's.
            return Rows(kept, float(levels[0]))
    return Rows(kept)


def ask_if_a_column_parts(table: Table, others: Collection[int], times: Floats, usable: Flags) -> None:
    """Where rows disagree about a time, a column of any name may tell their stations apart."""
    if any(words_of(name) == "report type" for name in table.names):
        return  # An airport's hourly and synoptic reports can share a minute.
    for column, cells in _other_columns(table, others).items():
        pairs = pd.DataFrame({"station": cells[usable].array, "time": times[usable]})
        few = pairs["station"].nunique() <= 2 * pairs["time"].value_counts().max()
        if few and pairs.duplicated().mean() < 0.01:
            raise _which(table, {column: cells}, column, usable)


def _other_columns(table: Table, others: Collection[int]) -> dict[int, pd.Series]:
    few = [
        at for at in range(len(table.names)) if at not in others and len(set(table.cells(at))) <= len(table.sample) / 2
    ]
    few = few[:_MOST_COLUMNS]
    return dict(zip(few, map(as_text, table.take(few)), strict=True)) if few else {}


def _rows_of(table: Table, labels: dict[int, pd.Series], station: str) -> Flags:
    def among(labels: dict[int, pd.Series]) -> Flags | None:
        wanted = station.strip().casefold()
        for cells in [*labels.values(), *([_places(table, labels)] if labels else [])]:
            names = cells.unique()
            if chosen := [n for n in names if n == station] or [n for n in names if n.casefold() == wanted]:
                return cells.isin(chosen).to_numpy(bool)
        return None

    if (rows := among(labels)) is not None or (rows := among(_other_columns(table, labels))) is not None:
        return rows
    known = f"choose from {_listed(_places(table, labels))}" if labels else "no column names its stations"
    raise WindFileError(f'no row is of the station "{station}"; {known}')


def _share_hours(cells: pd.Series, times: Floats, rows: Flags) -> bool:
    """Whether some hour has rows of two stations, which its mean would mix."""
    stations, names = pd.factorize(cells[rows])
    if not 1 < len(names) <= rows.sum() / _FEWEST_ROWS:
        return False
    hours = times[rows] // HOUR
    order = np.argsort(hours, kind="stable")
    mixed = np.unique(hours[order][1:][(np.diff(hours[order]) == 0) & (np.diff(stations[order]) != 0)])
    return len(mixed) > len(names)  # Downloads that follow each other may share an hour at each seam.


def _places(table: Table, labels: dict[int, pd.Series]) -> pd.Series:
    """A name for each row's station: that of the column with most names, or its latitude and longitude."""
    position = [cells for at, cells in labels.items() if words_of(table.names[at]).startswith(("lat", "lon"))]
    named = [cells for cells in labels.values() if not any(cells is part for part in position)]
    named += [position[0].str.cat(position[1:], sep=",")] if position else []
    return max(
        named, key=lambda cells: count * (count <= len(cells) / _FEWEST_ROWS) if (count := cells.nunique()) else 0
    )


def _listed(cells: pd.Series) -> str:
    names = cells.unique()
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(f'"{name:.60}"' for name in names[:_LISTED]) + more


def _which(table: Table, labels: dict[int, pd.Series], column: int, rows: Flags) -> WindFileError:
    return WindFileError(
        f'its rows are of several turbines or stations, as "{table.title(column)}" shows; '
        f"pass {option('station')} with one of {_listed(_places(table, labels)[rows])}, "
        f"or {option('station')} {ALL} for their mean"
    )
