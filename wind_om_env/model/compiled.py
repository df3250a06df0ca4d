"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np

from wind_om_env.model.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and trusts its arguments.

    Reference counting is off: on tuples of arrays it costs more than the arithmetic.
    """
    if numba.config.DISABLE_JIT:
        # As in compiled code, the random draws overflow on purpose.
        return np.errstate(over="ignore")(function)
    compiled = numba.njit(_nrt=False, forceinline=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # With no folder to write in, every process compiles afresh.
        compiled._cache = KernelCache(function)  # noqa: SLF001 (Numba has no public way to set a cache)
    return compiled


def record_type(*fields: tuple[str, str]) -> np.dtype:
    """The type of an array of records, whose fields are attributes with or without the compiler."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def pinned(function: Function, *arguments: Any) -> Function:
    """A kernel for arguments of exactly these types, which it no longer checks.

    Working out the types of nested tuples on each call takes many times longer than a step.
    """
    if numba.config.DISABLE_JIT:
        return function
    return cast(Any, function).compile(tuple(numba.typeof(argument) for argument in arguments))
