"""From the values to vary to the cells of a sweep."""

import json
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from baselines.agents.saved import require_training
from baselines.learning.recipes import MAX_STEPS, RECIPES, settings_for
from baselines.policies.registry import POLICIES
from baselines.studies.benchmark import FIXED, misfit
from baselines.studies.importing import imported, is_import, local_source
from baselines.studies.overrides import nested
from baselines.studies.suite import TASKS, task
from baselines.studies.sweeps.cells import Cell, spelled
from wind_om_env.errors import one_of, whole_number
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES, FarmFormat
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.settings import MonitorKeys, Settings, Site

MAX_CELLS = 10_000
#: The options of each job, which can be varied as the scenario's keys can.
JOB_OPTIONS = {
    "compare": ("policies",),
    "farm": ("policies", "turbines", "crews", "episodes"),
    "train": ("algorithm", "steps"),
}
_SCENARIO_KEYS = (
    *(key for key in Settings.model_fields if key != "site"),
    *(f"site.{key}" for key in Site.model_fields),
    *(f"monitor.{key}" for key in MonitorKeys.model_fields),
)


class Failure(NamedTuple):
    place: dict[str, Any]
    error: str


class Grid(NamedTuple):
    #: The names of the coordinates, which are the first columns of the result.
    axes: list[str]
    cells: list[Cell]
    #: The places whose values make no valid cell.
    failures: list[Failure]


def build_grid(
    job: str,
    source: str,
    changes: Mapping[str, Any],
    options: Mapping[str, Any],
    varied: Mapping[str, Sequence[Any]],
    seeds: Sequence[int],
) -> Grid:
    own = JOB_OPTIONS[one_of("job", job, JOB_OPTIONS)]
    if job == "train":
        require_training()
    for key in options:
        if key not in own:
            raise ValueError(f"--{key.replace('policies', 'policy')} does not apply to a sweep of {job}; check --job")
    for key in (key for key in varied if not key.startswith(("failures.", "repairs."))):
        one_of("key to vary", key, ["scenario", *(name for name in own if name != "policies"), *_SCENARIO_KEYS])
    axes = {key: _distinct(values) for key, values in varied.items()}
    if job != "compare":  # An exact score needs no seed.
        axes["seed"] = [whole_number("a seed", seed, 0) for seed in dict.fromkeys(seeds)]
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; the limit is {MAX_CELLS:,}")

    grid, scenarios = Grid(list(axes), [], []), dict[str, Scenario]()
    for values in product(*axes.values()):
        place = dict(zip(axes, values, strict=True))
        keys = {key: value for key, value in place.items() if key not in (*own, "seed")}
        try:
            if (known_as := json.dumps(keys)) not in scenarios:
                scenarios[known_as] = load_scenario(keys.pop("scenario", source), **nested({**changes, **keys}))
            chosen = {**options, **{key: value for key, value in place.items() if key in (*own, "seed")}}
            grid.cells.append(_cell(job, place, scenarios[known_as], chosen))
        except ValueError as error:
            grid.failures.append(Failure(place, str(error)))
    if not grid.cells:
        raise ValueError(grid.failures[0].error)
    return grid


def benchmark_grid(algorithms: Sequence[str], tasks: Sequence[str], seeds: Sequence[int], steps: int | None) -> Grid:
    """With no tasks named, each algorithm gets all that it applies to."""
    seeds = [whole_number("a seed", seed, 0, 2**32 - 1) for seed in dict.fromkeys(seeds)]
    steps = None if steps is None else whole_number("--steps", steps, 1, MAX_STEPS)
    problems, sources = [task(name) for name in dict.fromkeys(tasks or TASKS)], dict[str, bytes | None]()
    for name in algorithms:
        sources[name] = local_source(name) if is_import(name) else None
        if not is_import(name):
            one_of("algorithm (your own is module:function)", name, (*RECIPES, *FIXED))
        elif not callable(imported(name, sources[name])):
            raise ValueError(f"{name} is no function; an algorithm is train(task, steps, seed), and returns a policy")
        if name in RECIPES:
            require_training()
    if (size := len(problems) * len(sources) * len(seeds)) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; the limit is {MAX_CELLS:,}")
    grid = Grid(["task", "algorithm", "budget", "seed"], [], [])
    for problem, (name, source), seed in product(problems, sources.items(), seeds):
        budget = (
            0
            if name in FIXED
            else steps or (problem.budget if problem.farm or name not in RECIPES else RECIPES[name]["steps"])
        )
        place = dict(zip(grid.axes, (problem.name, name, budget, seed), strict=True))
        if (fault := misfit(name, problem)) is None:
            grid.cells.append(Cell("benchmark", place, problem.scenario, {}, source))
        elif tasks:
            grid.failures.append(Failure(place, fault))
    if grid.failures and not grid.cells:
        raise ValueError(grid.failures[0].error)
    return grid


def _distinct(values: Sequence[Any]) -> list[Any]:
    distinct: dict[str, Any] = {}
    for value in values:
        distinct.setdefault(json.dumps(spelled(value, int)), value)
    return list(distinct.values())


def _cell(job: str, place: dict[str, Any], scenario: Scenario, options: dict[str, Any]) -> Cell:
    if job == "train":
        settings_for(**options)
    elif job == "farm":
        options = {"turbines": DEFAULT_TURBINES, "crews": DEFAULT_CREWS} | options
        options["crews"] = None if options["crews"] == "unlimited" else options["crews"]
        FarmFormat(scenario, options["turbines"], options["crews"])
    cell = Cell(job, place, scenario, options)
    for name in cell.names if job == "compare" else ():
        one_of("policy", name, POLICIES)
    return cell
