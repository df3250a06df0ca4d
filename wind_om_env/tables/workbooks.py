"""The sheets of a spreadsheet file.

A sheet is held in memory from its first cell to its last, empty ones too. So its span is measured before it is loaded.
"""

import io
import re
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import Cells
from wind_om_env.tables.sheet import Place, Sheet, require_few_sheets
from wind_om_env.tables.table import cell_text

OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
BOOK_MEMBERS = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
SHEET_MEMBER = re.compile(r"xl/worksheets/[^/]+\.(?:xml|bin)|content\.xml")
_MOST_SPANNED = 2_000_000
_SPARSEST = 10
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^>]*? )?r="([A-Z]+)\d+"(?:[^>]*[^/])?>')
_CELL_ROW = re.compile(rb'<(?:\w+:)?c (?:[^>]*? )?r="[A-Z]+(\d+)"(?:[^>]*[^/])?>')
_FAULTY_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:[^>]* t="e"[^>]*>(?:<f[^>]*(?:/>|>[^<]*</f>))?<v>([^<]+)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)((?:\s[^<>]*)?)/?>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
#: The records in which the two binary formats state a sheet's first and last row and column.
_XLS_SIZE = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.S)
_XLSB_SIZE = re.compile(rb"\x94\x01\x10(.{16})", re.S)
_LEAST_BYTES_OF_A_CELL = 6
_NAMES_DATES = re.compile(r"date|datum|stamp|^time\b|zeit|visit|due|start|^end\b|commission", re.I)
_DAYS_TO_1904 = 1462
#: From the 1950s to the 2090s.
_FIRST_DAY = 18_000
_LAST_DAY = 69_000


Faults = dict[Place, str]


class _Span(NamedTuple):
    rows: int = 0
    columns: int = 0
    #: At most so many cells are filled, if a repeated one counts once.
    filled: int = 0


def require_compact(content: bytes, member: str = "") -> None:
    """Of an xls file, or of a member of a zipped workbook that holds cells."""
    for span in _spans(content, member):
        if span.rows * span.columns > max(_MOST_SPANNED, _SPARSEST * span.filled):
            raise TableError(
                f"has a sheet that reaches column {span.columns:,} and row {span.rows:,} with at most {span.filled:,} "
                f"cells filled. The limit is {_MOST_SPANNED:,} cells, or {_SPARSEST} times those filled; delete the "
                "stray cells far down or across"
            )


def _spans(content: bytes, member: str) -> Iterator[_Span]:
    most_filled = len(content) // _LEAST_BYTES_OF_A_CELL
    if member == "content.xml":
        yield from _ods_spans(content)
    elif member.endswith(".xml"):
        yield _xlsx_span(content)
    elif member:
        for size in _XLSB_SIZE.findall(content[:1000])[:1]:
            _, last_row, _, last_column = struct.unpack("<4I", size)
            yield _Span(last_row + 1, last_column + 1, most_filled)
    else:
        for size in _XLS_SIZE.findall(content):
            _, rows, _, columns = struct.unpack("<2I2H", size)
            yield _Span(rows, columns, most_filled)


def _xlsx_span(sheet: bytes) -> _Span:
    if not (columns := _FILLED_CELL.findall(sheet)):
        return _Span()
    last = max(set(columns), key=lambda letters: (len(letters), letters))
    return _Span(max(int(row[:12]) for row in set(_CELL_ROW.findall(sheet))), _column_number(last), len(columns))


def _ods_spans(content: bytes) -> Iterator[_Span]:
    """OpenDocument gives no addresses, but says how often a row or a cell repeats."""
    row = column = rows = columns = filled = 0
    for tag, attributes in (match.groups() for match in _ODS_TAG.finditer(content)):
        repeats = int(match[1]) if (match := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            yield _Span(rows, columns, filled)
            row = column = rows = columns = filled = 0
        elif tag == b"table-row":
            row = row + repeats
            column = 0
        else:
            column += repeats
            if b"value-type" in attributes:
                rows = row
                columns = max(columns, column)
                filled = filled + 1
    yield _Span(rows, columns, filled)


def counts_from_1904(workbook: bytes) -> bool:
    """By the content of `xl/workbook.xml`."""
    return bool(re.search(rb"""date1904=["'](?:1|true)""", workbook))


def workbook_sheets(content: bytes, is_from_1904: bool = False, faults: Mapping[str, Faults] = {}) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    with _as_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        require_few_sheets(len(book.sheet_names))
        sheets = [book.get_sheet_by_index(index) for index in range(len(book.sheet_names))]
    if not sheets:
        raise TableError("has no sheet")
    return [
        Sheet(
            sheet.name,
            partial(_sheet_rows, sheet, is_from_1904),
            faults={_shifted(sheet, place): text for place, text in faults.get(sheet.name, {}).items()},
            merged=[(_shifted(sheet, first), _shifted(sheet, last)) for first, last in sheet.merged_cell_ranges or ()],
        )
        for sheet in sheets
    ]


def _shifted(sheet: Any, place: Place) -> Place:
    """The library's rows begin with the first column that is filled."""
    return place[0], place[1] - (sheet.start or (0, 0))[1]


def faults_in(members: Mapping[str, bytes]) -> dict[str, Faults]:
    """By sheet, from the XML of an xlsx file. The library shows these cells as blank."""
    book, links = (members.get(name, b"<none/>") for name in BOOK_MEMBERS)
    targets = {each.get("Id"): each.get("Target", "").rpartition("/")[2] for each in fromstring(links)}
    faults = {}
    for sheet in fromstring(book).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        cells = _FAULTY_CELL.findall(members.get(f"xl/worksheets/{targets.get(link)}", b""))
        faults[sheet.get("name", "")] = {
            (int(row) - 1, _column_number(column) - 1): (error or b"=" + formula).decode(errors="replace")
            for column, row, error, formula in cells
        }
    return faults


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters[:9])))


def _sheet_rows(sheet: Any, is_from_1904: bool) -> Iterator[Cells]:
    """The library moves only cells with a date's format. Plain numbers under a name for dates are moved here."""
    dated = set[int]()
    with _as_damage():
        for cells in sheet.iter_rows() if sheet.height else ():
            for at, cell in enumerate(cells if is_from_1904 else ()):
                if isinstance(cell, str) and _NAMES_DATES.search(cell):
                    dated.add(at)
                elif at in dated and type(cell) in (int, float) and _FIRST_DAY < cell < _LAST_DAY:
                    cells[at] = cell + _DAYS_TO_1904
            yield [cell_text(cell) for cell in cells]


@contextmanager
def _as_damage() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except BaseException as error:
        # The library's Rust code may panic, with an exception that cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise TableError(f"is a damaged or incomplete workbook: {error}") from None
        raise
