"""Results that take long to work out, kept on disk under a digest of all our source.

Each file is sealed with a digest of its name and content. One whose seal does not hold is worked out again.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from baselines.files import write_atomically
from wind_om_env.model.kernel_cache import source_digest

Result = TypeVar("Result")
#: What could not be written, so that this process at least works it out only once.
_unsaved: dict[str, bytes] = {}


def cached(name: str, kind: type[Result], compute: Callable[[], Result]) -> Result:
    source = hashlib.sha256(source_digest("wind_om_env") + source_digest("baselines")).hexdigest()[:12]
    name = f"{name}-{source}.json"
    codec = TypeAdapter(kind)
    with suppress(OSError, ValueError):
        content = _unsaved.get(name) or (_folder() / name).read_bytes()
        if content == _sealed(name, payload := content.partition(b"\n")[2]):
            return codec.validate_json(payload)
    result = compute()
    content = _sealed(name, codec.dump_json(result))
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        write_atomically(_folder() / name, content)
    except OSError:
        _unsaved[name] = content
    return result


def _sealed(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).hexdigest().encode() + b"\n" + payload


def _folder() -> Path:
    """The XDG specification has a relative path ignored."""
    for folder in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")):  # noqa: PTH111 (never raises)
        if Path(folder).is_absolute():
            return Path(folder, "wind-om")
    raise OSError("there is no home folder")
