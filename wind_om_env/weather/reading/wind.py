"""From a table to an hourly wind record."""

import numbers
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import WindFileError, option, unknown
from wind_om_env.tables.choosing import Titled
from wind_om_env.tables.numbers import as_text, readings
from wind_om_env.tables.sources import name_of, reading
from wind_om_env.tables.table import Table
from wind_om_env.tables.times import HOUR, read_times, stamps_end_intervals, time_columns
from wind_om_env.weather.reading import checks, choice, flags, formats, hourly, speed_unit, stations
from wind_om_env.weather.reading.parts import wind_table
from wind_om_env.weather.reading.units import SPEED_UNITS, chosen_unit, speed_units_in
from wind_om_env.weather.reading.waves import wave_heights, waves_apart
from wind_om_env.weather.record import WindRecord

MAX_WIND = 75.0


def read_wind(
    source: Any,
    *,
    column: str | None = None,
    unit: str | None = None,
    height: float | None = None,
    date_format: str | None = None,
    hub_height: float = 80,
    station: str | None = None,
    stuck: str | None = None,
) -> WindRecord:
    """Read a wind file, in any of the layouts that the manual lists.

    What the source leaves open is a `WindFileError` that says which argument would settle it.

    Args:
        source: A path, or a pandas `DataFrame`.
        column: The speed's column, by name or by index from 0.
        unit: `"m/s"`, `"km/h"`, `"mph"`, `"knots"` or `"0.1 m/s"`.
        height: That of the readings, in metres.
        date_format: `"day-first"`, `"month-first"`, `"year-first"`, or a format such as `"%d.%m.%Y %H:%M"`.
        hub_height: Among several heights, the one nearest to this is read.
        station: One of several turbines, stations, grid points or members; or `"all"` for their mean.
        stuck: `"keep"` or `"drop"`, for hours in which the reading does not move.

    Returns:
        Hourly means in m/s, at the file's own height.

    Examples:
        >>> mean = read_wind("wind.csv").mean_wind
    """
    if height is not None and not (isinstance(height, numbers.Real) and 0 < float(height) <= 1000):
        raise WindFileError(f"height is {height!r}; it must be in metres, above 0 and at most 1,000")
    if stuck not in (None, *checks.STUCK_CHOICES):
        raise WindFileError(unknown("choice for stuck hours", stuck, checks.STUCK_CHOICES))
    column, station = (None if name is None else str(name) for name in (column, station))
    with reading(source, WindFileError):
        assumptions: list[str] = []
        is_frame = isinstance(source, pd.DataFrame)
        options = _Options(column, unit, height, date_format, height or hub_height, station, stuck, is_frame)
        table, parts = wind_table(source, column, date_format, options.wanted_height, assumptions)
        return _Reading.of(table, options, assumptions).record(name_of(source), parts)


@dataclass(frozen=True)
class _Options:
    column: str | None
    unit: str | None
    height: float | None
    date_format: str | None
    wanted_height: float
    station: str | None
    stuck: str | None
    is_frame: bool


@dataclass
class _Reading:
    """A table, the columns that matter in it, and their cells."""

    table: Table
    options: _Options
    roles: dict[str, int]
    wind: choice.Wind
    waves: tuple[int, float | None] | None
    unit_columns: list[int]
    flag_columns: list[int]
    station_columns: list[int]
    cells: dict[int, pd.Series]
    assumptions: list[str]

    @classmethod
    def of(cls, table: Table, options: _Options, assumptions: list[str]) -> "_Reading":
        if not table.sample:
            raise WindFileError("has no rows")
        roles = time_columns(table)
        if not roles and formats.is_sam_resource(table):
            formats.lift_heights(table)
        elif not roles:
            raise WindFileError(
                "no column gives the time; it needs dates such as 2024-01-31 13:00, or year, month, day and hour"
            )
        wind = choice.choose_wind(table, options.column, options.wanted_height, assumptions)
        waves = choice.choose_waves(table)
        main = [*roles.values(), *wind.columns, *(waves[:1] if waves else ())]
        units = speed_unit.unit_columns(table, wind)
        marks = flags.flag_columns(table, wind, main)
        places = stations.station_columns(table, [*roles.values(), *wind.columns])
        wanted = list(dict.fromkeys([*main, *units, *marks, *places]))
        assumptions.extend(flags.unused_shares(table, wind, wanted))
        cells = dict(zip(wanted, table.take(wanted), strict=True))
        return cls(table, options, roles, wind, waves, units, marks, places, cells, assumptions)

    @property
    def title(self) -> str:
        return self.wind.title(self.table)

    def record(self, source: str, parts: list[Titled]) -> WindRecord:
        unit, is_assumed = self._unit()
        speeds = self._speeds(unit)
        checks.require_some_wind(speeds, self.title)
        times = self._times(speeds)
        rows, kept = self._rows(times, speeds)
        if is_assumed:
            speed_unit.require_metres_per_second(self.table, self.wind, speeds[kept])
        if self.options.stuck != "keep":
            checks.require_no_flags(speeds[kept] / SPEED_UNITS[unit], self.title)
        hourly.require_hourly(times[kept], self.table.notes)

        hours = np.floor(times / HOUR)
        first = hours[kept].min()
        last = hours[kept].max()
        start = np.datetime64(int(first), "h")
        means = hourly.hourly_means(hours[kept] - first, speeds[kept], last - first)
        checks.require_possible_mean(means, self.title, may_be_calm=self.options.stuck == "keep")
        wave_times, heights = self._waves(times, rows.kept, parts)
        waves = hourly.hourly_means(np.floor(wave_times / HOUR) - first, heights, last - first)
        return WindRecord(
            source=source,
            start=start,
            wind=self._without_stuck(means, start),
            waves=None if np.isnan(waves).all() else waves,
            height=self._height(rows.height),
            column=self.title,
            unit=unit,
            assumptions=tuple(self.assumptions),
            notes=tuple(self.table.notes),
            dropped=dict(+self.table.dropped),
        )

    def _unit(self) -> tuple[str, bool]:
        """The unit, and whether it is only assumed."""
        beside = [self.cells[column] for column in self.unit_columns]
        stated = speed_unit.stated_unit(self.table, self.wind, self.cells[self.wind.columns[0]], beside)
        if self.options.unit is not None:
            unit = chosen_unit(self.options.unit)
            if stated not in (None, unit):
                self.assumptions.append(f'"{self.title}" is read in {unit}, as asked, though the file says {stated}')
            return unit, False
        if stated is None:
            self.assumptions.append(
                f'"{self.title}" states no unit, so it is assumed to be in m/s; {option("unit")} sets it'
            )
        return stated or "m/s", stated is None

    def _height(self, of_the_rows: float | None) -> float | None:
        asked = self.options.height
        stated = of_the_rows or self.wind.label.height or choice.height_in_legend(self.table)
        if self.wind.label.is_aloft and not asked:
            raise WindFileError(
                f'"{self.title}" is at a pressure level, which is no height and is mostly far above any turbine; use '
                f"wind at a height, or pass {option('height')} if you know this one's"
            )
        if asked and stated not in (None, asked):
            self.assumptions.append(f"it is taken to be at {asked:g} m, as asked, though the file says {stated:g} m")
        return asked or stated

    def _speeds(self, unit: str) -> Floats:
        columns = [self.cells[column] for column in self.wind.columns]
        if any(speed_units_in(str(cell)) for cell in columns[0].iloc[:50]):  # Cells such as "9 mph".
            columns = [
                as_text(cells).str.replace(r"(\d)\s*[a-zA-Z][a-zA-Z/]+$", r"\1", regex=True) for cells in columns
            ]
        parts = [readings(cells, SPEED_UNITS[unit], MAX_WIND, signed=len(columns) > 1) for cells in columns]
        return np.hypot(*parts) if len(parts) > 1 else parts[0]

    def _times(self, speeds: Floats) -> Floats:
        if not self.roles:
            return formats.sam_times(self.table, self.cells[self.wind.columns[0]])
        parts = {role: self.cells[column] for role, column in self.roles.items()}
        ends = stamps_end_intervals(self.table, self.roles)
        # A self-describing file's times are already read, and the format was for their origin.
        times = read_times(parts, None if self.table.attributes else self.options.date_format, self.table.notes, ends)
        hourly.require_times(times, speeds, list(parts.values()))
        return times

    def _rows(self, times: Floats, speeds: Floats) -> tuple[stations.Rows, Flags]:
        """The rows of the station, and those among them that count."""
        table = self.table
        station = self.options.station
        timed = np.isfinite(times)
        measured = np.isfinite(speeds)
        places = {column: self.cells[column] for column in self.station_columns}
        rows = stations.choose_rows(table, places, times, timed & measured, station, self.options.wanted_height)
        usable = rows.kept & timed & measured
        left_out = table.dropped.copy()
        left_out["no valid time"] += int((rows.kept & ~timed).sum())
        left_out["no valid speed"] += int((rows.kept & timed & ~measured).sum())
        for column in self.flag_columns:
            bad = flags.marked_bad(table, column, self.cells[column], usable, self.assumptions)
            left_out["flagged as bad"] += int(bad.sum())
            usable = usable & ~bad
        if not usable.any():
            raise WindFileError(
                f'"{self.title}" has no valid reading in the rows that are chosen and not flagged as bad'
            )
        if (station or "").lower() != stations.ALL:
            ask = partial(stations.ask_if_a_column_parts, table, self.cells, times, usable)
            usable = hourly.without_repeats(times, speeds, usable, left_out, table.notes, ask)
        table.dropped = left_out
        return rows, usable

    def _waves(self, times: Floats, rows: Flags, parts: list[Titled]) -> tuple[Floats, Floats]:
        if self.waves is None:
            return waves_apart(
                parts, self.options.date_format, self.options.station, self.table.notes, self.assumptions
            )
        column, metres = self.waves
        return times[rows], wave_heights(self.cells[column], metres, self.table.title(column), self.assumptions)[rows]

    def _without_stuck(self, means: Floats, start: np.datetime64) -> Floats:
        answer = self.options.stuck
        if answer is None and self.options.is_frame and np.nanmin(means) == np.nanmax(means):
            # Programs make such a frame to try a steady wind.
            self.assumptions.append(f'"{self.title}" never changes, which is taken to be meant')
            return means
        said = self.table.notes if answer else self.assumptions
        return checks.without_stuck(means, start, answer, self.title, said)
