"""Which element of each axis a series' rows belong to, through any ragged arrays."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Flags, Ints
from wind_om_env.errors import TableError
from wind_om_env.tables.cf_variables import Variables, said, values_of

_UNWRITTEN = -1


class Owners(NamedTuple):
    """For each element of a ragged axis, the station or profile that it belongs to."""

    axis: str
    size: int
    places: Ints


def is_link(variable: Any) -> bool:
    return variable.ndim == 1 and bool(said(variable, "sample_dimension") or said(variable, "instance_dimension"))


def owners_in(variables: Variables, clock: Any) -> dict[str, Owners]:
    """Each owner counts its rows, or each row numbers its owner. Either may leave room that is not yet written."""
    sizes = {axis: size for each in variables.values() for axis, size in zip(each.dimensions, each.shape, strict=True)}
    owners = {}
    for link in filter(is_link, variables.values()):
        (own,) = link.dimensions
        numbers = values_of(link)
        if (rows := said(link, "sample_dimension")) in sizes:
            is_whole = clock.dimensions == (rows,) and np.isfinite(numbers).all()
            owners[rows] = Owners(own, link.size, _counted(link, sizes[rows], clock if is_whole else None))
        elif axis := said(link, "instance_dimension"):
            size = sizes.get(axis, min(int(np.nanmax([0, *numbers])) + 1, link.size))
            if (numbers >= size).any():
                raise TableError(
                    f'"{link.name}" goes up to {np.nanmax(numbers):.0f}, but must count from 0 to {size - 1}'
                )
            owners[own] = Owners(axis, size, np.where(numbers >= 0, numbers, _UNWRITTEN).astype(np.int64))
    return owners


def _counted(link: Any, rows: int, clock: Any) -> Ints:
    """With a `clock`, a row that nobody counts must have no time."""
    ends = np.cumsum(np.nan_to_num(values_of(link)))
    total = int(ends.max(initial=0))
    if total > rows or (clock is not None and np.isfinite(values_of(clock)[total:]).any()):
        raise TableError(f'"{link.name}" counts {total:,} rows of its {rows:,}, so it is not known whose each row is')
    places = np.searchsorted(ends, np.arange(rows), side="right")
    return np.where(places < link.size, places, _UNWRITTEN)


class SeriesRows:
    """A series laid flat, with a row for each of its values."""

    def __init__(self, series: Any, owners: Mapping[str, Owners]) -> None:
        self._shape = series.shape
        self.sizes = dict(zip(series.dimensions, series.shape, strict=True))
        self._places = dict(zip(series.dimensions, np.indices(series.shape, sparse=True), strict=True))
        self.are_written: Flags = np.ones(series.size, bool)
        for axis in series.dimensions:
            while (owner := owners.get(axis)) and owner.axis not in self.sizes:
                self._places[owner.axis] = places = owner.places[self._places[axis]]
                self.sizes[owner.axis] = owner.size
                self.are_written &= np.broadcast_to(places != _UNWRITTEN, self._shape).ravel()
                axis = owner.axis

    def spread(self, cells: np.ndarray, axes: tuple[str, ...]) -> np.ndarray:
        """For each row, its own among cells that lie along these axes."""
        return np.broadcast_to(cells[tuple(self._places[axis] for axis in axes)], self._shape).ravel()


def axes_of(variable: Any, owners: Mapping[str, Owners]) -> set[str]:
    """Its own, and those of its owners."""
    axes = set(variable.dimensions)
    for _ in owners:
        axes |= {owners[axis].axis for axis in axes if axis in owners}
    return axes
