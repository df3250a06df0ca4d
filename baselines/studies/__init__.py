"""Studies return data and print nothing."""

from collections.abc import Callable

#: Told how many of a study's parts are done, and how many there are.
Progress = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """Progress that nobody follows."""
