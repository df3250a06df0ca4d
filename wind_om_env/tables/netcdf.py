"""The series in a NetCDF file as a table, with a row for each time and place, by the CF conventions."""

import math
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.errors import require_extra
from wind_om_env.tables import cf_variables as cf
from wind_om_env.tables.cf_axes import Owners, SeriesRows, axes_of, is_link, owners_in
from wind_om_env.tables.cf_times import clock_of, is_clock, times_of
from wind_om_env.tables.delimited import NoTableError
from wind_om_env.tables.netcdf_damage import require_sound
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets
from wind_om_env.tables.table import Attributes

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_BYTES_OF_A_TIME = 100


def netcdf_sheets(content: bytes, allowance: Allowance, date_format: str | None) -> list[Sheet]:
    require_extra("netcdf", "netCDF4")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It remarks on attributes that it cannot use, and on NumPy's version.
        import netCDF4

        with as_damage("NetCDF"):
            require_sound(content)
            try:
                with netCDF4.Dataset("memory", memory=content) as dataset:
                    return _sheets_of(dataset.variables, allowance, date_format)
            except (TypeError, AttributeError, OverflowError) as error:
                raise ValueError(error) from None


def _sheets_of(variables: cf.Variables, allowance: Allowance, date_format: str | None) -> list[Sheet]:
    """One for each shape that its series have."""
    clock = clock_of(variables)
    for variable in _read_whole(variables):
        allowance.spend(_bytes_of(variable))
    allowance.spend(clock.size * _BYTES_OF_A_TIME)
    owners = owners_in(variables, clock)
    by_shape = defaultdict(list)
    for variable in variables.values():
        is_series = cf.is_numeric(variable) and not (
            is_clock(variable) or cf.said(variable, "cf_role") or is_link(variable)
        )
        if is_series and {*clock.dimensions} <= axes_of(variable, owners):
            by_shape[variable.dimensions].append(variable)
    if not by_shape:
        raise NoTableError("has no variable that changes with its time")
    require_few_sheets(len(by_shape))
    groups = [_with_their_flags(group, variables, owners) for group in by_shape.values()]
    for group in groups:
        allowance.spend(_bytes_of(group[0]) * (len(group) + group[0].ndim))
    times = times_of(clock, variables, date_format)
    return [_sheet(group, variables, SeriesRows(group[0], owners), clock.dimensions, times) for group in groups]


def _read_whole(variables: cf.Variables) -> list[Any]:
    """Those that may give the series their places."""
    coordinates = {each.name for variable in variables.values() for each in cf.coordinates_of(variable, variables)}
    links = list(filter(is_link, variables.values()))
    counted = {cf.said(each, "sample_dimension") for each in links}
    rows = {each.dimensions: each for each in variables.values() if counted & {*each.dimensions}}
    places = [each for name, each in variables.items() if name in coordinates or cf.said(each, "cf_role")]
    return [*links, *rows.values(), *places]


def _bytes_of(variable: Any) -> int:
    return 8 * math.prod(variable.shape)


def _with_their_flags(group: list[Any], variables: cf.Variables, owners: dict[str, Owners]) -> list[Any]:
    """A flag may have fewer axes than its series, as when one status serves all heights."""
    flags = [each for variable in group for each in cf.named_in("ancillary_variables", variable, variables)]
    readable = [each for each in flags if cf.is_numeric(each) or cf.is_text(each)]
    fitting = [each for each in readable if {*each.dimensions} <= axes_of(group[0], owners)]
    return list({each.name: each for each in (*group, *fitting)}.values())


def _sheet(
    group: list[Any], variables: cf.Variables, rows: SeriesRows, time_axes: tuple[str, ...], times: np.ndarray
) -> Sheet:
    own_axes = group[0].dimensions
    time_axis = max(time_axes, key=rows.sizes.__getitem__)
    columns = {"time": rows.spread(times, time_axes)}
    attributes = {}
    unlabelled = {axis for axis, size in rows.sizes.items() if axis != time_axis and size > 1}
    coordinates = {each.name: each for variable in group for each in cf.coordinates_of(variable, variables)}
    heights = {name: metres for name, each in coordinates.items() if (metres := cf.heights_in(each)) is not None}
    for name, metres in heights.items():
        along = coordinates[name].dimensions
        if cf.varies(metres) and {*along} <= rows.sizes.keys():
            columns[cf.column_of_heights(name)] = rows.spread(metres, along)
            attributes[cf.column_of_heights(name)] = Attributes("height", units="m")
            levels = {axis for axis in along if axis in own_axes and not _identifiers(axis, variables)} - {time_axis}
            unlabelled -= levels if len(levels) == 1 else set()
    for axis, size in rows.sizes.items():
        if axis in unlabelled or _identifiers(axis, variables):
            name, labels = _axis(axis, size, variables, is_of_stations=axis in time_axes or axis not in own_axes)
            columns[name] = rows.spread(labels, (axis,))
    series = [each for each in group if each.name not in columns and each.name not in heights]
    columns |= {each.name: rows.spread(cf.cells_of(each), each.dimensions) for each in series}
    attributes |= {each.name: cf.attributes_of(each, variables) for each in series}
    frame = pd.DataFrame(columns)[rows.are_written].reset_index(drop=True)
    return Sheet(", ".join(own_axes), frame=frame, attributes=attributes)


def _identifiers(axis: str, variables: cf.Variables) -> list[Any]:
    """Those that name its stations. A profile is one time at a station."""
    named = [each for each in variables.values() if cf.said(each, "cf_role") not in ("", "profile_id")]
    return [each for each in named if each.dimensions[:1] == (axis,)]


def _axis(axis: str, size: int, variables: cf.Variables, is_of_stations: bool) -> tuple[str, np.ndarray]:
    """Its column's name and labels. An axis that is only named like a height is not known to be one."""
    named = _identifiers(axis, variables)
    variable = next(iter(named), variables.get(axis))
    name = "station" if named or is_of_stations else f"{axis} level" if axis.lower() in ("height", "z") else axis
    if variable is None or variable.shape[:1] != (size,):
        return name, np.arange(size).astype(str).astype(object)
    return name, cf.labels_of(variable)
