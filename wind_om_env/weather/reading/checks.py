"""Whether what was read can be wind."""

import numpy as np

from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import WindFileError, option
from wind_om_env.weather.record import HOUR
from wind_om_env.weather.weekly import HOURS_PER_WEEK

STUCK_CHOICES = ("keep", "drop")
#: In m/s. The windiest station on Earth, Cape Denison, has a yearly mean of about 20.
_LOWEST_MEAN = 0.3
_HIGHEST_MEAN = 22.0
_HIGHEST_MEAN_OF_A_STORM = 30.0
#: So many hours of one reading are no weather. A calm can last longer than any other speed.
_STUCK_HOURS = 24
_CALM_HOURS = 60
_MOST_STUCK = 0.05
_MOST_FLAGS = 4


def require_some_wind(speeds: Floats, title: str) -> None:
    if np.isnan(speeds).all():
        raise WindFileError(f'"{title}" holds no valid speed; pass {option("column")} to read another')


def require_possible_mean(hourly: Floats, title: str, may_be_calm: bool) -> None:
    hours = np.isfinite(hourly).sum()
    mean = np.nanmean(hourly)
    highest = _HIGHEST_MEAN if hours > 4 * HOURS_PER_WEEK else _HIGHEST_MEAN_OF_A_STORM
    if mean > highest or (mean < _LOWEST_MEAN and hours >= _STUCK_HOURS and not may_be_calm):
        raise WindFileError(
            f'"{title}" would average {mean:.2g} m/s, which no site does; check {option("column")} and {option("unit")}'
        )


def require_no_flags(readings: Floats, title: str) -> None:
    """`readings` are in the file's own unit."""
    values = readings[np.isfinite(readings)]
    if len(values) >= 2 * _STUCK_HOURS and values.max() < 10 and not (values.round(6) % 1).any():
        codes = np.unique(values.round())
        if 1 < len(codes) <= _MOST_FLAGS:
            raise WindFileError(
                f'"{title}" holds only {", ".join(f"{code:g}" for code in codes)}, which look like flags; '
                f"pass {option('column')} to read another, or --stuck keep if these are the speeds"
            )


def without_stuck(hourly: Floats, start: np.datetime64, choice: str | None, title: str, said: list[str]) -> Floats:
    """A little is kept, with a warning. More is for the user to settle."""
    stuck = _stuck_hours(hourly)
    if not stuck.any() or choice == "keep":
        return hourly
    first = stuck.argmax()
    count = int(stuck.sum())
    hours = int(np.isfinite(hourly).sum())
    finding = (
        f'"{title}" looks stuck in {count:,} of its {hours:,} hours, first at {hourly[first]:.3g} m/s '
        f"from {(start + HOUR * first).astype('datetime64[m]')}"
    )
    if count == hours:
        raise WindFileError(
            f"{finding}; pass {option('column')} to read another, or --stuck keep if a steady wind is meant"
        )
    if choice is None and count > _MOST_STUCK * hours:
        raise WindFileError(f"{finding}; pass --stuck drop to leave those hours out, or --stuck keep")
    said.append(f"{finding}; those hours are {'left out' if choice else 'kept, and --stuck drop leaves them out'}")
    return np.where(stuck, np.nan, hourly) if choice else hourly


def _stuck_hours(hourly: Floats) -> Flags:
    measured = np.isfinite(hourly)
    values = hourly[measured]
    runs = np.cumsum(np.abs(np.diff(values, prepend=values[0])) > 1e-9)
    stuck = measured.copy()
    stuck[measured] = np.bincount(runs)[runs] >= np.where(values == 0, _CALM_HOURS, _STUCK_HOURS)
    return stuck
