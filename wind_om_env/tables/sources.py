"""Opening a source as tables, whatever its container, encoding and separator. The content decides, not the name."""

import codecs
import csv
import datetime
import gzip
import io
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from wind_om_env.errors import WindFileError
from wind_om_env.tables.layout import IsName, find_table
from wind_om_env.tables.table import SAMPLE_ROWS, Row, Table, table_of_frame
from wind_om_env.tables.text import encoding_of, printable

MAX_BYTES = 500_000_000
_MAX_LINE = 100_000
_SEPARATORS = ("\t", ";", "|", ",")
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')


def name_of(source: Any) -> str:
    if isinstance(source, pd.DataFrame):
        return "DataFrame"
    if not isinstance(source, str | os.PathLike):
        raise WindFileError(f"expected a file's path or a pandas DataFrame, not {source!r:.60}")
    return Path(source).name


def read_first(source: Any, is_name: IsName, read: Callable[[Table], Any]) -> Any:
    """What `read` makes of the source's table. Of a workbook, the first sheet that has the right names is read."""
    try:
        if isinstance(source, pd.DataFrame):
            return read(table_of_frame(source))
        return read(_table_in(_content_of(Path(source).expanduser()), is_name))
    except WindFileError as error:
        raise WindFileError(printable(f"{name_of(source)}: {error}")) from None


def _content_of(path: Path) -> bytes:
    try:
        _require_small(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(path.stat().st_size or MAX_BYTES + 1)
    except FileNotFoundError:
        raise WindFileError(f"there is no file {path}, and nothing built in has that name") from None
    except OSError as error:
        raise WindFileError(f"cannot be read: {error.strerror}") from None
    _require_small(len(content))
    return _unzipped(content) if content.startswith(b"\x1f\x8b") else content


def _unzipped(content: bytes) -> bytes:
    chunks, size = [], 0
    with _as_damage("gzip"), gzip.open(io.BytesIO(content)) as file:
        # The size that a gzip file declares covers only its last part, so the bytes are counted.
        while chunk := file.read(1 << 22):
            chunks.append(chunk)
            _require_small(size := size + len(chunk))
    return b"".join(chunks)


def _require_small(size: int) -> None:
    if size > MAX_BYTES:
        raise WindFileError(
            f"is over the limit of {MAX_BYTES // 10**6} MB uncompressed; keep only the time and the wind"
        )


@contextmanager
def _as_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except WindFileError:
        raise
    except (
        OSError,
        EOFError,
        zlib.error,
        zipfile.BadZipFile,
        ValueError,
        KeyError,
        SyntaxError,
        RuntimeError,
    ) as error:
        raise WindFileError(f"is a damaged or incomplete {kind} file: {error}") from None


def _table_in(content: bytes, is_name: IsName) -> Table:
    if content.startswith(b"PAR1"):
        return _parquet(content)
    if not content.startswith(b"PK\x03\x04"):
        return _text(content, is_name)
    with _as_damage("zip or xlsx"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = sorted(archive.infolist(), key=lambda member: -member.file_size)
        _require_small(sum(member.file_size for member in members))
        if "xl/workbook.xml" in archive.namelist():
            return _workbook(content, is_name)
        if len(members) > 1 and members[1].file_size > members[0].file_size / 4:
            raise WindFileError("is a zip archive of several large files; unpack it and give the one to read")
        return _text(archive.read(members[0]), is_name)


def _parquet(content: bytes) -> Table:
    from pyarrow import parquet

    with _as_damage("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        groups = (file.metadata.row_group(index) for index in range(file.num_row_groups))
        as_doubles = 8 * file.metadata.num_rows * file.metadata.num_columns
        _require_small(max(as_doubles, sum(group.total_byte_size for group in groups)))
        return table_of_frame(file.read(use_threads=False).to_pandas())


def _workbook(content: bytes, is_name: IsName) -> Table:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions, which are not read.
        sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    found, faults = [], [WindFileError("has no sheet")]
    for sheet in sheets:
        sheet.reset_dimensions()
        try:
            found.append((sheet.title, find_table(partial(_sheet_rows, sheet), is_name)))
        except WindFileError as fault:
            faults.append(fault)
    if not found:
        raise faults[-1]
    title, table = max(
        found, key=lambda each: (min(sum(map(is_name, each[1].names)), 2), min(len(each[1].sample), 100))
    )
    if len(sheets) > 1:
        table.notes.append(f'of its {len(sheets)} sheets, "{title}" was read')
    return table


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    with _as_damage("xlsx"):
        for cells in sheet.iter_rows(values_only=True):
            yield [_cell_text(cell) for cell in cells]


def _cell_text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):  # Stored as fractions of a day, 03:00 may come back as 02:59:59.999.
        return f"{cell + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if cell is None else str(cell)


def _text(content: bytes, is_name: IsName) -> Table:
    encoding = encoding_of(content)
    if encoding == "utf-8-sig":
        if content[:4096].count(0) > min(len(content), 4096) / 400 or content.startswith(
            (b"%PDF", b"BZh", b"\xfd7zXZ")
        ):
            raise WindFileError("is not text, gzip, zip, xlsx or Parquet; save or export it as CSV or xlsx")
        try:
            codecs.getincrementaldecoder(encoding)().decode(content[:1_000_000])
        except UnicodeDecodeError:
            encoding = "cp1252"  # Digits and units read the same in every legacy code page.

    def lines() -> Iterator[str]:
        file = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
        return iter(partial(file.readline, _MAX_LINE), "")

    separator = _separator(list(islice(lines(), SAMPLE_ROWS)))
    rows = _spaced_rows if separator is None else partial(_separated_rows, separator=separator)
    return find_table(lambda: rows(lines()), is_name, spaced=separator is None)


def _separator(lines: list[str]) -> str | None:
    """The first separator that most lines of numbers have. Commas come last, since they may be decimal."""
    shares = [(len(re.findall(r"\d", line[:300])) / (len(re.findall(r"\w", line[:300])) or 1), line) for line in lines]
    numeric = [line for share, line in shares if share > 0.5] or [line for share, line in shares if share]
    bare = [_QUOTED.sub("q", line).strip() for line in numeric]
    return next((mark for mark in _SEPARATORS if sum(mark in line for line in bare) > len(bare) / 2), None)


def _separated_rows(lines: Iterator[str], separator: str) -> Iterator[Row]:
    opens_quote = re.compile(rf'(?:^|{re.escape(separator)})"[^"]*[a-zA-Z][^"]*$')
    for number, line in enumerate(lines):
        if '"' not in line:
            yield line.split(separator)
            continue
        # A heading may be wrapped within its cell. Further down, a stray quote must not swallow any row.
        while number < 3 and line.count('"') % 2 and opens_quote.search(line) and len(line) < 500:
            line = f"{line.rstrip()} {next(lines, chr(34))}"
        yield next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))


def _spaced_rows(lines: Iterator[str]) -> Iterator[Row]:
    for line in lines:
        plain = '"' not in line and "(" not in line and "[" not in line
        yield line.split() if plain else [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
