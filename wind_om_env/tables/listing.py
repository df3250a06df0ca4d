"""A table of text in which every row counts, such as a log. Its header is found by its names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

import pandas as pd

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import LEGACY, SEPARATORS, Cells
from wind_om_env.tables.header import MAX_COLUMNS, find_header
from wind_om_env.tables.sheet import Sheet
from wind_om_env.tables.table import cell_text, is_date, is_number
from wind_om_env.tables.text import plural

_HEADER_WITHIN = 200
_MOST_CELLS = 40_000_000
#: "#3" and "#T3" are names.
_COMMENT = re.compile(r"#(?! ?[^\W\d]{0,4}[-_]?\d)")

NOT_UTF_8 = "it is not UTF-8, so its letters were read as Western European ones; if they look wrong, save it as UTF-8"

Rows = Callable[[], Iterator[Cells]]


class Listing(NamedTuple):
    names: Cells
    rows: list[Cells]
    #: The number of each row, as a spreadsheet shows it.
    numbers: list[int]
    notes: list[str]
    #: The row above the names, which may be a title or a further row of the header.
    above: Cells


class _Header(NamedTuple):
    known: int
    width: int
    place: int
    rows: Rows
    sheet: Sheet


def read_listing(sheets: list[Sheet], is_name: Callable[[str], bool], most_rows: int) -> Listing:
    """The rows under the header that has most of the right names."""
    for sheet in sheets:
        lines = (
            len(sheet.frame) if sheet.frame is not None else sheet.text.content.count(b"\n") // 2 if sheet.text else 0
        )
        _require_few(lines, most_rows)
    headers = [header for sheet in sheets for rows in _readings(sheet) if (header := _header(sheet, rows, is_name))]
    if not headers:
        raise TableError("is empty")
    header = max(headers, key=lambda each: (each.known, each.width))
    rivals = {each.sheet.title for each in headers if each.known == header.known > 1}
    if len(rivals) > 1:
        raise TableError(
            f"has several sheets that could be the one ({', '.join(sorted(rivals))}); join them, or keep one"
        )

    rows = enumerate(map(_tidy, _as_shown(header)), start=1)
    *above, (_, names) = islice(rows, header.place + 1)
    listing = Listing(names, [], [], [], above[-1][1] if above else [])
    repeats = {tuple(row) for _, row in above} | {tuple(names)}
    passed = 0
    for number, row in rows:
        if row and (tuple(row) in repeats or (len(row) == 1 and _COMMENT.match(row[0]))):
            passed += 1
        elif row:
            listing.rows.append(row + [""] * (len(names) - len(row)))
            listing.numbers.append(number)
            _require_few(len(listing.rows), min(most_rows, _MOST_CELLS // len(names)))
    if passed:
        listing.notes.append(f"{passed:,} rows are comments or repeat the header, and were passed over")
    if faulty := sorted({row + 1 for row, _ in header.sheet.faults if row > header.place}):
        listing.notes.append(
            f"{plural(len(faulty), 'row')} from row {faulty[0]} on hold an error, or a formula with no value; to work "
            "formulas out, open the workbook and save it"
        )
    if len(sheets) > 1:
        listing.notes.append(f'of its {len(sheets)} sheets, "{header.sheet.title}" was read')
    if header.sheet.text and header.sheet.text.encoding == LEGACY:
        listing.notes.append(NOT_UTF_8)
    return listing


def _as_shown(header: _Header) -> Iterator[Cells]:
    """Under the header, each cell of a merged range shows its first, and a fault shows its text."""
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), text in header.sheet.faults.items():
        texts[row][column] = text
    waiting = sorted((each for each in header.sheet.merged if each[0][0] > header.place), reverse=True)
    spans: list[tuple[int, range, str]] = []
    for number, cells in enumerate(header.rows()):
        for column, text in texts.get(number, {}).items():
            if 0 <= column < header.width:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        while waiting and waiting[-1][0][0] <= number:
            (_, first), (last_row, last) = waiting.pop()
            # One that begins a row and runs across it is a heading or a remark, and stays one cell.
            if 0 <= first < len(cells):
                spans.append((last_row, range(first, min(last + 1 if first else 1, len(cells))), cells[first]))
        spans = [span for span in spans if span[0] >= number]
        for _, columns, text in spans:
            cells[columns.start : columns.stop] = [text] * len(columns)
        yield cells


def _require_few(rows: int, most: int) -> None:
    if rows > most:
        raise TableError(f"has over {most:,} rows, which is the limit; split it by turbine or by year")


def _readings(sheet: Sheet) -> list[Rows]:
    if sheet.frame is not None:
        return [partial(_frame_rows, sheet.frame)]
    return [partial(sheet.text.records, separator) for separator in SEPARATORS] if sheet.text else [sheet.rows]


def _frame_rows(frame: pd.DataFrame) -> Iterator[Cells]:
    if any(name is not None for name in frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis([name or "date" for name in frame.index.names]).reset_index(allow_duplicates=True)
    yield [str(name) for name in frame.columns]
    for cells in frame.astype(object).where(frame.notna(), None).itertuples(index=False):
        yield [cell_text(cell) for cell in cells]


def _header(sheet: Sheet, rows: Rows, is_name: Callable[[str], bool]) -> _Header | None:
    head: list[Cells] = []
    with suppress(TableError):  # With the wrong separator, quotation marks soon stand in the wrong places.
        head.extend(map(_tidy, islice(rows(), _HEADER_WITHIN)))
    found = find_header(_without_data(head, is_name), is_name)
    return found and _Header(found.known, found.width, found.place, rows, sheet)


def _without_data(head: list[Cells], is_name: Callable[[str], bool]) -> Iterator[tuple[int, Cells]]:
    """A row of dates or numbers under one of words is no header, even if one of its cells is a word that we know."""
    widest = 0
    for place, row in enumerate(head):
        if not any(is_date(cell) or is_number(cell) for cell in row[:MAX_COLUMNS]):
            widest = max(widest, len(row))
        elif len(row) <= widest and sum(map(is_name, row)) < 2:
            continue
        yield place, row


def _tidy(row: Cells) -> Cells:
    cells = [
        cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).strip("\ufeff").strip() for cell in row
    ]
    while cells and cells[-1] in ("", "\x1a"):
        cells.pop()
    return cells
