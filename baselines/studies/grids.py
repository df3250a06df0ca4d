"""From the values to vary to the cells of a sweep."""

import json
import math
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from baselines.agents.saved import require_training
from baselines.documents import Row
from baselines.kinds.farm.study import compare_on_farm
from baselines.learning.recipes import MAX_STEPS
from baselines.learning.trainable import algorithms, settings_for
from baselines.problem.table import checked_policy, policy_names, problem_of
from baselines.studies.comparison import compare
from baselines.studies.overrides import nested
from baselines.studies.suite.benchmark import code_of, default_budget, is_fixed, misfit_of, run_benchmark
from baselines.studies.suite.importing import imported, is_import, local_source
from baselines.studies.suite.tasks import Task, task, task_keys
from baselines.sweeps.cells import Cell, FailedCell, Result, Sweep, spelled
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES
from wind_om_env.scenario.files import JOB_KINDS
from wind_om_env.scenario.formats import FORMATS, tables
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import BaseScenario, Scenario
from wind_om_env.scenario.validation import keys_at

MAX_CELLS = 10_000
_INNER_TABLES = ("farm.spares", "site.price_by_year")
# Stable-Baselines3 draws from global generators, so two runs in one process would disturb each other.
_ONE_TRAINING = threading.Lock()
#: A policy that has joined the defaults since a sweep began does not undo its cells.
_LATER_DEFAULTS = frozenset(["no-inspection"])
#: The options of each job, which can be varied as the scenario's keys can.
JOB_OPTIONS = {
    "compare": ("policies",),
    "farm": ("policies", "turbines", "crews", "episodes"),
    "train": ("algorithm", "steps"),
}


def _scenario_keys() -> list[str]:
    keys = [key for kind in FORMATS for key in kind.settings_type.model_fields if key != "site"]
    for table, kind in tables().items():
        keys += [f"{table}.{key}" for key in keys_at(kind.settings_type, (table,))]
    return list(dict.fromkeys(keys))


def build_grid(
    job: str,
    source: str,
    changes: Mapping[str, Any],
    options: Mapping[str, Any],
    varied: Mapping[str, Sequence[Any]],
    seeds: Sequence[int],
) -> Sweep:
    own = JOB_OPTIONS[one_of("job", job, JOB_OPTIONS)]
    if job == "train":
        require_training()
    for key in options:
        if key not in own:
            raise ValueError(f"--{key.replace('policies', 'policy')} does not apply to a sweep of {job}; check --job")
    for key in (
        key for key in varied if not key.startswith(tuple(f"{kind}." for kind in (*JOB_KINDS, *_INNER_TABLES)))
    ):
        one_of("key to vary", key, ["scenario", *(name for name in own if name != "policies"), *_scenario_keys()])
    axes = {key: _distinct(values) for key, values in varied.items()}
    if job != "compare":  # An exact score needs no seed.
        axes["seed"] = [checked_integer("a seed", seed, 0) for seed in dict.fromkeys(seeds)]
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; the limit is {MAX_CELLS:,}")

    grid = Sweep(list(axes), [], [])
    scenarios = dict[str, BaseScenario]()
    for values in product(*axes.values()):
        place = dict(zip(axes, values, strict=True))
        keys = {key: value for key, value in place.items() if key not in (*own, "seed")}
        try:
            if (known_as := json.dumps(keys)) not in scenarios:
                scenarios[known_as] = load_scenario(keys.pop("scenario", source), **nested({**changes, **keys}))
            chosen = {**options, **{key: value for key, value in place.items() if key in (*own, "seed")}}
            grid.cells.append(_cell(job, place, scenarios[known_as], chosen))
        except ValueError as error:
            grid.failures.append(FailedCell(place, str(error)))
    if not grid.cells:
        raise ValueError(grid.failures[0].error)
    return grid


def benchmark_grid(names: Sequence[str], tasks: Sequence[str], seeds: Sequence[int], steps: int | None) -> Sweep:
    """With no tasks named, each algorithm gets all that it applies to."""
    seeds = [checked_integer("a seed", seed, 0, 2**32 - 1) for seed in dict.fromkeys(seeds)]
    steps = None if steps is None else checked_integer("--steps", steps, 1, MAX_STEPS)
    problems = [task(name) for name in dict.fromkeys(tasks or task_keys())]
    sources = dict[str, bytes | None]()
    for name in names:
        sources[name] = local_source(name) if is_import(name) else None
        if not is_import(name):
            one_of(
                "algorithm (your own is module:function)", name, list(dict.fromkeys([*algorithms(), *policy_names()]))
            )
        elif not callable(imported(name, sources[name])):
            raise ValueError(f"{name} is no function; an algorithm is train(task, steps, seed), and returns a policy")
        if name in algorithms():
            require_training()
    if (size := len(problems) * len(sources) * len(seeds)) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; the limit is {MAX_CELLS:,}")
    grid = Sweep(["task", "algorithm", "budget", "seed"], [], [])
    for problem, (name, source), seed in product(problems, sources.items(), seeds):
        budget = 0 if is_fixed(name) else steps or default_budget(name, problem)
        place = dict(zip(grid.axes, (problem.name, name, budget, seed), strict=True))
        if (fault := misfit_of(name, problem)) is None:
            grid.cells.append(_benchmark_cell(place, problem, source))
        elif tasks:
            grid.failures.append(FailedCell(place, fault))
    if grid.failures and not grid.cells:
        raise ValueError(grid.failures[0].error)
    return grid


def _distinct(values: Sequence[Any]) -> list[Any]:
    distinct: dict[str, Any] = {}
    for value in values:
        distinct.setdefault(json.dumps(spelled(value, int)), value)
    return list(distinct.values())


def _cell(job: str, place: dict[str, Any], scenario: BaseScenario, options: dict[str, Any]) -> Cell:
    chosen = options.get("policies", ())
    if job == "train":
        names = [settings_for(problem_of(scenario), **options).algorithm]
    else:
        size = {}
        if job == "farm":
            options = {"turbines": DEFAULT_TURBINES, "crews": DEFAULT_CREWS} | options
            options["crews"] = None if options["crews"] == "unlimited" else options["crews"]
            size = {key: options[key] for key in ("turbines", "crews")}
        problem = problem_of(scenario, size)
        names = [checked_policy(problem, name) for name in dict.fromkeys(chosen)] or problem.usual_policies()
    needed = frozenset(names) - (frozenset() if chosen else _LATER_DEFAULTS)
    return Cell(job, place, scenario, options, tuple(names), needed, partial(_JOBS[job], scenario, **options))


def _benchmark_cell(place: dict[str, Any], problem: Task, source: bytes | None) -> Cell:
    name = place["algorithm"]
    heading = {"name": name, "code": code_of(name, problem)}
    work = partial(_benchmark, heading, *place.values(), source)
    return Cell("benchmark", place, problem.scenario, {}, (name,), frozenset([name]), work, failed_row=heading)


def _benchmark(heading: Row, *arguments: Any) -> Result:
    with _ONE_TRAINING:
        return Result([{**heading, **run_benchmark(*arguments)}])


def _compare(scenario: BaseScenario, policies: Sequence[str] = ()) -> Result:
    return Result([row.to_dict() for row in compare(scenario, policies).rows])


def _farm(scenario: Scenario, crews: int | None, policies: Sequence[str] = (), **options: Any) -> Result:
    return Result([row.to_dict() for row in compare_on_farm(scenario, crews=[crews], names=policies, **options).rows])


def _train(scenario: BaseScenario, **options: Any) -> Result:
    require_training()
    from baselines.learning.run_folder import RunFolder
    from baselines.learning.training import train

    with _ONE_TRAINING, tempfile.TemporaryDirectory() as folder:
        run = RunFolder(Path(folder))
        result = train(scenario, settings_for(problem_of(scenario), **options), run).to_dict()
        row = {key: value for key, value in result.items() if key not in ("history", "seconds", "path", "algorithm")}
        return Result([{"name": result["algorithm"], **row}], run.agent.read_bytes())


_JOBS: dict[str, Callable[..., Result]] = {"compare": _compare, "farm": _farm, "train": _train}
