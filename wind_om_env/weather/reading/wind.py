"""From a table to an hourly wind record."""

import numbers
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import WindFileError
from wind_om_env.tables.numbers import as_text, readings
from wind_om_env.tables.sources import best_table, name_of, open_sheets, reading
from wind_om_env.tables.table import Table
from wind_om_env.tables.times import HOUR, is_time_name, read_times, stamps_end_intervals, time_columns
from wind_om_env.weather.reading import choice, formats, providers, speed_unit
from wind_om_env.weather.reading.labels import label_of
from wind_om_env.weather.reading.units import SPEED_UNITS, chosen_unit, speed_units_in
from wind_om_env.weather.record import WindRecord

MAX_WIND = 75.0
MAX_MEAN_WIND = 30.0
MAX_WAVE = 30.0
MAX_STEP_HOURS = 6
#: Beyond these shares, rows are not slips to leave out but a sign that the file is not understood.
_MOST_BAD_TIMES = 0.05
_MOST_CONFLICTS = 0.1


def read_wind(
    source: Any,
    *,
    column: str | None = None,
    unit: str | None = None,
    height: float | None = None,
    date_format: str | None = None,
    hub_height: float = 80,
) -> WindRecord:
    """Read a wind file or a pandas `DataFrame` as hourly means in m/s, at the file's own height.

    Among several heights the one nearest `hub_height` is read. `column`, `unit`, `height` and `date_format` settle
    what the source leaves open; without them, that is a `WindFileError` which says what to give.
    """
    if height is not None and not (isinstance(height, numbers.Real) and 0 < float(height) <= 1000):
        raise WindFileError(f"height is {height!r}; it must be in metres, above 0 and at most 1,000")
    with reading(source, WindFileError):
        reader = _Reader(
            name_of(source), None if column is None else str(column), unit, height, date_format, hub_height
        )
        return reader.read(best_table(open_sheets(source), reader.kind_of))


@dataclass(frozen=True)
class _Reader:
    source: str
    column: str | None
    unit: str | None
    height: float | None
    date_format: str | None
    hub_height: float

    def kind_of(self, cell: str) -> str | None:
        if cell == self.column or (len(cell) < 80 and label_of(cell).kind is not None):
            return "wind"
        return "time" if is_time_name(cell) else None

    def read(self, table: Table) -> WindRecord:
        if not table.sample:
            raise WindFileError("has no rows")
        formats.name_unnamed_columns(table)
        providers.explain(table)
        roles = time_columns(table)
        if not roles and formats.is_sam_resource(table):
            formats.lift_heights(table)
        elif not roles:
            raise WindFileError(
                "no column gives the time; it needs dates such as 2024-01-31 13:00, or year, month, day and hour"
            )
        wind = choice.choose_wind(table, self.column, self.height or self.hub_height, table.notes)
        waves = choice.choose_waves(table)
        units = speed_unit.unit_columns(table, wind)
        wanted = [*roles.values(), *wind.columns, *(waves[:1] if waves else ()), *units]
        cells = dict(zip(wanted, table.take(wanted), strict=True))

        assumptions: list[str] = []
        unit = self._unit(table, wind, [cells[at] for at in wind.columns], [cells[at] for at in units], assumptions)
        height = self._height(table, wind, assumptions)
        speeds = _speeds([cells[column] for column in wind.columns], unit)
        _require_wind(speeds, wind.title(table))
        if roles:
            parts = {role: cells[column] for role, column in roles.items()}
            times = read_times(parts, self.date_format, table.notes, stamps_end_intervals(table, roles))
            _require_times(times, speeds, [cells[column] for column in roles.values()])
        else:
            times = formats.sam_times(table, cells[wanted[0]])
        wave_heights = readings(cells[waves[0]], waves[1] or 1, MAX_WAVE) if waves else np.array([np.nan])
        has_waves = bool(np.isfinite(wave_heights).any())
        if waves and has_waves and waves[1] is None:
            assumptions.append(f'"{table.title(waves[0])}" states no unit, so it is assumed to be in metres')

        kept = _usable_rows(times, speeds, table.dropped, table.notes)
        hours = np.floor(times / HOUR)
        first, last = hours[kept].min(), hours[kept].max()
        return WindRecord(
            source=self.source,
            start=np.datetime64(int(first), "h"),
            wind=_hourly_means(hours[kept] - first, speeds[kept], last - first),
            waves=_hourly_means(hours - first, wave_heights, last - first) if has_waves else None,
            height=height,
            column=wind.title(table),
            unit=unit,
            assumptions=tuple(assumptions),
            notes=tuple(table.notes),
            dropped=dict(+table.dropped),
        )

    def _height(self, table: Table, wind: choice.Wind, assumptions: list[str]) -> float | None:
        stated = choice.stated_height(table, wind)
        if self.height and stated not in (None, self.height):
            assumptions.append(f"it is taken to be at {self.height:g} m, as asked, though the file says {stated:g} m")
        return self.height or stated

    def _unit(
        self, table: Table, wind: choice.Wind, cells: list[pd.Series], units: list[pd.Series], assumptions: list[str]
    ) -> str:
        stated = speed_unit.stated_unit(table, wind, cells[0], units)
        if self.unit is not None:
            unit = chosen_unit(self.unit)
            if stated not in (None, unit):
                assumptions.append(f'"{wind.title(table)}" is read in {unit}, as asked, though the file says {stated}')
            return unit
        if stated is None:
            speed_unit.require_metres_per_second(table, wind, _speeds(cells, "m/s"))
            assumptions.append(f'"{wind.title(table)}" states no unit, so it is assumed to be in m/s; --unit sets it')
        return stated or "m/s"


def _speeds(columns: list[pd.Series], unit: str) -> Floats:
    if any(speed_units_in(str(cell)) for cell in columns[0].iloc[:50]):  # Cells such as "9 mph".
        columns = [as_text(cells).str.replace(r"(\d)\s*[a-zA-Z][a-zA-Z/]+$", r"\1", regex=True) for cells in columns]
    parts = [readings(cells, SPEED_UNITS[unit], MAX_WIND, signed=len(columns) > 1) for cells in columns]
    return np.hypot(*parts) if len(parts) > 1 else parts[0]


def _require_wind(speeds: Floats, title: str) -> None:
    if np.isnan(speeds).all():
        raise WindFileError(f'"{title}" holds no valid speed; pass --column to read another')
    if (mean := np.nanmean(speeds)) > MAX_MEAN_WIND:
        raise WindFileError(f'"{title}" would average {mean:.0f} m/s, which no site does; check --column and --unit')


def _require_times(times: Floats, speeds: Floats, columns: list[pd.Series]) -> None:
    measured = np.isfinite(speeds)
    unread = measured & np.isnan(times)
    if unread.sum() > max(_MOST_BAD_TIMES * measured.sum(), 3) or unread.sum() == measured.sum():
        example = " ".join(str(cells.iloc[unread.argmax()]).strip() for cells in columns)
        raise WindFileError(
            f'{unread.sum():,} rows have a time that cannot be read, such as "{example:.60}"; '
            "pass --date-format with a format such as '%d.%m.%Y %H:%M'"
        )


def _usable_rows(times: Floats, speeds: Floats, dropped: Counter[str], notes: list[str]) -> Flags:
    """The rows with a time and a speed, without those that only repeat another."""
    timed = np.isfinite(times)
    kept = timed & np.isfinite(speeds)
    dropped["no valid time"] += int((~timed).sum())
    dropped["no valid speed"] += int((timed & ~kept).sum())

    rows = np.flatnonzero(kept)
    if not (np.diff(times[rows]) > 0).all():
        rows = rows[np.lexsort((speeds[rows], times[rows]))]
    steps = np.diff(times[rows])
    repeated = (steps == 0) & (np.diff(speeds[rows]) == 0)
    kept[rows[1:][repeated]] = False
    dropped["repeated"] += int(repeated.sum())

    if conflicts := int(((steps == 0) & ~repeated).sum()):
        if conflicts > max(_MOST_CONFLICTS * len(rows), 3):
            when = np.datetime64(int(times[rows[np.argmax((steps == 0) & ~repeated)]]), "s")
            raise WindFileError(
                f"{conflicts:,} rows give another speed for a time that already has one, first at {when}; "
                "keep one station and one height, with the time of day in every row"
            )
        notes.append(f"{conflicts:,} rows give another speed for a time that already has one, and are averaged with it")
    step = np.median(steps[steps > 0]) / HOUR if (steps > 0).any() else 1
    if step > MAX_STEP_HOURS:
        raise WindFileError(f"its readings are {step:g} hours apart; it needs hourly wind, or at least every 6 hours")
    if step > 1:
        notes.append(f"its readings are {step:g} hours apart, so it misses short spells of high wind")
    return kept


def _hourly_means(hours: Floats, values: Floats, last: float) -> Floats:
    valid = np.isfinite(values) & (hours >= 0) & (hours <= last)
    hour = hours[valid].astype(np.int64)
    with np.errstate(invalid="ignore"):
        return np.bincount(hour, values[valid], int(last) + 1) / np.bincount(hour, minlength=int(last) + 1)
