"""Opening a source as sheets, whatever its container. The content decides, not the name."""

import gzip
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from wind_om_env.errors import TableError, WindFileError
from wind_om_env.tables.delimited import NoTableError, Text
from wind_om_env.tables.json_sheets import is_json, json_sheets
from wind_om_env.tables.netcdf import NETCDF_MARKS, netcdf_sheets
from wind_om_env.tables.sheet import Allowance, Sheet, as_damage, require_few_sheets
from wind_om_env.tables.text import printable
from wind_om_env.tables.workbooks import (
    BOOK_MEMBERS,
    OLD_WORKBOOK_MARK,
    SHEET_MEMBER,
    WORKBOOK_MEMBERS,
    counts_from_1904,
    faults_in,
    require_compact,
    workbook_sheets,
)

MAX_BYTES = 500_000_000
_MOST_NESTING = 3


def name_of(source: Any) -> str:
    return "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name


def open_sheets(source: Any, limit: int | None = None, date_format: str | None = None) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [Sheet("", frame=source)]
    limit = limit or MAX_BYTES
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (never raises)
    return _sheets_in(_content_of(path, limit), Allowance(limit), date_format)


@contextmanager
def reading(source: Any, kind: type[ValueError]) -> Iterator[None]:
    """Name the source in any error, and make it one of the reader's own kind."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise kind(f"expected a file's path or a pandas DataFrame, not {source!r:.60}")
    try:
        yield
    except (TableError, WindFileError) as error:
        raise kind(printable(f"{name_of(source)}: {error}")) from None


def _content_of(path: Path, limit: int) -> bytes:
    try:
        Allowance(limit).spend(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(path.stat().st_size or limit + 1)
    except FileNotFoundError:
        raise TableError(f"there is no file {path}, and nothing built in has that name") from None
    except OSError as error:
        raise TableError(f"cannot be read: {error.strerror}") from None
    Allowance(limit).spend(len(content))
    return content


def _sheets_in(content: bytes, allowance: Allowance, date_format: str | None, depth: int = 0) -> list[Sheet]:
    if depth > _MOST_NESTING:
        raise TableError("is an archive within archives; unpack it first")
    if content.startswith(b"\x1f\x8b"):
        return _sheets_in(_unzipped(content, allowance), allowance, date_format, depth + 1)
    if content.startswith(b"PK\x03\x04"):
        return _archive(content, allowance, date_format, depth)
    if content.startswith(b"PAR1"):
        return [Sheet("", frame=_parquet(content, allowance))]
    if content.startswith(OLD_WORKBOOK_MARK):
        require_compact(content)
        return workbook_sheets(content)
    if content.startswith(NETCDF_MARKS):
        return netcdf_sheets(content, allowance, date_format)
    text = Text(content)
    return json_sheets(text, allowance) if is_json(text) else [Sheet("", text.rows, text)]


def _unzipped(content: bytes, allowance: Allowance) -> bytes:
    chunks = []
    with as_damage("gzip"), gzip.open(io.BytesIO(content)) as file:
        # The size that a gzip file declares covers only its last part, so the bytes are counted.
        while chunk := file.read(1 << 22):
            allowance.spend(len(chunk))
            chunks.append(chunk)
    return b"".join(chunks)


def _archive(content: bytes, allowance: Allowance, date_format: str | None, depth: int) -> list[Sheet]:
    with as_damage("zip or xlsx"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        allowance.spend(sum(member.file_size for member in archive.infolist()))
        if WORKBOOK_MEMBERS & set(archive.namelist()):
            wanted = (each for each in archive.infolist() if SHEET_MEMBER.fullmatch(each.filename))
            parts = {each.filename: _member(archive, each) for each in wanted}
            for name, part in parts.items():
                require_compact(part, name)
            parts |= {
                each.filename: _member(archive, each) for each in archive.infolist() if each.filename in BOOK_MEMBERS
            }
            return workbook_sheets(content, counts_from_1904(parts.get(BOOK_MEMBERS[0], b"")), faults_in(parts))
        # macOS adds a hidden twin of each file.
        members = [each for each in archive.infolist() if not (each.is_dir() or "/." in f"/{each.filename}")]
        require_few_sheets(len(members))
        contents = [(member.filename, _member(archive, member)) for member in members]
    sheets: list[Sheet] = []
    for name, member in contents:
        try:
            inner = _sheets_in(member, allowance, date_format, depth + 1)
        except NoTableError:
            continue
        except TableError as fault:
            raise TableError(f'its member "{name}" {fault}') from None
        sheets += [sheet._replace(title=f"{name}: {sheet.title}" if len(inner) > 1 else name) for sheet in inner]
        require_few_sheets(len(sheets))
    if not sheets:
        raise NoTableError("is a zip archive with no text, workbook, Parquet or NetCDF file in it")
    return sheets


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # With no size, zipfile unpacks all before it sees a false header.


def _parquet(content: bytes, allowance: Allowance) -> pd.DataFrame:
    from pyarrow import parquet

    with as_damage("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        groups = (file.metadata.row_group(index) for index in range(file.num_row_groups))
        as_doubles = 8 * file.metadata.num_rows * file.metadata.num_columns
        allowance.spend(max(as_doubles, sum(group.total_byte_size for group in groups)))
        return file.read(use_threads=False).to_pandas()
