"""Wave heights, from the wind's own table or from other parts of its source."""

import numpy as np
import pandas as pd

from wind_om_env.arrays import Floats
from wind_om_env.errors import WindFileError
from wind_om_env.tables.choosing import Titled
from wind_om_env.tables.numbers import readings
from wind_om_env.tables.times import read_times, stamps_end_intervals, time_columns
from wind_om_env.weather.reading import stations
from wind_om_env.weather.reading.choice import choose_waves

MAX_WAVE = 30.0


def wave_heights(cells: pd.Series, metres: float | None, title: str, assumptions: list[str]) -> Floats:
    heights = readings(cells, metres or 1, MAX_WAVE)
    if metres is None and np.isfinite(heights).any():
        assumptions.append(f'"{title}" states no unit, so it is assumed to be in metres')
    return heights


def waves_apart(
    parts: list[Titled], date_format: str | None, station: str | None, notes: list[str], assumptions: list[str]
) -> tuple[Floats, Floats]:
    """The times and heights in any parts that have waves, as the second file of an ERA5 download has."""
    found = [np.empty((2, 0))]
    for title, table in parts:
        if not ((waves := choose_waves(table)) and (roles := time_columns(table))):
            continue
        places = stations.station_columns(table, [*roles.values(), waves[0]])
        wanted = [waves[0], *roles.values(), *places]
        cells = dict(zip(wanted, table.take(wanted), strict=True))
        times = read_times(
            {role: cells[at] for role, at in roles.items()},
            None if table.attributes else date_format,
            [],
            stamps_end_intervals(table, roles),
        )
        heights = wave_heights(cells[waves[0]], waves[1], table.title(waves[0]), assumptions)
        try:
            kept = stations.choose_rows(
                table, {at: cells[at] for at in places}, times, np.isfinite(heights), station if places else None, 0
            ).kept
        except WindFileError:
            assumptions.append(f'the waves in "{title}" are of other places than the wind, and were not read')
        else:
            found.append(np.array([times[kept], heights[kept]]))
            notes.append(f'its waves are from "{title}"')
    times, heights = np.hstack(found)
    return times, heights
