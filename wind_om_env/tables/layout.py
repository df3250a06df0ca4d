"""Finding the table among rows of cells: where its header and data begin, and where they end."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

import pandas as pd
import pyarrow.compute as pc

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import SAMPLE_ROWS, Cells, Text
from wind_om_env.tables.header import find_header, require_few_columns
from wind_om_env.tables.table import Table, is_date, is_number
from wind_om_env.tables.text import narrowed

#: What a cell names, such as "time", if it is a column name that is being looked for.
KindOf = Callable[[str], str | None]

_MAX_HEADER_ROWS = 5
_MAX_LEGEND_LINES = 2 * SAMPLE_ROWS
#: So many numbers make a row data, whatever flags and missing marks follow them.
_NUMBERS_OF_A_TIME = 4
_COMMENTS = ("#", "//", "%", "!")
_ROW_OF_QUALIFIERS = re.compile(r"units?|(?:heights?|levels?)(?: ?[(\[]?(?:m|ft|feet)[)\]]?)?", re.I)
_TIME_AS_A_NUMBER = re.compile(r"[12]\d{9,13}")
_CLOCK = re.compile(r"\d{1,2}:\d\d\S*")


def find_table(rows: Callable[[], Iterator[Cells]], kind_of: KindOf, text: Text | None = None) -> Table:
    """The table in the rows that `rows()` yields, which may be those of a `text`."""
    spaced = text is not None and text.separator is None  # Then an empty cell leaves no trace.
    head = [_tidy(row) for row in islice(rows(), SAMPLE_ROWS)]
    require_few_columns(max(map(len, head), default=0))
    blocks = [_Block.at(head, run, kind_of) for run in _runs_of_data(head)]
    if not blocks:
        raise TableError("holds no table of numbers" if any(head) else "is empty")
    # The first that is well named and not tiny; what comes before it is a preamble.
    block = max(blocks, key=lambda each: (each.kinds, min(len(each.rows), 3 if each.kinds > 1 else 100)))

    widths = Counter(len(head[index]) for index in block.rows)
    width = widths.most_common(1)[0][0] if spaced or not block.header else max(len(head[i]) for i in block.header)
    header = [_uncommented(head[index]) for index in block.header]
    if block.header and (spaced or sum(count for size, count in widths.items() if size > width) > len(block.rows) / 2):
        header, width = _fitted(header, head[block.rows[0]], widths.most_common(1)[0][0], spaced)
    elif not block.header and not spaced:
        width = max(widths)

    names, *qualifiers = [_padded(row, width) for row in header] or [[""] * width]
    above = [_uncommented(row) for row in head[: min(block.header, default=block.rows[0])] if row]
    qualifiers += [_padded(row, width) for row in above if len(row) == width and _ROW_OF_QUALIFIERS.fullmatch(row[0])]
    if len(set(names)) < len(names) and above and 1 < len(above[-1]) <= width and not _is_data(above[-1]):
        qualifiers.append(_padded(above[-1], width))  # The names begin in the row above, as "Gust" over "Speed".
    sample = [_padded(head[index], width) for index in block.rows if not spaced or len(head[index]) == width]
    body = _Body(rows, block.rows[0], width, spaced, {tuple(row) for row in head[: block.rows[0]]}, kind_of, text)
    table = Table(names, qualifiers, sample, [" ".join(row) for row in above], lambda wanted: body.take(table, wanted))
    return table


def kinds_among(names: Cells, kind_of: KindOf) -> int:
    """How well a header fits: a table needs two kinds of column, such as a time and a speed."""
    return min(len(set(map(kind_of, names)) - {None}), 2)


def _tidy(row: Cells) -> Cells:
    cells = [narrowed(cell).strip().strip("'\ufeff\x1a\0") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _padded(row: Cells, width: int) -> Cells:
    return (row + [""] * width)[:width]


def _uncommented(row: Cells) -> Cells:
    if row[0].startswith(_COMMENTS):
        first = row[0].lstrip("".join(_COMMENTS) + " ")
        return [first, *row[1:]]
    return row


def _is_data(row: Cells) -> bool:
    if not row or row[0].startswith(_COMMENTS):
        return False
    filled = [cell for cell in row if cell]
    numbers = sum(map(is_number, filled))
    if numbers >= min(max(len(filled) / 2, 2), _NUMBERS_OF_A_TIME):
        return True
    if any(map(is_date, filled)):
        return numbers > 0 or is_date(filled[0])
    return numbers > 1 and any(map(_TIME_AS_A_NUMBER.fullmatch, filled))


def _runs_of_data(head: list[Cells]) -> list[list[int]]:
    """The numbers of the data rows, in runs that only blank lines and comments interrupt."""
    runs: list[list[int]] = [[]]
    for index, row in enumerate(head):
        if _is_data(row):
            runs[-1].append(index)
        elif row and runs[-1] and not (row[0].startswith(_COMMENTS) and len(row) < len(head[runs[-1][-1]])):
            runs.append([])
    return [run for run in runs if run]


@dataclass
class _Block:
    header: list[int]
    rows: list[int]
    kinds: int

    @classmethod
    def at(cls, head: list[Cells], run: list[int], kind_of: KindOf) -> "_Block":
        while len(run) > 2 and _is_unlike(head[run[0]], [head[index] for index in run[1:20]]):
            run = run[1:]
        above: list[int] = []
        body = [head[index] for index in run[:20]]
        for index in range(run[0] - 1, -1, -1):
            row = head[index]
            if len(above) == _MAX_HEADER_ROWS or (_is_data(row) and not _is_unlike(row, body)):
                break
            if any(re.search(r"\w", cell) for cell in row) and (len(row) > 1 or not above):
                above.append(index)
        # The names are in the row that has most of the known ones; the rows below it qualify them.
        candidates = [(index, _uncommented(head[index])) for index in above if len(head[index]) > 1]
        names = find_header(candidates, kind_of)
        if names is None or (not names.known and names.width < len(body[0]) - 1):
            return cls([], run, 0)
        header = [index for index, _ in reversed(candidates) if index >= names.place]
        return cls(header, run, kinds_among(_uncommented(head[names.place]), kind_of))


def _is_unlike(first: Cells, rest: list[Cells]) -> bool:
    """Whether a row of numbers is a header all the same, as a row of heights is."""
    for test in (is_date, is_number):
        for column, cells in enumerate(zip(*rest, strict=False)):
            if all(map(test, cells)):
                return column >= len(first) or not test(first[column])
    return False


def _fitted(header: list[Cells], first: Cells, width: int, spaced: bool) -> tuple[list[Cells], int]:
    """The header, with a name for each cell of the rows."""
    if spaced:
        header = [row if row[0] else row[1:] for row in header]
    names = header[0]
    clocks = [index for index in range(1, len(first)) if is_date(first[index - 1]) and _CLOCK.fullmatch(first[index])]
    if spaced and clocks and len(names) == width - 1:  # One name stands over a date and its time.
        at = clocks[0]
        header = [
            [*row[:at], "time" if row is names else "", *row[at:]] if len(row) == len(names) else row for row in header
        ]
    elif len(names) == width - 1 and first[0] == "1" and not is_date(first[0]) and any(map(is_date, first)):
        header = [["", *row] for row in header]  # R gives its row numbers no name.
    elif len(names) != width:
        raise TableError(
            f"its header has {len(names)} names, but its rows have {width} cells; "
            "separate the columns with a character that no name or number contains, such as a semicolon"
        )
    return [row for row in header if not spaced or len(row) == width], width


@dataclass
class _Body:
    """All of a table's rows, read in one pass that keeps only the wanted columns."""

    rows: Callable[[], Iterator[Cells]]
    first: int
    width: int
    spaced: bool
    #: The header and the preamble, which come again where downloads were joined.
    repeats: set[tuple[str, ...]]
    kind_of: KindOf
    text: Text | None

    def take(self, table: Table, wanted: Sequence[int]) -> list[pd.Series]:
        # Nearly every row shows that it is data by a digit in this column, and needs no closer look.
        anchor = max(range(self.width), key=lambda column: sum(row[column][:1].isdigit() for row in table.sample[:50]))
        table.dropped.clear()
        return self._all_at_once(wanted, anchor) or self._row_by_row(table, wanted, anchor)

    def _all_at_once(self, wanted: Sequence[int], anchor: int) -> list[pd.Series] | None:
        columns = self.text and self.text.plain_columns(self.first, self.width, {*wanted, anchor, 0})
        if not columns or pc.any(pc.starts_with(columns[0], "#")).as_py():
            return None
        if not pc.all(pc.ascii_is_decimal(pc.utf8_slice_codeunits(columns[anchor], 0, 1))).as_py():
            return None
        return [pd.Series(pd.arrays.ArrowStringArray(columns[column])) for column in wanted]

    def _row_by_row(self, table: Table, wanted: Sequence[int], anchor: int) -> list[pd.Series]:
        pick = itemgetter(*wanted, anchor)
        width = self.width
        cells = list[str]()
        rows = islice(self.rows(), self.first, None)
        after_gap = False
        for row in rows:
            if len(row) != width or not row[anchor].lstrip()[:1].isdigit() or row[0][:1] == "#":
                row = _tidy(row)
                if not row or tuple(row) in self.repeats:
                    after_gap = True
                    continue
                if not _is_data(row):
                    if self._begins_a_table(row, after_gap):
                        self._pass_over(table, row, rows)
                        break
                    self._remember(table, row)
                    table.dropped["text"] += not row[0].startswith(_COMMENTS)
                    continue
                if len(row) > width or (self.spaced and len(row) < width):
                    table.dropped["wrong number of cells"] += 1
                    continue
                row = _padded(row, width)
            cells.extend(pick(row))
            after_gap = False
        if (misfits := table.dropped["wrong number of cells"]) > max(2, len(cells) / (len(wanted) + 1) / 4):
            raise TableError(f"{misfits:,} rows do not have the header's {width} cells, so their columns are uncertain")
        return [pd.Series(cells[offset :: len(wanted) + 1], dtype="string[pyarrow]") for offset in range(len(wanted))]

    def _begins_a_table(self, row: Cells, after_gap: bool) -> bool:
        names = [cell for cell in _uncommented(row) if cell]
        if len(names) < 2 or any(map(is_number, names)):
            return False
        known = sum(map(bool, map(self.kind_of, names)))
        return known >= 2 or (not row[0].startswith(_COMMENTS) and not self.spaced and (after_gap and known >= 1))

    def _pass_over(self, table: Table, header: Cells, rows: Iterator[Cells]) -> None:
        self._remember(table, header)
        for row in filter(None, map(_tidy, rows)):
            if _is_data(row):
                table.dropped["in a second table"] += 1
            else:
                self._remember(table, row)

    @staticmethod
    def _remember(table: Table, row: Cells) -> None:
        if len(table.legend) < _MAX_LEGEND_LINES:
            table.legend.append(" ".join(_uncommented(row)))
