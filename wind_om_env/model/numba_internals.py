"""All that leans on names which Numba does not promise to keep. It buys speed, and changes no result.

If any of those names is missing, or `WIND_OM_PLAIN_NUMBA` is set, `compiled` uses Numba's public functions alone.
"""

import functools
import inspect
import os
import pickle
import pkgutil
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.extending import intrinsic, lower_builtin, type_callable

from wind_om_env.model.kernel_cache import SealedFiles
from wind_om_env.scenario.settings import MAX_CONDITIONS

#: Reference counting is off: on tuples of arrays it costs more than the arithmetic.
OPTIONS = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
_CACHE_LINE = 64
_NEEDED = (
    *(f"cpu:CPUTargetOptions.{name}" for name in (*OPTIONS, "no_cpython_wrapper")),
    *(f"base:BaseContext.{name}" for name in ("make_array", "populate_array", "call_internal", "add_linking_libs")),
    *(f"cgutils:{name}" for name in ("pack_array", "alloca_once", "_StructProxy._getvalue", "raw_memcpy")),
    *(f"cgutils:{name}" for name in ("for_range", "voidptr_t", "int32_t", "intp_t", "ir")),
    *(f"codegen:JITCodeLibrary.{name}" for name in ("_optimize_final_module", "_finalize_final_module")),
    *("compiler:Flags.no_compile", "compiler:compile_extra", "registry:cpu_target.options.parse_as_flags"),
)


def _are_there() -> bool:
    try:
        for name in _NEEDED:
            pkgutil.resolve_name(f"numba.core.{name}")
    except (AttributeError, ImportError):
        return False
    return True


ARE_USED = not os.environ.get("WIND_OM_PLAIN_NUMBA") and _are_there()


def unchecked(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """The compiled function for these types, without the dispatcher that checks them at each call."""
    return dispatcher.compile(tuple(numba.typeof(argument) for argument in arguments))


def offer_to_kernels(face: Callable[..., Any], function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Within compiled code, a call of `face` is one of `function`.

    Numba would optimise each such piece and turn it into machine code, and then do both again in its caller, at every
    depth. Here a piece is only translated, and the outermost kernel does the rest. That halves the wait.
    """
    options = {**options, "no_cpython_wrapper": True, "nopython": True}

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


@intrinsic
def with_length(_: Any, row: Any, size: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba.core import cgutils

        view = context.make_array(row)(context, builder, arguments[0])
        view.shape = cgutils.pack_array(builder, arguments[1:])
        view.nitems = arguments[1]
        return view._getvalue()

    return row(row, numba.intp), build


@intrinsic
def on_the_stack(_: Any, size: Any) -> Any:
    row = numba.float64[::1]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba.core import cgutils

        data = cgutils.alloca_once(builder, context.get_data_type(row.dtype), MAX_CONDITIONS)
        view = context.make_array(row)(context, builder)
        step = context.get_constant(numba.intp, 8)
        context.populate_array(view, data=data, shape=arguments, strides=[step], itemsize=step, meminfo=None)
        return view._getvalue()

    return row(numba.intp), build


@intrinsic
def prefetched(_: Any, row: Any, lines: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        from numba.core import cgutils

        start = context.make_array(row)(context, builder, arguments[0]).data
        start = builder.bitcast(start, cgutils.voidptr_t)
        hints = [cgutils.int32_t(each) for each in (0, 3, 1)]  # To be read, kept in every cache, and as data.
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [each.type for each in (start, *hints)])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [start.type], kind)
        with cgutils.for_range(builder, arguments[1]) as loop:
            offset = builder.mul(loop.index, cgutils.intp_t(_CACHE_LINE))
            builder.call(prefetch, [builder.gep(start, [offset]), *hints])

    return numba.void(row, numba.intp), build


@intrinsic
def copied(_: Any, source: Any, out: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        from numba.core import cgutils

        first = context.make_array(source)(context, builder, arguments[0])
        second = context.make_array(out)(context, builder, arguments[1])
        cgutils.raw_memcpy(builder, second.data, first.data, first.nitems, first.itemsize)

    is_plain = source.layout == out.layout == "C" and source.dtype == out.dtype
    return (numba.void(source, out), build) if is_plain else None


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Where that fails, as it does if no folder is writable, the kernel is compiled afresh in each process."""
    with suppress(Exception):
        cache = _KernelCache(function)
        if all(hasattr(cache, name) for name in dir(dispatcher._cache) if not name.startswith("_")):
            dispatcher._cache = cache


class _KernelCache:
    def __init__(self, function: Callable[..., Any]) -> None:
        from numba.core.caching import CompileResultCacheImpl

        self._results = CompileResultCacheImpl(function)
        self._files = SealedFiles(function, numba.__version__)

    @property
    def cache_path(self) -> str:
        return self._results.locator.get_cache_path()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            context.refresh()
            if payload := self._files.read(Path(self.cache_path), _variant(signature, context.codegen())):
                return self._results.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            if self._results.check_cachable(result):
                payload = dumps(self._results.reduce(result))
                self._files.write(Path(self.cache_path), _variant(signature, result.codegen), payload)

    def enable(self) -> None:
        """It is always on."""

    disable = flush = enable


def _variant(signature: Any, codegen: Any) -> str:
    return repr((signature, codegen.magic_tuple(), sys.implementation.cache_tag, ARE_USED))
