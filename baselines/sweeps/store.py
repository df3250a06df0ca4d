"""A sweep's CSV, which is also its record of what is done."""

import csv
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, Self

from baselines.documents import csv_cells, encode_csv
from baselines.files import append_atomically, locked, make_folder, write_atomically
from baselines.sweeps.cells import Cell, Result, Sweep
from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import SEPARATORS, Text

_OWN_COLUMNS = ("name", "cell")
_NUMBER = re.compile(r"\d+(?:\.\d*)?(?:e[-+]?\d+)?", re.I)
_ID = re.compile(r"c[0-9a-f]{12}")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+(?:e[-+]?\d+)?", re.I)

Texts = dict[str, str]


class Store:
    """Each cell's rows are appended as it finishes, under a lock, so that sweeps can share a file.

    On leaving, the file is put in the grid's order. Rows from other grids are kept, at the end.
    """

    def __init__(self, path: Path, grid: Sweep) -> None:
        self.path = path
        self._grid = grid
        #: The file's first line, while it is known to be as we write it.
        self._header: bytes | None = None
        with locked(path):
            self._read()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._header is not None:
            with locked(self.path):
                self._read()
                self._write()

    def has(self, cell: Cell) -> bool:
        return {name for name, row in self._rows[cell.id].items() if not row.get("error")} >= cell.needed_names

    def rows(self, cell: Cell | None = None) -> list[Texts]:
        return [row for rows in ([self._rows[cell.id]] if cell else self._rows.values()) for row in rows.values()]

    def add(self, cell: Cell, result: Result) -> None:
        extra = {"cell": cell.id}
        if result.agent is not None:
            folder = self.path.with_name(f"{self.path.stem}-agents")
            make_folder(folder)
            write_atomically(folder / f"{cell.id}.zip", result.agent)
            extra["agent"] = f"{folder.name}/{cell.id}.zip"
        rows = [_texts(cell.place | _without_clashes(row, cell.place) | extra) for row in result.rows]
        with locked(self.path):
            can_append = self._is_as_written() and all(row.keys() <= self._columns.keys() for row in rows)
            if not can_append:
                self._read()
            self._rows[cell.id] |= {row["name"]: row for row in rows}
            if can_append:
                append_atomically(self.path, encode_csv(list(self._columns), rows).partition(b"\n")[2])
            else:
                self._columns |= dict.fromkeys(key for row in rows for key in row)
                self._write()

    def _is_as_written(self) -> bool:
        if self._header is None or not self.path.exists():
            return False
        with self.path.open("rb") as file:
            if file.readline() != self._header:
                return False
            file.seek(-1, os.SEEK_END)
            return file.read() == b"\n"

    def _write(self) -> None:
        content = encode_csv(list(self._columns), self.rows())
        write_atomically(self.path, content)
        self._header = content[: content.index(b"\n") + 1]

    def _read(self) -> None:
        grid = self._grid
        self._columns: dict[str, None] = dict.fromkeys(grid.axes)
        self._rows: dict[str, dict[str, Texts]] = {cell.id: {} for cell in grid.cells}
        if not (self.path.exists() and self.path.stat().st_size):
            return
        columns, rows = _table_in(self.path)
        if set(axes := columns[: columns.index("name")]) != set(grid.axes):
            raise ValueError(f"{self.path} holds a sweep over {', '.join(axes) or 'nothing'}; choose another --out")
        self._columns = dict.fromkeys(columns)
        cell_at = {self._place(_texts(cell.place)): cell for cell in grid.cells}
        ids = {cell.id for cell in grid.cells}
        for row in rows:
            owner = row["cell"]
            if owner not in ids and (cell := cell_at.get(self._place(row))):
                if owner not in cell.other_ids():
                    raise ValueError(
                        f"{self.path} has rows for these values from another scenario, job or options; "
                        f"choose another --out"
                    )
                owner = cell.id
            # A row that is none of ours, such as a total that someone added, is kept under a key of its own.
            self._rows.setdefault(owner or f"row {len(self._rows)}", {})[row["name"]] = row

    def _place(self, row: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(
            _NUMBER.sub(lambda number: f"{float(number[0]):.9g}", row[axis]).casefold() for axis in self._grid.axes
        )


def _table_in(path: Path) -> tuple[list[str], list[Texts]]:
    """As we wrote it, or as a spreadsheet saved it again: with any encoding, separator and decimal mark."""
    with suppress(TableError):
        text = Text(path.read_bytes())
        for separator in SEPARATORS:
            header = next((line for line in islice(text.lines(), 2) if not line.startswith("sep=")), "")
            if set(_OWN_COLUMNS) <= set(next(csv.reader([header], delimiter=separator))):
                columns, *rows = (row for row in text.records(separator) if any(row) and not row[0].startswith("sep="))
                while not columns[-1] and not any(any(row[len(columns) - 1 :]) for row in rows):
                    columns.pop()
                if len(set(columns)) == len(columns) and not any(any(row[len(columns) :]) for row in rows):
                    return columns, _complete_rows(columns, rows, is_cut=not text.content.endswith(b"\n"))
    raise ValueError(f"{path} exists, and is not a sweep's CSV as wind-om writes one; choose another --out")


def _complete_rows(columns: list[str], rows: list[list[str]], is_cut: bool) -> list[Texts]:
    def mended(cell: str) -> str:
        return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell

    table = [dict(zip(columns, map(mended, row + [""] * len(columns)), strict=False)) for row in rows]
    if is_cut and rows and len(rows[-1]) <= columns.index("cell") + 1 and not _ID.fullmatch(table[-1]["cell"]):
        table.pop()  # A power cut came in the middle of this row.
    return table


def _texts(row: Mapping[str, Any]) -> dict[str, str]:
    return {key: "" if value is None else str(value) for key, value in csv_cells(row).items()}


def _without_clashes(row: Mapping[str, Any], place: dict[str, Any]) -> dict[str, Any]:
    """A varied `inspection_cost` is a price, and the result's is a total: that one becomes `result.inspection_cost`."""
    echoed = ("seed", "turbines", "crews")
    return {
        f"result.{key}" if key in place else key: value
        for key, value in row.items()
        if key not in place or key not in echoed
    }
