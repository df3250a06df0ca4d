"""One algorithm on one task of the suite, and the summary over seeds."""

import hashlib
import json
import math
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.saved import require_training
from baselines.documents import Row
from baselines.learning.recipes import RECIPES, recipe_for, settings_for
from baselines.policies.registry import NAMES
from baselines.scoring.estimate import CONFIDENCE
from baselines.studies.suite.importing import full_source, imported
from baselines.studies.suite.tasks import Task, task

#: Libraries round their steps up to whole rollouts. A run beyond this share of its budget is marked.
OVER_BUDGET = 1.5
#: Here `ppo` is the learner, not the agent that ships.
FIXED = tuple(name for name in NAMES if name not in RECIPES)
#: Runs with different seeds share no episode.
SEEDING = "apart"

Algorithm = Callable[[Task, int, int], Any]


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


def misfit(name: str, task: Task) -> str | None:
    """Why a built-in algorithm does not apply to a task, if it does not."""
    if name in RECIPES:
        try:
            settings_for(name, problem=task.problem)
        except ValueError as error:
            return str(error)
    return task.problem.misfit(name) if name in FIXED else None


def default_budget(name: str, task: Task) -> int:
    """A built-in learner has its own."""
    if name not in RECIPES or misfit(name, task):
        return task.budget
    return recipe_for(name, "quick", task.problem)["steps"] // task.problem.lanes_per_step


def code_of(algorithm: str, task: Task) -> str:
    """A digest of the algorithm's source, or of a built-in learner's recipe."""
    if algorithm in RECIPES:
        recipe = json.dumps(settings_for(algorithm, problem=task.problem), sort_keys=True)
        return "r" + hashlib.sha256(recipe.encode()).hexdigest()[:8]
    return "" if algorithm in FIXED else "m" + hashlib.sha256(full_source(algorithm)).hexdigest()[:8]


def run_benchmark(task_name: str, algorithm: str, steps: int, seed: int, source: bytes | None = None) -> Row:
    own = task(task_name, seed)
    train: Algorithm
    if algorithm in FIXED:
        train = lambda *_: algorithm  # noqa: E731
    else:
        train = partial(_learn, algorithm) if algorithm in RECIPES else imported(algorithm, source)
    began = time.perf_counter()
    try:
        policy = train(own, steps, seed)
    except (Exception, SystemExit) as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        raise ValueError(
            f"{algorithm} raised {type(error).__name__}: {error} ({Path(where.filename).name}, line {where.lineno})"
        ) from error
    seconds, taken, rewards = time.perf_counter() - began, own.steps, own.counter.rewards()
    try:
        gap = own.score(policy)
    except (TypeError, ValueError) as error:
        raise ValueError(f"what {algorithm} returned cannot be scored: {error}") from error
    return {
        "gap": gap.mean,
        "interval": gap.interval,
        "steps": taken if taken or algorithm in FIXED else None,
        "over_budget": taken > OVER_BUDGET * steps,
        "seconds": round(seconds, 2),
        "reward": "" if algorithm in FIXED else "+".join(rewards) or "unknown",
        "seeding": "" if algorithm in FIXED else SEEDING,
    }


def _learn(algorithm: str, task: Task, steps: int, seed: int) -> Any:
    require_training()
    from baselines.learning.training import learn

    lanes = task.problem.lanes_per_step
    settings = settings_for(algorithm, seed, steps * lanes, task.sample_years, problem=task.problem)
    if task.observation == "raw":
        settings["observation"] = "raw"
    model = learn(task.problem.scenario, settings)
    # It steps lanes of its own, which start at random ages.
    task.counter.add(model.num_timesteps // lanes, settings.get("reward", "savings"))
    return model


def run_of(row: Mapping[str, str]) -> Run:
    budget, texts = round(float(row["budget"])), (row.get(key, "") for key in ("code", "reward", "seeding", "error"))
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
    first, runs = group[0], [run for run in group if not run.error] or group[:1]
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
    count, (lows, highs) = len(intervals), np.sort(np.transpose(intervals))
    chances = 1 - 2 * np.cumsum([math.comb(count, heads) / 2**count for heads in range((count + 1) // 2)])
    rank = max(int((chances >= CONFIDENCE).sum()) - 1, 0)
    return (float(lows[rank]), float(highs[-1 - rank])), float(chances[rank])
