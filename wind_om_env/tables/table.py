"""A table from any source: named columns, a sample of rows, and the text around it."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from wind_om_env.tables.delimited import SAMPLE_ROWS, Cells
from wind_om_env.tables.header import require_few_columns
from wind_om_env.tables.text import narrowed

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?|\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?", re.I)
_DATE = re.compile(
    rf"(?:\d{{1,2}}:\d\d\S* )?(?:[a-z]{{3,9}},? )?"
    rf"(?:\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}|\d{{1,4}} \d\d? \d{{2,4}} \d\d?:|\d{{8,10}}[:t_ ]\d\d"
    rf"|\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/ .,]*\d{{2,4}}"
    rf"|{_MONTH}[-/ .]+\d{{1,2}}(?:st|nd|rd|th)?[-/ ,]+\d{{2,4}})",
    re.I,
)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


class Attributes(NamedTuple):
    """What a self-describing file says of a column, in the terms of the CF conventions."""

    standard_name: str
    long_name: str = ""
    units: str = ""
    cell_methods: str = ""
    #: In metres above the ground, if it has just one.
    height: float | None = None
    #: Or else the column that gives each row's, if any.
    heights: str = ""
    is_at_a_pressure: bool = False
    #: The columns that tell of its quality.
    ancillary: tuple[str, ...] = ()


@dataclass
class Table:
    names: Cells
    #: Further header rows, such as units and heights.
    qualifiers: list[Cells]
    #: The first rows, as text.
    sample: list[Cells]
    #: The lines above and below the table.
    legend: list[str]
    #: Reads whole columns. It counts in `dropped` the rows that it leaves out.
    take: Callable[[Sequence[int]], list[pd.Series]]
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    attributes: Mapping[str, Attributes] = field(default_factory=dict)

    def cells(self, column: int) -> Cells:
        """The sample's cells in a column, without the empty ones."""
        return [row[column] for row in self.sample if row[column]]

    def title(self, column: int) -> str:
        """A name that tells the column from all others."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else f"{name} (index {column})".lstrip()


def table_of_frame(frame: pd.DataFrame) -> Table:
    """A table whose columns already have types: a DataFrame, or the content of a Parquet file."""
    require_few_columns(frame.shape[1])
    levels = [
        ["" if pd.isna(name) else str(name) for name in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    columns = [frame.iloc[:, index] for index in range(frame.shape[1])]
    if not isinstance(frame.index, pd.RangeIndex):
        index = frame.index.to_frame(index=False)
        columns += [index.iloc[:, level] for level in range(index.shape[1])]
        levels = [
            [*levels[0], *(str(name or "index") for name in frame.index.names)],
            *(row + [""] * index.shape[1] for row in levels[1:]),
        ]
    columns = list(map(_with_plain_times, columns))
    texts = [["" if cell is None else narrowed(str(cell)).strip() for cell in _head(column)] for column in columns]
    sample = [list(row) for row in zip(*texts, strict=True)]
    return Table(levels[0], levels[1:], sample, [], lambda wanted: [columns[i].reset_index(drop=True) for i in wanted])


def _with_plain_times(column: pd.Series) -> pd.Series:
    """Periods become their starts. A time with a zone is dropped if Python's calendar lacks its year."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.where(column.dt.tz_convert(None).dt.year.between(datetime.MINYEAR, datetime.MAXYEAR))
    return column


def _head(column: pd.Series) -> pd.Series:
    head = column.iloc[:SAMPLE_ROWS].astype(object)
    return head.where(head.notna(), None)


def words_of(text: str) -> str:
    """Lower-case words, with names such as `Spd80mN` and `wind_speed` taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def cell_text(cell: object) -> str:
    """A typed cell, as a spreadsheet would show it."""
    if isinstance(cell, datetime.datetime):  # Stored as fractions of a day, 03:00 may come back as 02:59:59.999.
        return (cell + datetime.timedelta(seconds=0.5) * (cell.year < 9999)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)
