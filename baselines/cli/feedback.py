"""What a command says while it works. All of it goes to standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from rich import progress as bars
from rich.console import Console

from baselines.progress import Progress
from wind_om_env.tables.text import printable

INTERRUPTED = 130


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(task: str) -> Iterator[Progress]:
    """A bar in a terminal, and nothing in a log."""
    console = Console(stderr=True)
    columns = (bars.TextColumn(task), bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn())
    with bars.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as display:
        bar = display.add_task(task, total=None)
        yield lambda done, total: display.update(bar, completed=done, total=total)


class _CompilationNotice(event.Listener):
    told = False

    def on_start(self, _: Any) -> None:
        if not self.told:
            self.told = True
            tell("Compiling the kernels. Only the first run takes this long.")

    def on_end(self, _: Any) -> None:
        """Only the start is worth telling."""


def announce_compilation() -> Any:
    return event.install_listener("numba:compile", _CompilationNotice())
