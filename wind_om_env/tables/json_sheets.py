"""The tables in a JSON document, known by their shape and not by their provider."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from wind_om_env.errors import TableError
from wind_om_env.tables.delimited import NoTableError, Text
from wind_om_env.tables.header import require_few_columns
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets
from wind_om_env.tables.table import is_date, is_number
from wind_om_env.tables.times import is_time_name

#: Parsed JSON takes about ten times its size in memory.
MAX_JSON_BYTES = 100_000_000
_MOST_LINES = 2000
_MOST_DEPTH = 12
_BEGINS = re.compile(r'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*(?:\{|\[))')
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_SPACE = re.compile(r"\s*")

Columns = dict[str, list[Any]]
#: A table's path in the document, its columns, and what is said of them nearby.
_Found = tuple[str, Columns, list[str]]


def is_json(text: Text) -> bool:
    return bool(_BEGINS.match(text.content[:2000].decode(text.encoding, "replace")))


def json_sheets(text: Text, allowance: Allowance) -> list[Sheet]:
    if len(text.content) > MAX_JSON_BYTES:
        raise TableError(f"is over the limit of {MAX_JSON_BYTES // 10**6} MB for JSON; download it as CSV")
    sheets: list[Sheet] = []
    with as_damage("JSON"):
        for title, columns, legend in _Search(allowance).tables(_parsed(text), [], []):
            require_few_sheets(len(sheets) + 1)
            frame = pd.DataFrame({name: _as_text(cells) for name, cells in columns.items()})
            sheets.append(Sheet(title, frame=frame, legend=tuple(legend[:_MOST_LINES])))
    if not sheets:
        raise NoTableError("is JSON with no table in it: no list of records, and no lists beside one of times")
    return sheets


def _parsed(text: Text) -> Any:
    """Numbers stay text, as in any other table. Several documents in a row, as in JSON Lines, make a list."""
    source = _SURROGATE.sub(r"\\u00f", text.content.decode(text.encoding, "replace"))  # Arrow refuses half of a pair.
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)
    documents = []
    at = 0
    while (space := _SPACE.match(source, at)) and space.end() < len(source):
        document, at = decoder.raw_decode(source, space.end())
        documents.append(document)
    return documents if len(documents) > 1 else documents[0]


def _as_text(cells: list[Any]) -> pd.Series:
    return pd.Series([None if _is_nested(cell) else cell for cell in cells], dtype=object).astype("string[pyarrow]")


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _is_series(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 2 and not _is_nested(value[0])


def _is_keyed_by_row(value: Any) -> bool:
    keys = list(islice(value, 3)) if isinstance(value, dict) else []
    return len(keys) > 2 and all(is_date(key) or key.isdecimal() for key in keys)


class _Search:
    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance

    def tables(self, node: Any, path: list[str], outer: list[str]) -> Iterator[_Found]:
        """`outer` is the legend so far. A column takes the first line that names it, so the nearest comes first."""
        if len(path) > _MOST_DEPTH or not _is_nested(node):
            return
        if isinstance(node, list):
            yield from self._in_list(node, path, outer)
        elif _is_keyed_by_row(node) and _is_list_of(dict, list(node.values())):
            yield ".".join(path), self._of_records([{"index": key, **row} for key, row in node.items()]), outer
        else:
            yield from self._in_object(node, path, outer)

    def _in_object(self, node: dict[str, Any], path: list[str], outer: list[str]) -> Iterator[_Found]:
        legend = [*islice(_described(node), _MOST_LINES), *outer[:_MOST_LINES]]
        names = next((node[key] for key in ("columns", "columnNames", "headers") if key in node), None)
        rows = next((node[key] for key in ("data", "rows", "values") if _is_list_of(list, node.get(key))), None)
        if _is_list_of(str, names) and names and rows:
            units = next((node[key] for key in ("columnUnits", "units") if isinstance(node.get(key), list)), None)
            said = [f"{name}: {unit}" for name, unit in zip(names, units, strict=True)] if units else []
            index = {"index": node["index"]} if _is_series(node.get("index")) else {}
            yield ".".join(path), _same_length(index | self._of_rows(names, rows)), said + legend
        elif len(series := _series_of(node)) > 1:
            yield ".".join(path), series, legend
        elif keyed := {name: cells for name, cells in node.items() if _is_keyed_by_row(cells) and _is_flat(cells)}:
            keys = list(dict.fromkeys(key for cells in keyed.values() for key in cells))
            self._afford(len(keys), len(keyed))
            columns = {name: [cells.get(key) for key in keys] for name, cells in keyed.items()}
            yield ".".join(path), {"index": keys} | columns, legend
        else:
            for key, child in node.items():
                own = list(islice(_described(node.get(f"{key}_units")), _MOST_LINES))
                yield from self.tables(child, [*path, key], own + legend if _is_nested(child) else [])

    def _in_list(self, node: list[Any], path: list[str], outer: list[str]) -> Iterator[_Found]:
        if _is_list_of(list, node) and _is_list_of(str, node[0]) and not any(map(is_number, node[0])):
            yield ".".join(path), self._of_rows(node[0], node[1:]), outer
        elif _is_list_of(dict, node) and not _holds_series(node[0]):
            yield ".".join(path), self._of_records(node), outer
        elif _is_list_of(dict, node):  # A document for each place.
            require_few_sheets(len(node))
            for number, child in enumerate(node, start=1):
                yield from self.tables(child, [*path, str(number)], outer)

    def _of_rows(self, names: list[str], rows: list[list[Any]]) -> Columns:
        if len(set(names)) < len(names) or any(len(row) != len(names) for row in rows):
            raise TableError(f"its rows do not each have a cell for {len(names)} distinct column names")
        self._afford(len(rows), len(names))
        return {name: [row[at] for row in rows] for at, name in enumerate(names)}

    def _of_records(self, records: list[dict[str, Any]]) -> Columns:
        rows = []
        for record in records:
            for row in _rows_of(record):
                self._afford(1, len(row))
                rows.append(row)
        names = list(dict.fromkeys(name for row in rows for name in row))
        self._afford(len(rows), len(names))
        return {name: [row.get(name) for row in rows] for name in names}

    def _afford(self, rows: int, columns: int) -> None:
        require_few_columns(columns)
        self.allowance.spend(8 * rows * columns)


def _is_flat(node: dict[str, Any]) -> bool:
    return not any(map(_is_nested, node.values()))


def _series_of(node: dict[str, Any]) -> Columns:
    """Its lists of values, if one of them is of times."""
    series = {name: cells for name, cells in node.items() if _is_series(cells)}
    times = next((cells for name, cells in series.items() if is_time_name(name) or is_date(str(cells[0]))), None)
    return _same_length(series) if times else {}


def _same_length(columns: Columns) -> Columns:
    shortest, longest = (pick(columns, key=lambda name: len(columns[name])) for pick in (min, max))
    if len(columns[shortest]) != len(columns[longest]):
        raise TableError(f'its lists "{shortest}" and "{longest}" differ in length, so their rows cannot be matched')
    return columns


def _holds_series(node: dict[str, Any]) -> bool:
    return any(isinstance(each, dict) and len(_series_of(each)) > 1 for each in (node, *node.values()))


def _rows_of(record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """One row, or one for each observation or hour that the record lists."""
    row = _flattened(record)
    for key, children in row.items():
        if _is_list_of(dict, children) and any(name == "value" or is_time_name(name) for name in children[0]):
            parent = {name: cell for name, cell in row.items() if name != key}
            if "datetime" in parent:  # The hours of a day may give only their clock under the same name.
                parent["date"] = parent.pop("datetime")
            for child in children:
                yield from (parent | each for each in _rows_of(child))
            return
    yield row


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            row |= _flattened(value, prefix if key == "properties" else f"{prefix}{key}.")
        else:
            row[prefix + key] = value
    return row


def _described(node: Any, depth: int = 0) -> Iterator[str]:
    """Lines such as "wind_speed: km/h", from the words in an object and in those just below it."""
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, str) and not is_number(value) and not is_date(value):
            yield f"{key:.80}: {value:.300}"
        elif isinstance(value, dict) and depth < 6 and not _is_keyed_by_row(value) and not key.endswith("_units"):
            if {"unit", "units"} & value.keys() and _is_flat(value):
                words = (each for each in value.values() if isinstance(each, str) and not is_number(each))
                yield f"{key:.80}: {', '.join(words):.300}"
            else:
                yield from _described(value, depth + 1)
