"""Users' text: how it is decoded, and how it is made safe to show."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: " "}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def encoding_of(content: bytes) -> str:
    """The encoding that a file marks, or shows by its zero bytes; otherwise UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return "utf-8-sig"


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal or break a line."""
    return _CONTROLS.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def narrowed(text: str) -> str:
    """With the full-width digits, letters and signs of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def folded(text: str) -> str:
    """Text without its letter case, and with any run of spaces, hyphens and underscores as one space."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


def key_of(name: str) -> str:
    """What is left of a name for matching. A space stays between digits, since 1-12 is not 11-2."""
    return re.sub(r"(?<!\d) | (?!\d)", "", folded(name)).rstrip(".,;:")


def plural(count: float, noun: str) -> str:
    """As in "1 week" and "1,040 weeks"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Iterable[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final
