"""The times of a NetCDF file, by the CF conventions."""

import datetime
import re
from typing import Any

import numpy as np

from wind_om_env.errors import TableError, option
from wind_om_env.tables.cf_variables import Variables, is_numeric, named_in, said, values_of
from wind_om_env.tables.dates import ORDERS, read_dates
from wind_om_env.tables.delimited import NoTableError

_SINCE = re.compile(r"\s+since\s+", re.I)
#: The conventions put the year first. An origin that may not is read as any other date is.
_LOOSE_ORIGIN = re.compile(r"(?:\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d[-/.]\d\d[-/.]\d\d)(?!\d)")
_ZONE = re.compile(r"(?:(?<=:\d\d)|(?<=:\d)|(?<=\.\d)|(?<=\.\d{3})) ?[-+]\d\d?(?::?\d\d)?$")
_MINUTE = datetime.timedelta(minutes=1)
_SECOND = datetime.timedelta(seconds=1)


def is_clock(variable: Any) -> bool:
    return is_numeric(variable) and bool(_SINCE.search(said(variable, "units")))


def clock_of(variables: Variables) -> Any:
    clocks = [each for each in variables.values() if each.ndim and is_clock(each)]
    called_time = [each for each in clocks if "time" in (each.name, said(each, "standard_name"))]
    # Where each station has times of its own, they lie along several axes. So do bounds and a forecast's steps.
    if not called_time or any(each.ndim == 1 for each in called_time):
        clocks = [each for each in clocks if each.ndim == 1]
    else:
        clocks = called_time
    if not clocks:
        raise NoTableError('has no variable of times, whose units read like "hours since 1900-01-01"')

    # A forecast has both the time of its issue and the time that it is for.
    def rank(clock: Any) -> tuple[object, ...]:
        return clock.size, clock.name == "valid_time", said(clock, "standard_name") == "time", clock.name == "time"

    return max(clocks, key=rank)


def times_of(clock: Any, variables: Variables, date_format: str | None) -> np.ndarray:
    """When each interval begins, as text, since a model's calendar may have days that no other has."""
    from netCDF4 import num2date

    bounds = [each for each in named_in("bounds", clock, variables) if each.shape == (*clock.shape, 2)]
    counts = values_of(clock)
    if bounds:
        counts = np.fmin(counts, values_of(bounds[0]).min(axis=-1))
    step, origin = _SINCE.split(said(clock, "units"), maxsplit=1)
    if loose := _LOOSE_ORIGIN.match(origin):
        origin = _year_first(loose[0], date_format) + origin[loose.end() :]
    origin = _ZONE.sub("", origin)  # The clock is the file's own.
    given = np.isfinite(counts)
    calendar = said(clock, "calendar").lower()
    calendar = "standard" if calendar in ("", "utc", "tai") else calendar  # Those differ only by leap seconds.
    dates = np.atleast_1d(np.asarray(num2date(counts[given], f"{step.lower()} since {origin}", calendar)))
    # Counted in days, 03:00 may come back as 02:59:58. So seconds are kept only where the readings need them.
    is_rapid = any(abs(gap) < _MINUTE / 2 for gap in np.diff(dates[:100]) if gap)
    resolution, digits = (_SECOND, len("2000-01-01 00:00:00")) if is_rapid else (_MINUTE, len("2000-01-01 00:00"))
    times = np.full(counts.shape, "", object)
    times[given] = [str(date)[:digits] for date in dates + resolution / 2]
    return times


def _year_first(spelling: str, date_format: str | None) -> str:
    fields = "".join(re.findall(r"%([dmy])", (date_format or "").lower()))[:1]
    order = (
        date_format if date_format in ORDERS else {"d": "day-first", "m": "month-first", "y": "year-first"}.get(fields)
    )
    is_open = order is None and len(spelling) == len("yy-mm-dd") and not re.search(r"\d{4}", spelling)
    if is_open or np.isnan(day := read_dates([spelling], order)[0]):
        raise TableError(
            f'its times count from "{spelling}", which is no certain date; pass {option("date_format")} with one of '
            f"{', '.join(ORDERS)}"
        )
    return str(np.datetime64(int(day), "D"))
