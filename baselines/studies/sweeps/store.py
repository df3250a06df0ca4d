"""A sweep's CSV, which is also its record of what is done."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from baselines.documents import csv_cells, encode_csv
from baselines.files import make_folder, write_whole
from baselines.studies.sweeps.cells import Cell, Result
from baselines.studies.sweeps.grid import Grid
from wind_om_env.tables.text import encoding_of

_OWN_COLUMNS = ("name", "cell")


class Store:
    """The file is rewritten whole after each cell, in the grid's order. Rows from other grids are kept, at the end."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path = path
        self._axes = grid.axes
        self._columns: dict[str, None] = dict.fromkeys(grid.axes)
        self._rows: dict[str, list[dict[str, str]]] = {cell.id: [] for cell in grid.cells}
        if path.exists() and path.stat().st_size:
            self._read(grid)

    def has(self, cell: Cell) -> bool:
        return {row["name"] for row in self._rows[cell.id]} >= cell.needed_names

    def add(self, cell: Cell, result: Result) -> None:
        extra = {"cell": cell.id}
        if result.agent is not None:
            folder = self.path.with_name(f"{self.path.stem}-agents")
            make_folder(folder)
            write_whole(folder / f"{cell.id}.zip", result.agent)
            extra["agent"] = f"{folder.name}/{cell.id}.zip"
        rows = [_texts(cell.place | _without_clashes(row, cell.place) | extra) for row in result.rows]
        self._rows[cell.id] = rows
        self._columns |= dict.fromkeys(key for row in rows for key in row)
        write_whole(self.path, encode_csv(list(self._columns), self.rows()))

    def rows(self) -> list[dict[str, str]]:
        return [row for rows in self._rows.values() for row in rows]

    def _read(self, grid: Grid) -> None:
        content = self.path.read_bytes()
        try:
            reader = csv.DictReader(
                io.StringIO(content.decode(encoding_of(content)), newline=""), restval="", strict=True
            )
            columns, rows = list(reader.fieldnames or ()), [row for row in reader if any(row.values())]
        except (UnicodeDecodeError, csv.Error):
            columns, rows = [], []
        if not set(_OWN_COLUMNS) <= set(columns) or any(None in row for row in rows):
            raise ValueError(
                f"{self.path} exists, and is not a sweep's CSV as wind-om writes one; choose another --out"
            )
        if set(axes := columns[: columns.index("name")]) != set(self._axes):
            raise ValueError(f"{self.path} holds a sweep over {', '.join(axes) or 'nothing'}; choose another --out")

        id_at = {self._coordinates(_texts(cell.place)): cell.id for cell in grid.cells}
        for row in rows:
            if row["cell"] not in self._rows and self._coordinates(row) in id_at:
                raise ValueError(
                    f"{self.path} has rows for these values from another scenario, job or options; choose another --out"
                )
        self._columns = dict.fromkeys(columns)
        for row in rows:
            self._rows.setdefault(row["cell"], []).append(row)

    def _coordinates(self, row: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(row[axis] for axis in self._axes)


def _texts(row: Mapping[str, Any]) -> dict[str, str]:
    return {key: "" if value is None else str(value) for key, value in csv_cells(row).items()}


def _without_clashes(row: dict[str, Any], place: dict[str, Any]) -> dict[str, Any]:
    """A varied `inspection_cost` is a price, and the result's is a total: that one becomes `result.inspection_cost`."""
    echoed = ("seed", "turbines", "crews")
    return {
        f"result.{key}" if key in place else key: value
        for key, value in row.items()
        if key not in place or key not in echoed
    }
