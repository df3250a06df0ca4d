"""What a command says while it works. All of it goes to standard error."""

import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from numba.core import event
from rich import progress as bars
from rich.console import Console

from baselines.progress import Progress, unwatched
from wind_om_env.tables.text import printable

INTERRUPTED = 130
#: What a kernel is for, by a word in its module's name.
_PARTS = {
    ".flow": "exact scores",
    ".regret": "regrets",
    ".planning": "the optimum",
    ".policies": "the policies",
    ".crew_": "the crews' prices",
    ".fitting": "the fit",
    ".learning": "the learner",
}


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(task: str) -> Iterator[Progress]:
    """A bar in a terminal, and nothing in a log."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield unwatched
        return
    columns = (bars.TextColumn(task), bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn())
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        bar = display.add_task(task, total=None)
        yield lambda done, total: display.update(bar, completed=done, total=total)


class _Outlet:
    """A stream whose reader may leave, as `head` does. What is written after that goes nowhere."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, call: Callable[..., object], *arguments: str) -> None:
        try:
            call(*arguments)
        except BrokenPipeError:
            with Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def outliving_its_reader() -> Iterator[None]:
    """So that a closed pipe loses no output file."""
    out: Any = _Outlet(sys.stdout)
    errors: Any = _Outlet(sys.stderr)
    with redirect_stdout(out), redirect_stderr(errors):
        try:
            yield
        finally:
            out.flush()


class _CompilationNotice(event.Listener):
    """Names each part once. Collecting garbage meanwhile would only slow the compiler."""

    def __init__(self) -> None:
        self._depth = 0
        self._told = set[str]()

    def on_start(self, began: Any) -> None:
        module = began.data["dispatcher"].py_func.__module__
        part = next((words for name, words in _PARTS.items() if name in module), "the environment")
        if not self._depth and part not in self._told:
            tell(f"Compiling {part}." if self._told else f"Compiling {part}. Only the first run waits for this.")
            self._told.add(part)
        self._depth += 1
        gc.disable()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if not self._depth:
            gc.enable()


def announce_compilation() -> Any:
    return event.install_listener("numba:compile", _CompilationNotice())
