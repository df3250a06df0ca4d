"""The one place that says how kernels are compiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from wind_om_env.model.kernel_cache import keep_on_disk, source_digest
from wind_om_env.model.kernel_pieces import offer_to_kernels
from wind_om_env.scenario.settings import MAX_CONDITIONS

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def kernel(function: Function, releases_gil: bool = False) -> Function:
    """Compile a function that allocates nothing and trusts its arguments.

    Reference counting is off: on tuples of arrays it costs more than the arithmetic.
    """
    if numba.config.DISABLE_JIT:
        # As in compiled code, the random draws overflow on purpose.
        return np.errstate(over="ignore")(function)
    source_digest(function.__module__.partition(".")[0])  # Read now, while it is still the source that was imported.

    @functools.cache
    def compiled() -> Any:
        dispatcher = numba.njit(no_cfunc_wrapper=True, nogil=releases_gil, **_OPTIONS)(function)
        keep_on_disk(dispatcher, function)
        return dispatcher

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    offer_to_kernels(call, function, _OPTIONS)
    vars(call)["compiled"] = compiled
    return cast(Function, call)


def threaded_kernel(function: Function) -> Function:
    """A long kernel, beside which other threads can run."""
    return kernel(function, releases_gil=True)


def pasted(function: Function) -> Function:
    """A piece of a kernel that gives a tuple with records in it, which no compiled call can return."""
    return register_jitable(inline="always", no_cfunc_wrapper=True, **_OPTIONS)(function)


def record_type(*fields: tuple[str, str]) -> np.dtype:
    """The type of an array of records, whose fields are attributes with or without the compiler."""
    for name, _ in fields:
        if hasattr(np.record, name):
            raise ValueError(f"without the compiler, a field called {name} would read as NumPy's own attribute")
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def pinned(function: Function, *arguments: Any) -> Function:
    """A kernel for arguments of exactly these types, which it no longer checks.

    Working out the types of nested tuples on each call takes many times longer than a step.
    """
    if numba.config.DISABLE_JIT:
        return function
    return vars(function)["compiled"]().compile(tuple(numba.typeof(argument) for argument in arguments))


@intrinsic
def _with_length(_: Any, row: Any, size: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(row)(context, builder, arguments[0])
        view.shape = cgutils.pack_array(builder, arguments[1:])
        view.nitems = arguments[1]
        return view._getvalue()  # noqa: SLF001 (as in Numba's own guide to extensions)

    return row(row, numba.intp), build


@intrinsic
def _on_the_stack(_: Any, size: Any) -> Any:
    row = numba.float64[::1]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = cgutils.alloca_once(builder, context.get_data_type(row.dtype), MAX_CONDITIONS)
        view = context.make_array(row)(context, builder)
        step = context.get_constant(numba.intp, 8)
        context.populate_array(view, data=data, shape=arguments, strides=[step], itemsize=step, meminfo=None)
        return view._getvalue()  # noqa: SLF001

    return row(numba.intp), build


#: `sized(row, size)` is a row whose length is known. Where that is a constant, the compiler unrolls the loops over it.
sized: Callable[[Any, int], Any] = (lambda row, size: row) if numba.config.DISABLE_JIT else _with_length
#: `spare_row(size)` is room for a number for each condition, until the kernel returns. It can live in registers.
spare_row: Callable[[int], Any] = np.empty if numba.config.DISABLE_JIT else _on_the_stack
