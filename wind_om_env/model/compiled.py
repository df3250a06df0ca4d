"""The one place that says how kernels are compiled."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from wind_om_env.model.kernel_cache import KernelCache, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and trusts its arguments.

    Reference counting is off: on tuples of arrays it costs more than the arithmetic.
    """
    if numba.config.DISABLE_JIT:
        # As in compiled code, the random draws overflow on purpose.
        return np.errstate(over="ignore")(function)
    source_digest(function.__module__.partition(".")[0])  # Read now, while it is still the source that was imported.

    @functools.cache
    def compiled() -> Any:
        dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
        with suppress(RuntimeError, OSError):  # With no folder to write in, every process compiles afresh.
            dispatcher._cache = KernelCache(function)  # noqa: SLF001 (Numba has no public way to set a cache)
        return dispatcher

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    # Within another kernel it is compiled with no way in from Python, which would take most of the time.
    overload(call, jit_options=_OPTIONS, strict=False)(lambda *_: function)
    vars(call)["compiled"] = compiled
    return cast(Function, call)


def record_type(*fields: tuple[str, str]) -> np.dtype:
    """The type of an array of records, whose fields are attributes with or without the compiler."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def pinned(function: Function, *arguments: Any) -> Function:
    """A kernel for arguments of exactly these types, which it no longer checks.

    Working out the types of nested tuples on each call takes many times longer than a step.
    """
    if numba.config.DISABLE_JIT:
        return function
    return vars(function)["compiled"]().compile(tuple(numba.typeof(argument) for argument in arguments))
