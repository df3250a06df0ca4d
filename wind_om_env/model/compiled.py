"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and trusts its arguments.

    Reference counting is off: on tuples of arrays it costs more than the arithmetic.
    """
    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable, so every process compiles afresh.
        return numba.njit(**options)(function)


def pinned(function: Function, *arguments: Any) -> Function:
    """A kernel for arguments of exactly these types, which it no longer checks.

    Working out the types of nested tuples on each call takes many times longer than a step.
    """
    if not hasattr(function, "compile"):  # NUMBA_DISABLE_JIT is set.
        return function
    return function.compile(tuple(numba.typeof(argument) for argument in arguments))
