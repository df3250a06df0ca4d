"""One algorithm on one task of the suite, and the summary over seeds."""

import hashlib
import math
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from baselines.agents.saved import require_training
from baselines.learning.recipes import RECIPES, settings_for
from baselines.policies.registry import FARM_POLICIES, POLICIES
from baselines.scoring.estimate import CONFIDENCE
from baselines.studies.suite.importing import imported
from baselines.studies.suite.tasks import Task, task

#: Libraries round their steps up to whole rollouts. A run beyond this share of its budget is marked.
OVER_BUDGET = 1.5
#: Here `ppo` is the learner, not the agent that ships.
FIXED = tuple(name for name in (*POLICIES, *FARM_POLICIES) if name not in RECIPES)

Algorithm = Callable[[Task, int, int], Any]


def misfit(name: str, problem: Task) -> str | None:
    """Why a built-in algorithm does not apply to a task, if it does not."""
    if name in FARM_POLICIES and not problem.farm:
        return f"{name} is for a farm"
    if name in RECIPES and problem.farm and name != "ppo":
        return f"a farm is trained with ppo, not {name}"
    return None


def run_benchmark(task_name: str, algorithm: str, steps: int, seed: int, source: bytes | None = None) -> dict[str, Any]:
    problem = task(task_name)
    train: Algorithm
    if algorithm in FIXED:
        train = lambda *_: algorithm  # noqa: E731
    else:
        train = partial(_learn, algorithm) if algorithm in RECIPES else imported(algorithm, source)
    began = time.perf_counter()
    try:
        policy = train(problem, steps, seed)
    except (Exception, SystemExit) as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        raise ValueError(
            f"{algorithm} raised {type(error).__name__}: {error} ({Path(where.filename).name}, line {where.lineno})"
        ) from error
    seconds, taken = time.perf_counter() - began, problem.steps
    try:
        gap = problem.score(policy)
    except (TypeError, ValueError) as error:
        raise ValueError(f"what {algorithm} returned cannot be scored: {error}") from error
    return {
        "name": algorithm,
        "gap": gap.mean,
        "interval": gap.interval,
        "steps": taken,
        "over_budget": taken > OVER_BUDGET * steps,
        "seconds": round(seconds, 2),
        "code": code_digest(source),
    }


def code_digest(source: bytes | None) -> str:
    return "" if source is None else "m" + hashlib.sha256(source).hexdigest()[:8]


def _learn(algorithm: str, problem: Task, steps: int, seed: int) -> Any:
    require_training()
    from baselines.learning.training import learn

    turbines = problem.farm["turbines"] if problem.farm else 1
    settings = settings_for(algorithm, seed, steps * turbines, problem.sample_years, problem.farm)
    if problem.observation == "raw":
        settings["observation"] = "raw"
    model = learn(problem.scenario, settings)
    problem.counter.add(model.num_timesteps // turbines)  # It steps lanes of its own, which start at random ages.
    return model


def result_of(row: Mapping[str, str]) -> dict[str, Any]:
    """From a row of the results file."""
    return {
        "task": row["task"],
        "name": row["algorithm"],
        "seed": int(row["seed"]),
        "gap": float(row["gap"]),
        "interval": (float(row["interval_low"]), float(row["interval_high"])),
        "steps": round(float(row["steps"])),
        "budget": round(float(row["budget"])),
        "over_budget": float(row["steps"]) > OVER_BUDGET * float(row["budget"]),
        "seconds": float(row["seconds"]),
    }


def summarise(results: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    groups = defaultdict(list)
    for result in results:
        groups[result["task"], result["name"], result["budget"]].append(result)
    return [
        {
            "task": task_name,
            "name": name,
            "median": float(np.median([run["gap"] for run in runs])),
            **_interval([run["interval"] for run in runs]),
            "seeds": len(runs),
            "steps": round(float(np.median([run["steps"] for run in runs]))),
            "budget": budget,
            "over_budget": any(run["over_budget"] for run in runs),
            "seconds": float(np.median([run["seconds"] for run in runs])),
        }
        for (task_name, name, budget), runs in groups.items()
    ]


def _interval(intervals: list[tuple[float, float]]) -> dict[str, Any]:
    """For the median, from the order of the runs alone, and widened by the uncertainty of their own scores.

    The median lies beyond the k-th lowest or highest run as seldom as k or fewer coins of n come up heads. With fewer
    than six runs even the whole range falls short of 95%, and `confidence` says by how much.
    """
    count, (lows, highs) = len(intervals), np.sort(np.transpose(intervals))
    chances = 1 - 2 * np.cumsum([math.comb(count, heads) / 2**count for heads in range((count + 1) // 2)])
    rank = max(int((chances >= CONFIDENCE).sum()) - 1, 0)
    return {"interval": (float(lows[rank]), float(highs[-1 - rank])), "confidence": float(chances[rank])}
