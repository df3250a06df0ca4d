"""A search that changes one field of a frozen dataclass at a time, with a core for each candidate."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np

from baselines.progress import Progress, Threads, cores, unwatched

Candidate = TypeVar("Candidate")


class Search(Generic[Candidate]):
    """A change counts only if it saves the share `least_gain` of the cost."""

    def __init__(self, start: Candidate, cost: Callable[[Candidate], float], least_gain: float) -> None:
        self.best = start
        self._cost = cache(cost)
        self._least_gain = least_gain

    def improve(self, candidates: Iterable[Candidate], progress: Progress = unwatched) -> bool:
        tried = list(dict.fromkeys([self.best, *candidates]))
        with Threads(cores()) as pool:
            costs = []
            for cost in pool.map(self._cost, tried):
                costs.append(cost)
                progress(len(costs), len(tried))
        if is_better := min(costs) < costs[0] * (1 - self._least_gain):
            self.best = tried[int(np.argmin(costs))]
        return is_better

    def choose(self, name: str, values: Iterable[Any]) -> bool:
        best: Any = self.best
        return self.improve(replace(best, **{name: value}) for value in values)

    def climb(self, name: str, ladder: Sequence[Any]) -> None:
        """From the field's value to the next on a rising ladder, up or down, while that pays."""
        while self.choose(name, beside(vars(self.best)[name], ladder)):
            pass


def beside(value: Any, ladder: Sequence[Any]) -> list[Any]:
    return [each for each in ladder if each < value][-1:] + [each for each in ladder if each > value][:1]
