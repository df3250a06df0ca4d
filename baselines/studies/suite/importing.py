"""A user's own code, named as `module:function`."""

import importlib
import importlib.util
import re
import sys
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

_IMPORTS = re.compile(r"^\s*(?:from +(\w+)|import +([\w., ]+))", re.M)
_OURS = ("baselines", "wind_om_env")


def is_import(name: str) -> bool:
    return all(word.isidentifier() for part in _parts(name) for word in part.split("."))


def local_source(name: str) -> bytes | None:
    """The module's code, if it is one file in the working folder."""
    path = Path(f"{_parts(name)[0]}.py")
    return path.read_bytes() if path.is_file() else None


def full_source(name: str) -> bytes:
    """The code of the module, and of all that it imports from the working folder or from its own package."""
    module = _parts(name)[0]
    top = module.partition(".")[0]
    spec = None if Path(f"{top}.py").is_file() else importlib.util.find_spec(top)
    folders = list(spec.submodule_search_locations or ()) if spec else []
    waiting = [path for folder in folders for path in sorted(Path(folder).rglob("*.py"))]
    waiting = waiting or [Path(spec.origin if spec and spec.origin else f"{top}.py")]
    sources = dict[Path, bytes]()
    while waiting:
        if (path := waiting.pop(0).resolve()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            for names in _IMPORTS.findall(sources[path].decode(errors="replace")):
                for word in re.findall(r"(?<![.\w])\w+", "".join(names)):
                    waiting += [Path(f"{word}.py"), *sorted(Path(word).rglob("*.py") if word not in _OURS else ())]
    return b"\0".join(sources.values())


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
            cloudpickle.register_pickle_by_value(module)  # The processes that it starts may not see its file.
        return reduce(getattr, attribute.split("."), module)
    except (Exception, SystemExit) as error:  # The module's own code can raise anything.
        raise ValueError(f"{name} cannot be imported: {type(error).__name__}: {error}") from error


def _parts(name: str) -> tuple[str, str]:
    module, _, attribute = name.removeprefix("./").replace(".py:", ":").partition(":")
    return module, attribute
