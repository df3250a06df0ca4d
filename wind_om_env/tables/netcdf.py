"""The series in a NetCDF file as a table, with a row for each time and place."""

import datetime
import math
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.errors import require_extra
from wind_om_env.tables.delimited import NoTableError
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_HALF_A_MINUTE = datetime.timedelta(seconds=30)
_BYTES_OF_A_TIME = 100


def netcdf_sheets(content: bytes, allowance: Allowance) -> list[Sheet]:
    require_extra("netcdf", "netCDF4")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It remarks on attributes that it cannot use, and on NumPy's version.
        import netCDF4

        with as_damage("NetCDF"):
            try:
                with netCDF4.Dataset("memory", memory=content) as dataset:
                    return _sheets_of(dataset.variables, allowance)
            except (TypeError, AttributeError, OverflowError) as error:
                raise ValueError(error) from None


def _sheets_of(variables: dict[str, Any], allowance: Allowance) -> list[Sheet]:
    clocks = [each for each in variables.values() if each.ndim == 1 and " since " in _said(each, "units")]
    if not clocks:
        raise NoTableError('has no variable of times, whose units read like "hours since 1900-01-01"')
    # A forecast has both the time of its issue and the time that it is for.
    clock = max(clocks, key=lambda each: (each.size, each.name == "valid_time", each.name == "time"))
    by_shape = defaultdict(list)
    for variable in variables.values():
        is_number = isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"
        if is_number and clock.dimensions[0] in variable.dimensions and not any(variable is each for each in clocks):
            by_shape[variable.dimensions].append(variable)
    if not by_shape:
        raise NoTableError("has no variable that changes with its time")
    require_few_sheets(len(by_shape))
    allowance.spend(clock.size * _BYTES_OF_A_TIME)
    for group in by_shape.values():
        allowance.spend(8 * math.prod(group[0].shape) * (len(group) + group[0].ndim))
    times = _times(clock)
    return [_sheet(group, variables, clock.dimensions[0], times) for group in by_shape.values()]


def _sheet(group: list[Any], variables: dict[str, Any], time_axis: str, times: np.ndarray) -> Sheet:
    axes, shape = group[0].dimensions, group[0].shape
    columns = {}
    for axis, size, places in zip(axes, shape, np.indices(shape, sparse=True), strict=True):
        if axis == time_axis or size > 1:
            labels = times if axis == time_axis else _labels(variables.get(axis), size)
            columns["time" if axis == time_axis else axis] = np.broadcast_to(labels[places], shape).ravel()
    columns |= {variable.name: _values(variable).ravel() for variable in group}
    legend = tuple(_description(variable, variables) for variable in group)
    return Sheet(", ".join(axes), frame=pd.DataFrame(columns), legend=legend)


def _said(variable: Any, attribute: str) -> str:
    return str(variable.getncattr(attribute)) if attribute in variable.ncattrs() else ""


def _values(variable: Any) -> np.ndarray:
    """The library applies the scale and offset, and masks the fill value."""
    return np.ma.filled(np.ma.asarray(variable[:]).astype(np.float64), np.nan)


def _labels(variable: Any, size: int) -> np.ndarray:
    if variable is None or variable.shape != (size,):
        return np.arange(size).astype(str).astype(object)
    return np.array([each if isinstance(each, str) else f"{each:g}" for each in np.asarray(variable[:])], object)


def _times(clock: Any) -> np.ndarray:
    from netCDF4 import num2date

    counts = _values(clock)
    dates = num2date(counts[np.isfinite(counts)], _said(clock, "units"), _said(clock, "calendar") or "standard")
    times = np.full(len(counts), "", object)
    # Counted in days, 03:00 may come back as 02:59:58.
    times[np.isfinite(counts)] = [str(date + _HALF_A_MINUTE)[:16] for date in np.atleast_1d(np.asarray(dates))]
    return times


def _description(variable: Any, variables: dict[str, Any]) -> str:
    name = _said(variable, "long_name") or _said(variable, "standard_name").replace("_", " ")
    beside = [*variable.dimensions, *_said(variable, "coordinates").split()]
    heights = [variables[each] for each in beside if each.startswith("height") and each in variables]
    at = "".join(f" at {_values(each).item():g} {_said(each, 'units')}" for each in heights if each.size == 1)
    return f"{variable.name}: {name:.200}{at} ({_said(variable, 'units'):.80})"
