"""Results as JSON and CSV."""

import csv
import datetime
import io
import json
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from wind_om_env.tables.text import listed, printable

Row = Mapping[str, Any]

TABLES = (".csv", ".xlsx")
SUMMARY_SHEET = "Summary"
#: What a workbook would read as an escaped character.
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST = 80
#: In points: a line of text, and the most that a row may have.
_LINE = 15
_TALLEST = 409
_WARNING_COLOUR = "FFC000"
_FORMULA_STARTS = ("=", "+", "-", "@")


def fields_of(record: Any) -> Any:
    """A record's keys and values, as documents and tables show them. Anything else stays as it is."""
    if hasattr(record, "to_dict"):
        return record.to_dict()
    if hasattr(record, "_asdict"):
        return record._asdict()
    return vars(record) if is_dataclass(record) else record


def json_text(document: Any) -> str:
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def csv_bytes(rows: Sequence[Any]) -> bytes:
    cells = [csv_cells(fields_of(row)) for row in rows]
    return encode_csv(list(dict.fromkeys(key for row in cells for key in row)), cells)


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    if (suffix := path.suffix.lower()) not in allowed:
        raise ValueError(f"cannot write {path}: its name must end in {listed(allowed, 'or')}")
    return suffix


def table_bytes(rows: Sequence[Any], path: Path, summary: Row | None = None, warnings: Sequence[str] = ()) -> bytes:
    """CSV or a workbook, by the name of the file. A workbook has any `summary` on a second sheet.

    Any `warnings` lead that sheet, and mark the table's first cell.
    """
    return csv_bytes(rows) if suffix_of(path, TABLES) == ".csv" else _workbook_bytes(rows, summary, warnings)


def _workbook_bytes(rows: Sequence[Any], summary: Row | None, warnings: Sequence[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    book = Workbook()
    cells = [csv_cells(fields_of(row), str) for row in rows]
    columns = list(dict.fromkeys(key for row in cells for key in row))
    _fill(book.active, [columns, *([row.get(key) for key in columns] for row in cells)])
    book.active.freeze_panes = "B2"
    headings = list(book.active[1])
    if summary or warnings:
        sheet = book.create_sheet(SUMMARY_SHEET)
        _fill(sheet, [*(("Warning", each) for each in warnings), *(summary or {}).items()])
        for heading, value in sheet.rows:
            headings.append(heading)
            value.alignment = Alignment("left", "top", wrap_text=True)
            # Not every spreadsheet makes room for wrapped text by itself.
            sheet.row_dimensions[value.row].height = min(
                _LINE * len(textwrap.wrap(str(value.value), _WIDEST)), _TALLEST
            )
    for heading in headings:
        heading.font = Font(name=heading.font.name, size=heading.font.size, bold=True)
    if warnings:
        book.active["A1"].comment = Comment(printable(" ".join(warnings)), "wind-om", height=200, width=400)
        book.active["A1"].fill = PatternFill("solid", _WARNING_COLOUR)
        book[SUMMARY_SHEET].sheet_properties.tabColor = _WARNING_COLOUR
    book.save(content := io.BytesIO())
    return content.getvalue()


def _fill(sheet: Any, lines: Iterable[Sequence[Any]]) -> None:
    from openpyxl.styles import Alignment

    for line in lines:
        sheet.append([_ESCAPE.sub("_x005F_", printable(each)) if isinstance(each, str) else each for each in line])
    for column in sheet.columns:
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # Or "=1+1" would be a formula.
                cell.number_format = "@"
                cell.alignment = Alignment(wrap_text=len(cell.value) > _WIDEST, vertical="top")
            elif isinstance(cell.value, float):
                cell.number_format = "#,##0" if abs(cell.value) >= 1000 else "0.000"
        widest = max(len(f"{each.value:,.0f}" if isinstance(each.value, float) else str(each.value)) for each in column)
        sheet.column_dimensions[column[0].column_letter].width = min(widest, _WIDEST) + 3


def column_names(content: bytes, path: Path) -> set[str]:
    """Those of a table that we may have written. A workbook with sheets that we never write has none."""
    if path.suffix.lower() != ".xlsx":
        return set(content.partition(b"\n")[0].decode("utf-8-sig", "replace").strip().split(","))
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(CalamineError):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if book.sheet_names[1:] in ([], [SUMMARY_SHEET]):
            return {str(name) for row in book.get_sheet_by_index(0).to_python(nrows=1) for name in row}
    return set()


def encode_csv(columns: Sequence[str], rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns)
    writer.writerow({name: _inert(name) for name in columns})
    writer.writerows(rows)
    content = text.getvalue()
    # Without the byte-order mark, spreadsheets take UTF-8 for a legacy code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def csv_cells(row: Row, as_text: Callable[[str], str] | None = None) -> dict[str, Any]:
    """One cell for each key, and two for an interval or a range."""
    cells: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, list | tuple | None) and key.rpartition("_")[2] in ("interval", "range"):
            cells[f"{key}_low"], cells[f"{key}_high"] = value or (None, None)
        else:
            cells[key] = (
                (as_text or _inert)(value if isinstance(value, str) else json.dumps(value))
                if _is_text(value)
                else value
            )
    return cells


def _is_text(value: Any) -> bool:
    return isinstance(value, str | list | tuple | dict)


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _plain(value: Any) -> Any:
    value = fields_of(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
