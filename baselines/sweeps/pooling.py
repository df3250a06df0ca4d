"""Runs of the suite, and their summary over seeds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from baselines.scoring.estimate import CONFIDENCE

#: Libraries round their steps up to whole rollouts. A run beyond this share of its budget is marked.
OVER_BUDGET = 1.5


class Run(NamedTuple):
    """A row of the results file."""

    task: str
    name: str
    seed: int
    budget: int
    #: What else runs must share to be pooled. An empty reward or seeding is that of a row from before they were kept.
    code: str
    reward: str
    seeding: str
    error: str = ""
    gap: float = math.nan
    interval: tuple[float, float] = (math.nan, math.nan)
    #: None if they were not counted.
    steps: int | None = None
    over_budget: bool = False
    seconds: float = 0.0


class Pool(NamedTuple):
    """The runs of one algorithm on one task. With no run that succeeded, its figures are NaN."""

    task: str
    name: str
    median: float
    interval: tuple[float, float]
    confidence: float
    seeds: int
    failed_seeds: list[int]
    steps: int | None
    budget: int
    over_budget: bool
    seconds: float
    code: str
    reward: str
    seeding: str


def run_of(row: Mapping[str, str]) -> Run:
    budget = round(float(row["budget"]))
    texts = (row.get(key, "") for key in ("code", "reward", "seeding", "error"))
    run = Run(row["task"], row["algorithm"], int(row["seed"]), budget, *texts)  # type: ignore[arg-type]
    if run.error:
        return run
    steps = round(float(row["steps"] or 0))
    return run._replace(
        gap=float(row["gap"]),
        interval=(float(row["interval_low"]), float(row["interval_high"])),
        steps=steps if steps or not budget else None,
        over_budget=steps > OVER_BUDGET * budget,
        seconds=float(row["seconds"]),
    )


def summarise(runs: Iterable[Run]) -> list[Pool]:
    """Runs are pooled only if their source, budget, reward and seeding are the same."""
    groups: dict[tuple[Any, ...], list[Run]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: bool(run.error)):
        key = (run.task, run.name, run.budget, run.code, run.reward, run.seeding)
        # A run that failed cannot say what it trained on, so it counts against all of its kind.
        for each in ([other for other in groups if other[:4] == key[:4]] if run.error else []) or [key]:
            groups[each].append(run)
    return [_pool(group) for group in groups.values()]


def _pool(group: list[Run]) -> Pool:
    first = group[0]
    runs = [run for run in group if not run.error] or group[:1]
    steps = [run.steps for run in runs if run.steps is not None]
    return Pool(
        first.task,
        first.name,
        float(np.median([run.gap for run in runs])),
        *_interval([run.interval for run in runs]),
        seeds=sum(not run.error for run in group),
        failed_seeds=sorted(run.seed for run in group if run.error),
        steps=round(float(np.median(steps))) if len(steps) == len(runs) else None,
        budget=first.budget,
        over_budget=any(run.over_budget for run in runs),
        seconds=float(np.median([run.seconds for run in runs])),
        code=first.code,
        reward=first.reward,
        seeding=first.seeding,
    )


def _interval(intervals: list[tuple[float, float]]) -> tuple[tuple[float, float], float]:
    """For the median, from the order of the runs alone, and widened by the uncertainty of their own scores.

    The median lies beyond the k-th lowest or highest run as seldom as k or fewer coins of n come up heads. With fewer
    than six runs even the whole range falls short of 95%, and `confidence` says by how much.
    """
    from scipy.special import bdtr

    count = len(intervals)
    (lows, highs) = np.sort(np.transpose(intervals))
    chances = 1 - 2 * bdtr(np.arange((count + 1) // 2), count, 0.5)
    rank = max(int((chances >= CONFIDENCE).sum()) - 1, 0)
    return (float(lows[rank]), float(highs[-1 - rank])), float(chances[rank])
