"""A user's own code, named as `module:function`."""

import importlib
import sys
from functools import reduce
from pathlib import Path
from typing import Any


def is_import(name: str) -> bool:
    module, colon, attribute = name.removeprefix("./").replace(".py:", ":").partition(":")
    return bool(colon) and all(part.isidentifier() for part in (*module.split("."), *attribute.split(".")))


def imported(name: str) -> Any:
    """The module may be installed, or lie in the working folder."""
    module, _, attribute = name.removeprefix("./").replace(".py:", ":").partition(":")
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        return reduce(getattr, attribute.split("."), importlib.import_module(module))
    except Exception as error:  # The module's own code can raise anything.
        raise ValueError(f"{name} cannot be imported: {type(error).__name__}: {error}") from error
