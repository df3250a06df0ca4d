"""A part of a source that may hold a table, and the guards that every container shares."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import Cells, Text
from wind_om_env.tables.table import Attributes

MAX_SHEETS = 1000
Place = tuple[int, int]
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, ValueError, LookupError, SyntaxError, RuntimeError)


class Sheet(NamedTuple):
    """Rows of cells, or a frame whose columns are already known."""

    title: str
    rows: Callable[[], Iterator[Cells]] = lambda: iter(())
    text: Text | None = None
    frame: pd.DataFrame | None = None
    #: What the source says of a frame's columns, in lines such as "u100: wind (m/s)".
    legend: tuple[str, ...] = ()
    attributes: Mapping[str, Attributes] = {}
    #: Of a workbook, by row and column from 0: the cells with an error, or with a formula that was never worked out;
    #: and the first and last cell of each merged range.
    faults: Mapping[Place, str] = {}
    merged: Sequence[tuple[Place, Place]] = ()


class Allowance:
    """The bytes that a source may still unpack to, over all its parts."""

    def __init__(self, limit: int) -> None:
        self.limit = self.left = limit

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise TableError(
                f"is over the limit of {self.limit // 10**6} MB uncompressed; keep only the columns that are needed"
            )


def require_few_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise TableError(f"has over {MAX_SHEETS:,} parts, which is the limit; keep only those that are needed")


@contextmanager
def as_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    except _DAMAGE as error:
        raise TableError(f"is a damaged or incomplete {kind} file: {error!s:.200}") from None
