"""Kernels that other kernels call.

Numba would optimise each such piece and turn it into machine code, and then do both again in its caller, at every
depth. Here a piece is only translated, once for each set of argument types, and the outermost kernel does the rest.
That halves the wait. Numba has no public way to do so; if its private names change, pieces are compiled in full.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numba
from numba.extending import lower_builtin, type_callable

_NO_WAY_IN_FROM_PYTHON = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def offer_to_kernels(face: Callable[..., Any], function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Within compiled code, a call of `face` is one of `function`."""
    options = {**options, **_NO_WAY_IN_FROM_PYTHON, "nopython": True}

    @functools.cache
    def piece(types: tuple[Any, ...]) -> Any:
        try:
            return _translated(function, types, options)
        except (AttributeError, ImportError, TypeError):
            return numba.jit([types], **options)(function).overloads[types]

    @functools.wraps(function)
    def signature(*types: Any, **named: Any) -> Any:
        in_order = inspect.signature(function).bind(*types, **named).args
        return piece(tuple(map(numba.types.unliteral, in_order))).signature

    def build(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        context.add_linking_libs([piece(called.args).library])
        return context.call_internal(builder, piece(called.args).fndesc, called, arguments)

    type_callable(face)(lambda _: signature)
    lower_builtin(face, numba.types.VarArg(numba.types.Any))(build)


def _translated(function: Callable[..., Any], types: tuple[Any, ...], options: Mapping[str, Any]) -> Any:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Flags, compile_extra
    from numba.core.registry import cpu_target

    class Translation(JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            """Left to the outermost kernel."""

        def _finalize_final_module(self) -> None:
            self._finalized = True

    flags = Flags()
    context = cpu_target.target_context
    cpu_target.options.parse_as_flags(flags, options)
    flags.no_compile = True
    library = Translation(context.codegen(), function.__qualname__)
    return compile_extra(cpu_target.typing_context, context, function, types, None, flags, {}, library)
