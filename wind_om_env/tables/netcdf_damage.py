"""Checks for the kinds of damage that the NetCDF library does not survive."""

import re
import struct

_BYTES_BY_TYPE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_WORD = 4
_HEAP = re.compile(rb"GCOL\x01\0\0\0(.{8})", re.S)
_ENTRY = struct.Struct("<H6xQ")


def require_sound(content: bytes) -> None:
    """Raise a `ValueError` or a `LookupError` if it is not."""
    (_check_classic_header if content.startswith(b"CDF") else _check_heaps)(content)


def _check_heaps(content: bytes) -> None:
    """HDF5 steps through a heap by the sizes of its entries, for ever if one is 0."""
    end = 0
    while heap := _HEAP.search(content, end):
        at = heap.end()
        end = min(max(heap.start() + int.from_bytes(heap[1], "little"), at), len(content))
        while at + _ENTRY.size <= end:
            is_used, size = _ENTRY.unpack_from(content, at)
            if not (is_used or size):
                raise ValueError("a heap in it is broken")
            at += _ENTRY.size + size + -size % 8 if is_used else size


def _check_classic_header(content: bytes) -> None:
    """The library reserves memory by the header's counts before it reads on, and crashes if there is too little."""
    header = _Header(content)
    header.count()  # Of records.
    for _ in header.entries():
        header.skip(header.count())  # A dimension's name,
        header.count()  # and its length.
    header.skip_attributes()
    for _ in header.entries():
        header.skip(header.count())  # A variable's name,
        header.skip(header.count() * header.count_bytes)  # and its dimensions.
        header.skip_attributes()
        header.skip(_WORD + header.count_bytes + header.offset_bytes)  # Its type, size and place.


class _Header:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._at = _WORD
        version = content[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def skip(self, size: int) -> None:
        self._at += size + -size % _WORD
        if self._at > len(self._content):
            raise ValueError("its header runs past its end")

    def count(self) -> int:
        return self._number(self.count_bytes)

    def entries(self) -> range:
        self.skip(_WORD)  # The kind of list.
        return range(self.count())

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip(self.count())
            self.skip(_BYTES_BY_TYPE[self._number(_WORD)] * self.count())

    def _number(self, size: int) -> int:
        self.skip(size)
        return int.from_bytes(self._content[self._at - size : self._at])
