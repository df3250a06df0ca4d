"""From the values to vary to the cells of a sweep."""

import json
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from baselines.agents.saved import require_training
from baselines.learning.recipes import settings_for
from baselines.policies.registry import POLICIES
from baselines.studies.overrides import nested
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
