"""The series in a NetCDF file as a table, with a row for each time and place, by the CF conventions."""

import datetime
import math
import re
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.errors import TableError, option, require_extra
from wind_om_env.tables.dates import ORDERS, read_dates
from wind_om_env.tables.delimited import NoTableError
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets
from wind_om_env.tables.table import Attributes

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_HALF_A_MINUTE = datetime.timedelta(seconds=30)
_BYTES_OF_A_TIME = 100
_METRES = {
    r"m|met(?:er|re)s?": 1.0,
    r"km|kilomet(?:er|re)s?": 1000.0,
    r"cm|centimet(?:er|re)s?": 0.01,
    r"ft|feet|foot|international_feet": 0.3048,
}
_PRESSURE = re.compile(r"[hk]?pa|pascals?|hectopascals?|m?bars?|mb|millibars?", re.I)
#: The conventions put the year first. An origin that may not is read as any other date is.
_LOOSE_ORIGIN = re.compile(r"(?<= since )\s*(?:\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d[-/.]\d\d[-/.]\d\d)(?!\d)")

Variables = dict[str, Any]


def netcdf_sheets(content: bytes, allowance: Allowance, date_format: str | None) -> list[Sheet]:
    require_extra("netcdf", "netCDF4")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It remarks on attributes that it cannot use, and on NumPy's version.
        import netCDF4

        with as_damage("NetCDF"):
            try:
                with netCDF4.Dataset("memory", memory=content) as dataset:
                    return _sheets_of(dataset.variables, allowance, date_format)
            except (TypeError, AttributeError, OverflowError) as error:
                raise ValueError(error) from None


def _sheets_of(variables: Variables, allowance: Allowance, date_format: str | None) -> list[Sheet]:
    clocks = [each for each in variables.values() if each.ndim == 1 and " since " in _said(each, "units")]
    if not clocks:
        raise NoTableError('has no variable of times, whose units read like "hours since 1900-01-01"')
    # A forecast has both the time of its issue and the time that it is for.
    clock = max(
        clocks,
        key=lambda each: (
            each.size,
            each.name == "valid_time",
            _said(each, "standard_name") == "time",
            each.name == "time",
        ),
    )
    by_shape = defaultdict(list)
    for variable in variables.values():
        if (
            _is_numeric(variable)
            and clock.dimensions[0] in variable.dimensions
            and not any(variable is each for each in clocks)
        ):
            by_shape[variable.dimensions].append(variable)
    if not by_shape:
        raise NoTableError("has no variable that changes with its time")
    require_few_sheets(len(by_shape))
    allowance.spend(clock.size * _BYTES_OF_A_TIME)
    for group in by_shape.values():
        allowance.spend(8 * math.prod(group[0].shape) * (len(group) + group[0].ndim))
    times = _times(clock, date_format)
    return [_sheet(group, variables, clock.dimensions[0], times) for group in by_shape.values()]


def _sheet(group: list[Any], variables: Variables, time_axis: str, times: np.ndarray) -> Sheet:
    axes, shape, columns = group[0].dimensions, group[0].shape, {}
    for axis, size, places in zip(axes, shape, np.indices(shape, sparse=True), strict=True):
        if axis == time_axis or size > 1:
            name, labels = ("time", times) if axis == time_axis else _axis(axis, size, group, variables)
            columns[name] = np.broadcast_to(labels[places], shape).ravel()
    columns |= {variable.name: _cells(variable).ravel() for variable in group}
    return Sheet(
        ", ".join(axes),
        frame=pd.DataFrame(columns),
        attributes={each.name: _attributes(each, variables) for each in group},
    )


def _is_numeric(variable: Any) -> bool:
    return isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"


def _said(variable: Any, attribute: str) -> str:
    return str(variable.getncattr(attribute)).strip() if attribute in variable.ncattrs() else ""


def _values(variable: Any) -> np.ndarray:
    """The library applies the scale and offset, and masks the fill value and what lies outside the valid range."""
    return np.ma.filled(np.ma.asarray(variable[:]).astype(np.float64), np.nan)


def _cells(variable: Any) -> np.ndarray:
    """A flag's codes are given as their meanings."""
    values, meanings = _values(variable), _said(variable, "flag_meanings").split()
    given = {
        key: np.array(re.findall(r"-?\d+", _said(variable, key)), np.int64) for key in ("flag_values", "flag_masks")
    }
    masks, codes = given["flag_masks"], given["flag_values"] if len(given["flag_values"]) else given["flag_masks"]
    if not meanings or len(codes) != len(meanings) or len(masks) not in (0, len(codes)):
        return values
    distinct, which = np.unique(np.nan_to_num(values, nan=np.iinfo(np.int32).min).astype(np.int64), return_inverse=True)
    held = ((each & masks if len(masks) else each) == codes for each in distinct)
    return np.array([", ".join(np.array(meanings)[each]).replace("_", " ") for each in held], object)[which]


def _coordinates(variable: Any, variables: Variables) -> list[Any]:
    names = dict.fromkeys([*variable.dimensions, *_said(variable, "coordinates").split()])
    return [variables[name] for name in names if name in variables]


def _metres(coordinate: Any) -> float | None:
    """In one of its units, if it is a height above the ground. An altitude is above the sea, and a depth is below."""
    standard, is_up = _said(coordinate, "standard_name"), _said(coordinate, "positive").lower()
    is_marked = is_up == "up" or _said(coordinate, "axis") == "Z" or coordinate.name.lower().startswith("height")
    if not _is_numeric(coordinate) or is_up == "down" or not (standard == "height" or (is_marked and not standard)):
        return None
    return next(
        (size for pattern, size in _METRES.items() if re.fullmatch(pattern, _said(coordinate, "units"), re.I)), None
    )


def _axis(axis: str, size: int, group: list[Any], variables: Variables) -> tuple[str, np.ndarray]:
    """Its column's name and labels. Heights are in metres."""
    along = [each for variable in group for each in _coordinates(variable, variables) if each.dimensions == (axis,)]
    for each in along:
        if metres := _metres(each):
            return "height", np.round(_values(each) * metres, 3)
    named = [each for each in variables.values() if _said(each, "cf_role") and each.dimensions[:1] == (axis,)]
    variable = next(iter(named), variables.get(axis))
    name = "station" if named else f"{axis} level" if axis.lower() in ("height", "z") else axis
    if variable is None or variable.shape[:1] != (size,):
        return name, np.arange(size).astype(str).astype(object)
    return name, np.array([_label(each) for each in np.asarray(variable[:])], object)


def _label(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return b"".join(value).decode(errors="replace").strip()
    return np.format_float_positional(value, trim="-") if isinstance(value, np.floating) else str(value)


def _attributes(variable: Any, variables: Variables) -> Attributes:
    beside = _coordinates(variable, variables)
    heights = [
        round(_values(each).item() * metres, 3) for each in beside if each.size == 1 and (metres := _metres(each))
    ]
    said = (_said(variable, key)[:200] for key in ("standard_name", "long_name", "units", "cell_methods"))
    is_aloft = any(_PRESSURE.fullmatch(_said(each, "units")) for each in beside)
    ancillary = tuple(_said(variable, "ancillary_variables").split())
    return Attributes._make([*said, next((each for each in heights if each > 0), None), is_aloft, ancillary])


def _times(clock: Any, date_format: str | None) -> np.ndarray:
    from netCDF4 import num2date

    counts, units = (
        _values(clock),
        _LOOSE_ORIGIN.sub(lambda match: _origin(match[0].strip(), date_format), _said(clock, "units")),
    )
    dates = num2date(counts[np.isfinite(counts)], units, _said(clock, "calendar") or "standard")
    times = np.full(len(counts), "", object)
    # Counted in days, 03:00 may come back as 02:59:58.
    times[np.isfinite(counts)] = [str(date + _HALF_A_MINUTE)[:16] for date in np.atleast_1d(np.asarray(dates))]
    return times


def _origin(spelling: str, date_format: str | None) -> str:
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
