"""Opening a source as tables, whatever its container, encoding and separator. The content decides, not the name."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from wind_om_env.errors import TableError, WindFileError
from wind_om_env.tables.delimited import Text
from wind_om_env.tables.layout import KindOf, find_table, kinds_among
from wind_om_env.tables.table import Row, Table, cell_text, table_of_frame
from wind_om_env.tables.text import printable

MAX_BYTES = 500_000_000
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def name_of(source: Any) -> str:
    return "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name


class Sheet(NamedTuple):
    """A part of a source that may hold a table: as rows of cells, or as a frame whose columns already have types."""

    title: str
    rows: Callable[[], Iterator[Row]] = lambda: iter(())
    text: Text | None = None
    frame: pd.DataFrame | None = None


def open_sheets(source: Any, limit: int | None = None) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [Sheet("", frame=source)]
    limit = limit or MAX_BYTES
    return _sheets_in(_content_of(Path(source).expanduser(), limit), "", limit)


@contextmanager
def reading(source: Any, kind: type[ValueError]) -> Iterator[None]:
    """Name the source in any error, and make it one of the reader's own kind."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise kind(f"expected a file's path or a pandas DataFrame, not {source!r:.60}")
    try:
        yield
    except (TableError, WindFileError) as error:
        raise kind(printable(f"{name_of(source)}: {error}")) from None


def best_table(sheets: list[Sheet], kind_of: KindOf) -> Table:
    """The table of numbers that has the right names."""
    found, faults = [], []
    for sheet in sheets:
        try:
            found.append((sheet.title, _table_of(sheet, kind_of)))
        except TableError as fault:
            faults.append(fault)
    if not found:
        raise faults[-1]
    title, table = max(found, key=lambda each: (kinds_among(each[1].names, kind_of), min(len(each[1].sample), 100)))
    if len(sheets) > 1:
        table.notes.append(f'of its {len(sheets)} sheets, "{title}" was read')
    return table


def _table_of(sheet: Sheet, kind_of: KindOf) -> Table:
    if sheet.frame is not None:
        return table_of_frame(sheet.frame)
    return find_table(sheet.rows, kind_of, spaced=sheet.text is not None and sheet.text.separator is None)


def _content_of(path: Path, limit: int) -> bytes:
    try:
        require_small(path.stat().st_size, limit)
        with path.open("rb") as file:
            content = file.read(path.stat().st_size or limit + 1)
    except FileNotFoundError:
        raise TableError(f"there is no file {path}, and nothing built in has that name") from None
    except OSError as error:
        raise TableError(f"cannot be read: {error.strerror}") from None
    require_small(len(content), limit)
    return _unzipped(content, limit) if content.startswith(b"\x1f\x8b") else content


def _unzipped(content: bytes, limit: int) -> bytes:
    chunks, size = [], 0
    with as_damage("gzip"), gzip.open(io.BytesIO(content)) as file:
        # The size that a gzip file declares covers only its last part, so the bytes are counted.
        while chunk := file.read(1 << 22):
            chunks.append(chunk)
            require_small(size := size + len(chunk), limit)
    return b"".join(chunks)


def require_small(size: int, limit: int | None = None) -> None:
    limit = limit or MAX_BYTES
    if size > limit:
        raise TableError(
            f"is over the limit of {limit // 10**6} MB uncompressed; keep only the columns that are needed"
        )


@contextmanager
def as_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except TableError:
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
        raise TableError(f"is a damaged or incomplete {kind} file: {error}") from None


def _sheets_in(content: bytes, title: str = "", limit: int = MAX_BYTES) -> list[Sheet]:
    if content.startswith(b"PAR1"):
        return [Sheet(title, frame=_parquet(content))]
    if content.startswith(_OLD_WORKBOOK):
        return _workbook(content)
    if not content.startswith(b"PK\x03\x04"):
        text = Text(content)
        return [Sheet(title, text.rows, text)]
    with as_damage("zip or xlsx"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = sorted(archive.infolist(), key=lambda member: -member.file_size)
        require_small(sum(member.file_size for member in members), limit)
        if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
            return _workbook(content)
        if len(members) > 1 and members[1].file_size > members[0].file_size / 4:
            raise TableError("is a zip archive of several large files; unpack it and give the one to read")
        text = Text(archive.read(members[0]))
        return [Sheet(title, text.rows, text)]


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    with as_damage("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        groups = (file.metadata.row_group(index) for index in range(file.num_row_groups))
        as_doubles = 8 * file.metadata.num_rows * file.metadata.num_columns
        require_small(max(as_doubles, sum(group.total_byte_size for group in groups)))
        return file.read(use_threads=False).to_pandas()


def _workbook(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [book.get_sheet_by_index(index) for index in range(len(book.sheet_names))]
    except CalamineError as error:
        raise TableError(f"is a damaged or incomplete workbook: {error}") from None
    if not sheets:
        raise TableError("has no sheet")
    return [Sheet(sheet.name, partial(_sheet_rows, sheet)) for sheet in sheets]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    for cells in sheet.iter_rows() if sheet.height else ():
        yield [cell_text(cell) for cell in cells]
