"""How long work tells of its progress."""

import os
from collections.abc import Callable

#: Told how many of the work's parts are done, and how many there are.
Progress = Callable[[float, int], None]


def unwatched(done: float, total: int) -> None:
    """Progress that nobody follows."""


def part_of(progress: Progress, first: int, parts: int, total: int) -> Progress:
    """For a piece of work that makes up `parts` of the `total`, after the `first` are done."""
    return lambda done, its_total: progress(first + parts * done / its_total, total)


def cores() -> int:
    """Those that long work may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
