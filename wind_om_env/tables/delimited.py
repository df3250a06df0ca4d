"""Text as rows of cells, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from functools import cached_property, partial
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from wind_om_env.errors import TableError
from wind_om_env.tables.text import encoding_of

Cells = list[str]

#: So many rows are looked at to find the shape of a table.
SAMPLE_ROWS = 2000
SEPARATORS = ("\t", ";", "|", ",")
LEGACY = "cp1252"
_SHIFT_JIS = "cp932"
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2,}")
_MAX_LINE = 100_000
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')


class NoTableError(TableError):
    """A file of a kind that holds no table. In an archive it is passed over."""


class Text:
    def __init__(self, content: bytes) -> None:
        self.content = content
        self.encoding = encoding_of(content)
        if self.encoding != "utf-8-sig":
            return
        is_binary = content[:4096].count(0) > min(len(content), 4096) / 400
        if is_binary or content.startswith((b"%PDF", b"BZh", b"\xfd7zXZ", b"GRIB")):
            raise NoTableError("is not text, gzip, zip, xlsx, Parquet or NetCDF; save or export it as CSV or xlsx")
        try:
            codecs.getincrementaldecoder(self.encoding)().decode(content[:1_000_000])
        except UnicodeDecodeError:
            # Digits and units read the same in every other legacy code page.
            self.encoding = _SHIFT_JIS if _is_shift_jis(content[:1_000_000]) else LEGACY

    def lines(self) -> Iterator[str]:
        file = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, errors="replace")
        return iter(partial(file.readline, _MAX_LINE), "")

    @cached_property
    def separator(self) -> str | None:
        """That of its table of numbers, or None if spaces part the cells."""
        return _separator(list(islice(self.lines(), SAMPLE_ROWS)))

    def rows(self) -> Iterator[Cells]:
        """A row for each line, as suits a table of numbers."""
        return _spaced_rows(self.lines()) if self.separator is None else _separated_rows(self.lines(), self.separator)

    def plain_columns(self, first: int, width: int, wanted: Collection[int]) -> dict[int, pa.ChunkedArray] | None:
        """The cells that `rows` would give from row `first` on, read by Arrow; or None if a row needs a closer look."""
        if self.separator is None or self.encoding != "utf-8-sig" or first == 0:
            return None
        above = list(islice(io.BytesIO(self.content), first))
        start = sum(map(len, above))
        is_line_for_row = all(line.count(b'"') % 2 == 0 and b"\r" not in line[:-2] for line in above)
        if not is_line_for_row or max(map(len, above)) >= _MAX_LINE or self.content.find(b'"', start) >= 0:
            return None
        names = {column: str(column) for column in wanted}
        try:
            table = arrow_csv.read_csv(
                pa.py_buffer(self.content)[start:],
                arrow_csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False),
                arrow_csv.ParseOptions(delimiter=self.separator, quote_char=False),
                arrow_csv.ConvertOptions(
                    include_columns=list(names.values()), column_types=dict.fromkeys(names.values(), pa.large_string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        return {column: table[name] for column, name in names.items()}

    def records(self, separator: str) -> Iterator[Cells]:
        """Rows as a spreadsheet reads them, in which a quoted cell may run over several lines."""
        reader = csv.reader(self.lines(), delimiter=separator, skipinitialspace=separator != "\t", strict=True)
        complete = 0
        try:
            for row in reader:
                complete = reader.line_num
                yield row
        except csv.Error:
            raise TableError(
                f"line {complete + 1} opens a quotation mark that does not close at the end of a cell"
            ) from None


def _is_shift_jis(content: bytes) -> bool:
    try:
        text = codecs.getincrementaldecoder(_SHIFT_JIS)().decode(content)
    except UnicodeDecodeError:
        return False
    # Accented letters decode as rare kanji. The common ones begin with bytes that Western text hardly uses.
    return any(max(word.encode(_SHIFT_JIS)[::2]) < 0xA0 for word in _JAPANESE.findall(text))


def _separator(lines: list[str]) -> str | None:
    """The first separator that most lines of numbers have. Commas come last, since they may be decimal."""
    shares = [(len(re.findall(r"\d", line[:300])) / (len(re.findall(r"\w", line[:300])) or 1), line) for line in lines]
    numeric = [line for share, line in shares if share > 0.5] or [line for share, line in shares if share]
    bare = [_QUOTED.sub("q", line).strip() for line in numeric]
    return next((mark for mark in SEPARATORS if sum(mark in line for line in bare) > len(bare) / 2), None)


def _separated_rows(lines: Iterator[str], separator: str) -> Iterator[Cells]:
    opens_quote = re.compile(rf'(?:^|{re.escape(separator)})"[^"]*[a-zA-Z][^"]*$')
    for number, line in enumerate(lines):
        if '"' not in line:
            yield line.split(separator)
            continue
        # A heading may be wrapped within its cell. Further down, a stray quote must not swallow any row.
        may_wrap = number < 3 or (number < 30 and not line[:1].isdigit())
        while may_wrap and line.count('"') % 2 and opens_quote.search(line) and len(line) < 500:
            line = f"{line.rstrip()} {next(lines, chr(34))}"
        yield next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))


def _spaced_rows(lines: Iterator[str]) -> Iterator[Cells]:
    for line in lines:
        plain = '"' not in line and "(" not in line and "[" not in line
        yield line.split() if plain else [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
