"""Which row of a table holds its names. Every reader finds its header this way."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import Cells

MAX_COLUMNS = 2000


class Header(NamedTuple):
    place: int
    #: How many of its cells are names that the reader looks for.
    known: int
    width: int


def find_header(rows: Iterable[tuple[int, Cells]], kind_of: Callable[[str], object]) -> Header | None:
    """Among some numbered rows, the first that names the most kinds of column, and then the most known columns."""
    found = []
    for place, row in rows:
        require_few_columns(len(row))
        kinds = list(filter(None, map(kind_of, row)))
        found += [((len(set(kinds)), len(kinds), len(row) > 1), Header(place, len(kinds), len(row)))] if row else []
    return max(found, key=lambda each: each[0])[1] if found else None


def require_few_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise TableError(f"has over {MAX_COLUMNS:,} columns, which is the limit; keep only those that are needed")
