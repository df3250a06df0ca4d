"""How long work tells of its progress."""

from collections.abc import Callable

#: Told how many of the work's parts are done, and how many there are.
Progress = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """Progress that nobody follows."""
