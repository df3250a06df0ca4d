"""Compiled kernels on disk.

Numba's own cache notices a change only in a kernel's own file, though kernels are built from pieces in others. And it
fails on a damaged file. Here each file is sealed with a digest of its content and of the whole package's source, and
one whose seal does not hold is compiled again.
"""

import hashlib
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

_SEAL_BYTES = hashlib.sha256().digest_size


@cache
def source_digest(package: str) -> bytes:
    folder = Path(sys.modules[package].__path__[0])
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(b"%s\0%s\0" % (path.relative_to(folder).as_posix().encode(), path.read_bytes()))
    return digest.digest()


class SealedFiles:
    """Those of one kernel. A variant is all else that its machine code depends on."""

    def __init__(self, function: Callable[..., Any], compiler: str) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        packages = sorted({"wind_om_env", function.__module__.partition(".")[0]})
        self._source = b"".join(map(source_digest, packages)) + compiler.encode()

    def read(self, folder: Path, variant: str) -> bytes | None:
        content = self._path(folder, variant).read_bytes()
        payload = content[_SEAL_BYTES:]
        return payload if content[:_SEAL_BYTES] == self._seal(payload) else None

    def write(self, folder: Path, variant: str, payload: bytes) -> None:
        path = self._path(folder, variant)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(self._seal(payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._source + payload).digest()

    def _path(self, folder: Path, variant: str) -> Path:
        return folder / f"{self._name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.nbc"
