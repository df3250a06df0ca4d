"""The series in a NetCDF file as a table, with a row for each time and place, by the CF conventions."""

import math
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wind_om_env.arrays import Ints
from wind_om_env.errors import require_extra
from wind_om_env.tables import cf_variables as cf
from wind_om_env.tables.cf_times import clock_of, is_clock, times_of
from wind_om_env.tables.delimited import NoTableError
from wind_om_env.tables.netcdf_damage import require_sound
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_BYTES_OF_A_TIME = 100
_UNWRITTEN = -1


class _Ragged(NamedTuple):
    """Stations whose rows share one axis. All that is said of a station lies along another `axis`."""

    axis: str
    names: np.ndarray
    #: By row, the place of its station.
    stations: Ints

    def spread(self, cells: np.ndarray, blank: object) -> np.ndarray:
        return np.append(cells, np.array([blank], cells.dtype))[self.stations]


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
    by_shape = defaultdict(list)
    (time_axis,) = clock.dimensions
    for variable in variables.values():
        is_place = cf.said(variable, "cf_role") or cf.said(variable, "instance_dimension")
        if cf.is_numeric(variable) and time_axis in variable.dimensions and not (is_clock(variable) or is_place):
            by_shape[variable.dimensions].append(variable)
    if not by_shape:
        raise NoTableError("has no variable that changes with its time")
    require_few_sheets(len(by_shape))
    for variable in _read_whole(variables):
        allowance.spend(_bytes_of(variable))
    allowance.spend(clock.size * _BYTES_OF_A_TIME)
    groups = [_with_their_flags(group, variables) for group in by_shape.values()]
    for group in groups:
        allowance.spend(_bytes_of(group[0]) * (len(group) + group[0].ndim))
    ragged = _ragged(time_axis, clock.size, variables)
    along_time = {"time": times_of(clock, variables, date_format)}
    if ragged:
        along_time["station"] = ragged.spread(ragged.names, "")
    elif names := _identifiers(time_axis, variables):
        along_time["station"] = cf.labels_of(names[0])
    return [_sheet(group, variables, time_axis, along_time, ragged) for group in groups]


def _read_whole(variables: cf.Variables) -> list[Any]:
    """Those that may give the series their places."""
    coordinates = {each.name for variable in variables.values() for each in cf.coordinates_of(variable, variables)}
    roles = ("cf_role", "sample_dimension")
    return [each for name, each in variables.items() if name in coordinates or any(cf.said(each, key) for key in roles)]


def _bytes_of(variable: Any) -> int:
    return 8 * math.prod(variable.shape)


def _with_their_flags(group: list[Any], variables: cf.Variables) -> list[Any]:
    """A flag may have fewer axes than its series, as when one status serves all heights."""
    flags = [each for variable in group for each in cf.named_in("ancillary_variables", variable, variables)]
    readable = [each for each in flags if cf.is_numeric(each) or cf.is_text(each)]
    fitting = [each for each in readable if {*each.dimensions} <= {*group[0].dimensions}]
    return list({each.name: each for each in (*group, *fitting)}.values())


def _sheet(
    group: list[Any], variables: cf.Variables, time_axis: str, along_time: dict[str, np.ndarray], ragged: _Ragged | None
) -> Sheet:
    axes = group[0].dimensions
    shape = group[0].shape
    places = dict(zip(axes, np.indices(shape, sparse=True), strict=True))

    def spread(cells: np.ndarray, its_axes: tuple[str, ...]) -> np.ndarray:
        return np.broadcast_to(cells[tuple(places[axis] for axis in its_axes)], shape).ravel()

    coordinates = {each.name: each for variable in group for each in cf.coordinates_of(variable, variables)}
    heights = {name: metres for name, each in coordinates.items() if (metres := cf.heights_in(each)) is not None}
    columns = {name: spread(cells, (time_axis,)) for name, cells in along_time.items()}
    unlabelled = {axis: size for axis, size in zip(axes, shape, strict=True) if axis != time_axis and size > 1}
    for name, metres in heights.items():
        along = coordinates[name].dimensions
        if ragged and along == (ragged.axis,):
            columns["height"] = spread(ragged.spread(metres, np.nan), (time_axis,))
            break
        if len(along) == 1 and along[0] in axes and len(np.unique(metres)) > 1:
            columns["height"] = spread(metres, along)
            if not _identifiers(along[0], variables):
                unlabelled.pop(along[0], None)
            break
    for axis, size in unlabelled.items():
        name, labels = _axis(axis, size, variables)
        columns[name] = spread(labels, (axis,))
    series = [each for each in group if each.name not in columns and each.name not in heights]
    columns |= {each.name: spread(cf.cells_of(each), each.dimensions) for each in series}
    attributes = {each.name: cf.attributes_of(each, variables) for each in series}
    frame = pd.DataFrame(columns)
    if ragged:
        frame = frame[spread(ragged.stations != _UNWRITTEN, (time_axis,))].reset_index(drop=True)
    return Sheet(", ".join(axes), frame=frame, attributes=attributes)


def _identifiers(axis: str, variables: cf.Variables) -> list[Any]:
    return [each for each in variables.values() if cf.said(each, "cf_role") and each.dimensions[:1] == (axis,)]


def _axis(axis: str, size: int, variables: cf.Variables) -> tuple[str, np.ndarray]:
    """Its column's name and labels. An axis that is only named like a height is not known to be one."""
    named = _identifiers(axis, variables)
    variable = next(iter(named), variables.get(axis))
    name = "station" if named else f"{axis} level" if axis.lower() in ("height", "z") else axis
    if variable is None or variable.shape[:1] != (size,):
        return name, np.arange(size).astype(str).astype(object)
    return name, cf.labels_of(variable)


def _ragged(time_axis: str, rows: int, variables: cf.Variables) -> _Ragged | None:
    """Each station counts its rows, or each row numbers its station. Either may leave room that is not yet written."""
    for each in (each for each in variables.values() if each.ndim == 1):
        if cf.said(each, "sample_dimension") == time_axis:
            axis = each.dimensions[0]
            stations = np.searchsorted(np.cumsum(np.nan_to_num(cf.values_of(each))), np.arange(rows), side="right")
            size = each.size
        elif (axis := cf.said(each, "instance_dimension")) and each.dimensions == (time_axis,):
            stations = np.nan_to_num(cf.values_of(each), nan=_UNWRITTEN).astype(np.int64)
            sizes = [other.shape[0] for other in variables.values() if other.dimensions[:1] == (axis,)]
            size = next(iter(sizes), min(stations.max(initial=0) + 1, rows))
        else:
            continue
        stations[(stations < 0) | (stations >= size)] = _UNWRITTEN
        return _Ragged(axis, _axis(axis, size, variables)[1], stations)
    return None
