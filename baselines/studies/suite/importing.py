"""A user's own code, named as `module:function`."""

import importlib
import sys
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any


def is_import(name: str) -> bool:
    return all(word.isidentifier() for part in _parts(name) for word in part.split("."))


def local_source(name: str) -> bytes | None:
    """The module's code, if it is one file in the working folder."""
    path = Path(f"{_parts(name)[0]}.py")
    return path.read_bytes() if path.is_file() else None


def imported(name: str, source: bytes | None = None) -> Any:
    """The module may be installed, or lie in the working folder. Its `source` serves a worker that has neither."""
    module_name, attribute = _parts(name)
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        if source is None:
            module = importlib.import_module(module_name)
        else:
            sys.modules[module_name] = module = ModuleType(module_name)
            module.__file__ = str(Path(folder, f"{module_name}.py"))
            exec(compile(source, module.__file__, "exec"), vars(module))
        return reduce(getattr, attribute.split("."), module)
    except (Exception, SystemExit) as error:  # The module's own code can raise anything.
        raise ValueError(f"{name} cannot be imported: {type(error).__name__}: {error}") from error


def _parts(name: str) -> tuple[str, str]:
    module, _, attribute = name.removeprefix("./").replace(".py:", ":").partition(":")
    return module, attribute
