"""Compiled kernels on disk.

Numba's own cache notices a change only in a kernel's own file, though kernels are built from pieces in others. And it
fails on a damaged file. Here each file is sealed with a digest of its content and of the whole package's source, and
one whose seal does not hold is compiled again.

Numba has no public way to set a cache, so all that leans on its private names is in this file, and fails safe: if they
change, kernels are compiled afresh in each process.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

_SEAL_BYTES = hashlib.sha256().digest_size


@cache
def source_digest(package: str) -> bytes:
    folder = Path(sys.modules[package].__path__[0])
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(b"%s\0%s\0" % (path.relative_to(folder).as_posix().encode(), path.read_bytes()))
    return digest.digest()


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    with suppress(Exception):  # No folder may be writable, or Numba may have changed.
        cache = _KernelCache(function)
        if all(hasattr(cache, name) for name in dir(dispatcher._cache) if not name.startswith("_")):  # noqa: SLF001
            dispatcher._cache = cache  # noqa: SLF001


class _KernelCache:
    def __init__(self, function: Callable[..., Any]) -> None:
        from numba.core.caching import CompileResultCacheImpl

        self._results = CompileResultCacheImpl(function)
        self._name = f"{function.__module__}.{function.__qualname__}"
        packages = sorted({"wind_om_env", function.__module__.partition(".")[0]})
        self._source = b"".join(map(source_digest, packages)) + numba.__version__.encode()

    @property
    def cache_path(self) -> str:
        return self._results.locator.get_cache_path()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            context.refresh()
            content = self._path(signature, context.codegen()).read_bytes()
            seal = content[:_SEAL_BYTES]
            payload = content[_SEAL_BYTES:]
            if seal == self._seal(payload):
                return self._results.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            if self._results.check_cachable(result):
                self._write(self._path(signature, result.codegen), dumps(self._results.reduce(result)))

    def enable(self) -> None:
        """It is always on."""

    disable = flush = enable

    def _write(self, path: Path, payload: bytes) -> None:
        draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(self._seal(payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._source + payload).digest()

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = repr((signature, codegen.magic_tuple(), sys.implementation.cache_tag))
        return Path(self.cache_path, f"{self._name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.nbc")
