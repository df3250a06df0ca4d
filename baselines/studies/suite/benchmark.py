"""One algorithm on one task of the suite."""

import hashlib
import json
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from baselines.agents.saved import require_training
from baselines.cache import cached
from baselines.documents import Row
from baselines.learning.trainable import algorithms, recipe_for, settings_for
from baselines.problem.table import misfit, policy_names
from baselines.scoring.estimate import Estimate
from baselines.studies.suite.importing import full_source, imported
from baselines.studies.suite.tasks import Task, task
from baselines.sweeps.pooling import OVER_BUDGET

#: Runs with different seeds share no episode.
SEEDING = "apart"

Algorithm = Callable[[Task, int, int], Any]


def is_fixed(name: str) -> bool:
    """Whether it is a built-in policy that needs no training. Here `ppo` is the learner, not the agent that ships."""
    return name in policy_names() and name not in algorithms()


def misfit_of(name: str, task: Task) -> str | None:
    """Why a built-in algorithm does not apply to a task, if it does not."""
    if name in algorithms():
        try:
            teacher = recipe_for(task.problem, name).teacher
        except ValueError as error:
            return str(error)
        if teacher:
            return f"{name} learns from {teacher}, which is outside the protocol; use wind-om train"
    return misfit(task.problem, name) if is_fixed(name) else None


def default_budget(name: str, task: Task) -> int:
    """A built-in learner has its own."""
    if name not in algorithms() or misfit_of(name, task):
        return task.budget
    return recipe_for(task.problem, name).steps // task.problem.lanes_per_step


def code_of(algorithm: str, task: Task) -> str:
    """A digest of the algorithm's source, or of a built-in learner's recipe."""
    if algorithm in algorithms():
        recipe = json.dumps(settings_for(task.problem, algorithm).to_dict(), sort_keys=True)
        return "r" + hashlib.sha256(recipe.encode()).hexdigest()[:8]
    return "" if is_fixed(algorithm) else "m" + hashlib.sha256(full_source(algorithm)).hexdigest()[:8]


def run_benchmark(task_name: str, algorithm: str, steps: int, seed: int, source: bytes | None = None) -> Row:
    own = task(task_name, seed)
    train: Algorithm
    if is_fixed(algorithm):
        train = lambda *_: algorithm  # noqa: E731
    else:
        train = partial(_learn, algorithm) if algorithm in algorithms() else imported(algorithm, source)
    began = time.perf_counter()
    try:
        policy = train(own, steps, seed)
    except (Exception, SystemExit) as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        raise ValueError(
            f"{algorithm} raised {type(error).__name__}: {error} ({Path(where.filename).name}, line {where.lineno})"
        ) from error
    seconds = time.perf_counter() - began
    taken = own.steps
    rewards = own.counter.rewards()
    try:
        score = partial(own.score, policy)
        # A fixed policy meets the same lives whatever the seed.
        gap = cached(f"score-{task_name}-{algorithm}", Estimate, score) if is_fixed(algorithm) else score()
    except (TypeError, ValueError) as error:
        raise ValueError(f"what {algorithm} returned cannot be scored: {error}") from error
    return {
        "gap": gap.mean,
        "interval": gap.interval,
        "steps": taken if taken or is_fixed(algorithm) else None,
        "over_budget": taken > OVER_BUDGET * steps,
        "seconds": round(seconds, 2),
        "reward": "" if is_fixed(algorithm) else "+".join(rewards) or "unknown",
        "seeding": "" if is_fixed(algorithm) else SEEDING,
    }


def _learn(algorithm: str, task: Task, steps: int, seed: int) -> Any:
    require_training()
    from baselines.learning.training import learn

    lanes = task.problem.lanes_per_step
    settings = settings_for(task.problem, algorithm, seed, steps * lanes, task.sample_years)
    if task.observation == "raw":
        settings = replace(settings, observation="raw")
    model = learn(task.problem.scenario, settings)
    # It steps lanes of its own, which start at random ages.
    task.counter.add(model.num_timesteps // lanes, settings.setup.reward)
    return model
