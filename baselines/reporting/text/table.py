"""A table as data, ready for a terminal or a page."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from baselines.documents import Row
from wind_om_env.tables.text import printable


class Column(NamedTuple):
    """`cell` is a format over the keys of a row, or a function of the row. A newline divides the heading."""

    heading: str
    cell: str | Callable[[Row], str]
    numeric: bool = True

    def text(self, row: Row) -> str:
        if callable(self.cell):
            return printable(self.cell(row))
        return printable(
            self.cell.format_map({key: _NotKnown() if value is None else value for key, value in row.items()})
        )


class _NotKnown:
    def __format__(self, _: str) -> str:
        return "n/a"

    def __getitem__(self, _: int) -> "_NotKnown":
        return self


@dataclass(frozen=True)
class TextTable:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    #: The meanings of names in the table, which a page gives above it.
    terms: Mapping[str, str] = field(default_factory=dict)

    def cells(self) -> list[list[str]]:
        return [[column.text(row) for column in self.columns] for row in self.rows]


def margin(interval: tuple[float, float]) -> float:
    return (interval[1] - interval[0]) / 2


def yearly_cost(row: Row) -> str:
    """With the half-width of its interval, if it has one."""
    spread = f" ±{math.ceil(margin(row['interval']) / row['years']):,}" if row["interval"] else ""
    return f"{row['cost_per_year']:,.0f}{spread}"
