"""Output files, written whole or not at all."""

import hashlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from wind_om_env.model.kernel_cache import source_digest

Result = TypeVar("Result")

#: What `cached` could not write, so that this process at least works it out only once.
_unsaved: dict[Path, bytes] = {}


def write_atomically(path: Path, content: bytes | str) -> None:
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            if path.exists():  # A private file stays private.
                shutil.copymode(path, draft)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def append_atomically(path: Path, content: bytes) -> None:
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except BaseException as error:
        os.truncate(path, size)
        if isinstance(error, OSError):
            raise OSError(f"cannot write {path}: {error.strerror}") from None
        raise


def locked(path: Path) -> AbstractContextManager[Any]:
    """Keeps this user's other processes on this machine from changing a file meanwhile."""
    from filelock import FileLock

    name = hashlib.sha256(os.fsencode(path.resolve()) + os.fsencode(Path("~").expanduser())).hexdigest()[:16]
    return FileLock(Path(tempfile.gettempdir(), f"wind-om-{name}.lock"))


def write_new(path: Path, content: bytes | str) -> None:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise OSError(f"{path} exists, and is left as it is; choose another name") from None
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    try:
        write_atomically(path, content)
    except BaseException:
        path.unlink()
        raise


def require_writable(path: Path) -> None:
    """Fail before long work, not after it."""
    if path.exists() and not path.is_file():
        raise OSError(f"cannot write {path}: it is a folder or a device; give a file's name")
    if not path.parent.is_dir():
        raise OSError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise OSError(f"cannot write {path}: no permission to write in {path.parent}")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot make the folder {path}: {error.strerror}") from None


def cached(name: str, kind: type[Result], work: Callable[[], Result]) -> Result:
    """A result that takes long to work out. It is kept on disk under a digest of all our source."""
    source = hashlib.sha256(source_digest("wind_om_env") + source_digest("baselines")).hexdigest()[:12]
    path = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser(), "wind-om", f"{name}-{source}.json")
    codec = TypeAdapter(kind)
    with suppress(OSError, ValueError):
        return codec.validate_json(_unsaved.get(path) or path.read_bytes())
    result = work()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, codec.dump_json(result))
    except OSError:
        _unsaved[path] = codec.dump_json(result)
    return result
