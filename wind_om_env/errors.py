"""The package's errors and warning, and checks of arguments that raise them."""

import difflib
import importlib.util
import numbers
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class ScenarioError(ValueError):
    """A scenario cannot be used. The message names the file, the key and what would be right."""


class WindFileError(ScenarioError):
    """A wind record or a power curve cannot be read, or can be read in more than one way."""


class TableError(ValueError):
    """A table cannot be read. Its reader says which file it is, and raises its own kind of error."""


class ScenarioWarning(UserWarning):
    """A scenario can be used, but may not be what was meant."""


class WindWarning(ScenarioWarning):
    """Something that a wind record does not state was assumed."""


class MissingExtraError(ImportError):
    """A feature needs an optional dependency that is not installed."""


_OPTION_NAMES: ContextVar[Mapping[str, str]] = ContextVar("option names")


def option(name: str) -> str:
    """What the caller calls a reader's option, for a message that asks for it."""
    return _OPTION_NAMES.get({}).get(name, f"--{name.replace('_', '-')}")


@contextmanager
def options_named(**names: str) -> Iterator[None]:
    """For a command that reads several files, and so has other names for the options of some."""
    token = _OPTION_NAMES.set(names)
    try:
        yield
    finally:
        _OPTION_NAMES.reset(token)


def require_extra(extra: str, *modules: str) -> None:
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise MissingExtraError(
                f'this needs {module}, from the "{extra}" extra: in a clone of wind-om, run pip install ".[{extra}]"'
            )


def unknown(what: str, name: object, choices: Collection[str]) -> str:
    """The message for a name that is not among the choices."""
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {what} {name!r}{hint}; choose from {', '.join(choices)}"


def one_of(what: str, name: Any, choices: Collection[str]) -> str:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(unknown(what, name, choices))
    return name


def checked_integer(what: str, value: Any, low: int, high: int | None = None) -> int:
    is_integer = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_integer or value < low or (high is not None and value > high):
        allowed = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise ValueError(f"{what} must be a whole number {allowed}, not {value!r}")
    return int(value)


def index_of(what: str, name: str, names: Sequence[str]) -> int:
    folded = [each.casefold() for each in names]
    if name.casefold() not in folded:
        raise ValueError(unknown(what, name, names))
    return names.index(name) if name in names else folded.index(name.casefold())
