"""The one place that says how kernels are compiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from wind_om_env.model import numba_internals as internals
from wind_om_env.model.kernel_cache import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
_IS_TUNED = internals.ARE_USED and not numba.config.DISABLE_JIT
_OPTIONS = {"error_model": "numpy"} | (internals.OPTIONS if _IS_TUNED else {})


def kernel(function: Function, releases_gil: bool = False) -> Function:
    """Compile a function that allocates nothing and trusts its arguments."""
    if numba.config.DISABLE_JIT:
        # As in compiled code, the random draws overflow on purpose.
        return np.errstate(over="ignore")(function)
    source_digest(function.__module__.partition(".")[0])  # Read now, while it is still the source that was imported.

    @functools.cache
    def compiled() -> Any:
        dispatcher = numba.njit(nogil=releases_gil, **_OPTIONS)(function)
        internals.keep_on_disk(dispatcher, function)
        return dispatcher

    if not _IS_TUNED:
        return compiled()

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    internals.offer_to_kernels(call, function, _OPTIONS)
    vars(call)["compiled"] = compiled
    return cast(Function, call)


def threaded_kernel(function: Function) -> Function:
    """A long kernel, beside which other threads can run."""
    return kernel(function, releases_gil=True)


def pasted(function: Function) -> Function:
    """A piece of a kernel that gives a tuple with records in it, which no compiled call can return."""
    return numba.njit(inline="always")(function)


def record_type(*fields: tuple[str, str]) -> np.dtype:
    """The type of an array of records, whose fields are attributes with or without the compiler."""
    for name, _ in fields:
        if name in dir(np.record):
            raise ValueError(f"without the compiler, a field called {name} would read as NumPy's own attribute")
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def pinned(function: Function, *arguments: Any) -> Function:
    """A kernel for arguments of exactly these types, which it no longer checks.

    Working out the types of nested tuples on each call takes many times longer than a step.
    """
    return internals.unchecked(vars(function)["compiled"](), arguments) if _IS_TUNED else function


@register_jitable
def _as_it_is(row: Any, size: int) -> Any:
    return row


@register_jitable
def _assigned(source: Any, out: Any) -> None:
    out[: len(source)] = source


#: `sized(row, size)` is a row whose length is known. Where that is a constant, the compiler unrolls the loops over it.
sized: Callable[[Any, int], Any] = internals.with_length if _IS_TUNED else _as_it_is
#: `spare_row(size)` is room for a number for each condition, until the kernel returns. It can live in registers.
spare_row: Callable[[int], Any] = internals.on_the_stack if _IS_TUNED else np.empty
#: `prefetch(row, lines)` asks the processor for so many cache lines from the start of a row that will soon be read.
prefetch: Callable[[Any, int], Any] = internals.prefetched if _IS_TUNED else _as_it_is
#: `copy_row(source, out)` fills the start of `out`. A compiled loop takes a row of a few dozen numbers one by one.
copy_row: Callable[[Any, Any], None] = internals.copied if _IS_TUNED else _assigned
