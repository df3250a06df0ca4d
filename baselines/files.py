"""Output files, written whole or not at all."""

import hashlib
import os
import shutil
import tempfile
import uuid
from contextlib import AbstractContextManager
from itertools import count
from pathlib import Path
from typing import Any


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

    home = os.path.expanduser("~")  # noqa: PTH111 (never raises)
    name = hashlib.sha256(os.fsencode(path.resolve()) + os.fsencode(home)).hexdigest()[:16]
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


def keep_a_copy(path: Path) -> Path:
    """Beside the file, under a name that is not yet taken."""
    copies = (path.with_name(f"{path.stem}.before-{number}{path.suffix}") for number in count(1))
    copy = next(each for each in copies if not each.exists())
    write_new(copy, path.read_bytes())
    return copy
