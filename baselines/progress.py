"""How long work tells of its progress, and shares the cores."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

#: Told how many of the work's parts are done, and how many there are.
Progress = Callable[[float, int], None]


def unwatched(done: float, total: int) -> None:
    """Progress that nobody follows."""


def part_of(progress: Progress, first: int, parts: int, total: int) -> Progress:
    """For a piece of work that makes up `parts` of the `total`, after the `first` are done."""
    return lambda done, its_total: progress(first + parts * done / its_total, total)


def cores() -> int:
    """Those that long work may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Threads(ThreadPoolExecutor):
    """Python gives pools no more work once the main thread has ended. The caller then does it itself."""

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with suppress(RuntimeError):
            return super().submit(work, *arguments, **keywords)
        done = Future[Any]()
        done.set_result(work(*arguments, **keywords))
        return done
