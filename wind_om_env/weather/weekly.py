"""Weekly means of hourly series. A missing hour is NaN, and is left out of every mean and window."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.weather.record import WEEKS_PER_YEAR, WindRecord

HOURS_PER_WEEK = 168
SMOOTHING_WEEKS = 2


class WeeklyMeans(NamedTuple):
    """`seasonal` is pooled over the years and smoothed, (52,); `by_year` is as it was, (years, 52). NaN: no data."""

    seasonal: Floats
    by_year: Floats


def years_of(record: WindRecord) -> range:
    years, _ = record.calendar
    return range(years[0], years[-1] + 1)


def weekly_means(record: WindRecord, hourly: Floats, smooth: bool = True) -> WeeklyMeans:
    years, weeks = record.calendar
    valid = np.isfinite(hourly)
    cell = (years - years[0]) * WEEKS_PER_YEAR + weeks
    cells = len(years_of(record)) * WEEKS_PER_YEAR
    sums = np.bincount(cell, np.where(valid, hourly, 0), cells).reshape(-1, WEEKS_PER_YEAR)
    hours = np.bincount(cell, valid, cells).reshape(-1, WEEKS_PER_YEAR)
    with np.errstate(invalid="ignore"):
        pooled = sums.sum(axis=0) / hours.sum(axis=0)
        by_year = sums / hours
    reach = SMOOTHING_WEEKS if smooth else 0
    return WeeklyMeans(np.mean([np.roll(pooled, shift) for shift in range(-reach, reach + 1)], axis=0), by_year)


def empty_weeks(record: WindRecord, hourly: Floats) -> list[int]:
    """The weeks of the year for which no year has a reading."""
    _, weeks = record.calendar
    return np.flatnonzero(np.bincount(weeks, np.isfinite(hourly), WEEKS_PER_YEAR) == 0).tolist()


def blocked_hours(limits: Iterable[tuple[Floats, float]], window_hours: int) -> Floats:
    """1 for each hour from which some series passes its limit within the window, else 0."""
    checks = [(series > limit, np.isnan(series)) for series, limit in limits]
    exceeded, missing = np.any(checks, axis=0)
    exceeded_so_far = np.cumsum(np.concatenate([[False], exceeded, np.zeros(window_hours - 1, bool)]))
    return np.where(missing, np.nan, exceeded_so_far[window_hours:] > exceeded_so_far[:-window_hours])


def short_of_windows(blocked: Floats, windows: int, window_hours: int) -> Floats:
    """1 for each hour from which fewer windows than that start within a week, else 0.

    None of them overlaps another, and each is as early as it can be.
    """
    hours = np.arange(len(blocked))
    next_open = _next_open(blocked)
    start = next_open[:-1]
    for _ in range(windows - 1):
        start = next_open[np.minimum(start + window_hours, len(blocked))]
    return np.where(np.isnan(blocked), np.nan, start >= hours + HOURS_PER_WEEK)


def hours_to_wait(blocked: Floats) -> Floats:
    """From each hour to the next open one. It is not known where the record breaks off first."""
    hours = np.arange(len(blocked))
    next_open = _next_open(blocked)[:-1]
    next_gap = _next_open(np.isfinite(blocked).astype(float))[:-1]
    return np.where(next_open < next_gap, next_open - hours, np.nan)


def _next_open(blocked: Floats) -> Ints:
    never = len(blocked) + HOURS_PER_WEEK
    opens = np.where(blocked == 0, np.arange(len(blocked)), never)
    return np.append(np.minimum.accumulate(opens[::-1])[::-1], never)


def spans(numbers: Iterable[int]) -> str:
    """Rising numbers in short, as in "3-7, 9"."""
    values = np.array(list(numbers))
    runs = np.split(values, np.flatnonzero(np.diff(values) != 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs if len(run))
