"""A table as data, ready for a terminal or a page."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from baselines.documents import fields_of
from wind_om_env.tables.text import printable


class Column(NamedTuple):
    """`cell` is a format over the keys of a row, or a function of the row. A newline divides the heading."""

    heading: str
    cell: str | Callable[[Any], str]
    numeric: bool = True

    def text(self, row: Any) -> str:
        if callable(self.cell):
            return printable(self.cell(row))
        return printable(
            self.cell.format_map(
                {key: _NotKnown() if value is None else value for key, value in fields_of(row).items()}
            )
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
    rows: Sequence[Any]
    notes: Sequence[str] = ()
    #: The meanings of names in the table, which a page gives above it.
    terms: Mapping[str, str] = field(default_factory=dict)

    def cells(self) -> list[list[str]]:
        return [[column.text(row) for column in self.columns] for row in self.rows]


def margin(interval: tuple[float, float]) -> float:
    return (interval[1] - interval[0]) / 2


def with_margin(amount: float, interval: tuple[float, float] | None, years: float = 1) -> str:
    """A total or its yearly part, with the half-width of its interval if it has one."""
    spread = f" ±{math.ceil(margin(interval) / years):,}" if interval else ""
    return f"{amount / years:,.0f}{spread}"


class Basis(NamedTuple):
    """How totals of a life are shown: by the year if they are cash, and otherwise as present values."""

    divisor: float
    words: str

    @classmethod
    def of(cls, discount_rate: float, years: float) -> "Basis":
        return cls(1, "at present value") if discount_rate else cls(years, "a year")
