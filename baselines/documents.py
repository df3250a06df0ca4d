"""Results as JSON and CSV."""

import csv
import io
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from wind_om_env.tables.text import listed, printable

Row = Mapping[str, Any]

TABLES = (".csv", ".xlsx")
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


def table_bytes(rows: Sequence[Any], path: Path) -> bytes:
    """CSV or a workbook, by the name of the file."""
    return csv_bytes(rows) if suffix_of(path, TABLES) == ".csv" else _workbook_bytes(rows)


def _workbook_bytes(rows: Sequence[Any]) -> bytes:
    from openpyxl import Workbook

    cells = [csv_cells(fields_of(row), printable) for row in rows]
    columns = list(dict.fromkeys(key for row in cells for key in row))
    book = Workbook()
    sheet = book.active
    for line in (list(map(printable, columns)), *([row.get(key) for key in columns] for row in cells)):
        sheet.append(line)
    for column in sheet.columns:
        for cell in (each for each in column if isinstance(each.value, str)):
            cell.data_type = "s"  # Or "=1+1" would be a formula.
            cell.number_format = "@"
        widest = max(len(f"{each.value:,.0f}" if isinstance(each.value, float) else str(each.value)) for each in column)
        sheet.column_dimensions[column[0].column_letter].width = min(widest + 3, 60)
    sheet.freeze_panes = "B2"
    book.save(content := io.BytesIO())
    return content.getvalue()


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
    return None if isinstance(value, float) and not math.isfinite(value) else value
