"""A cell of a sweep: everything that a worker needs, with no file to read."""

import hashlib
import json
import tempfile
import threading
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import wind_om_env
from baselines.agents.saved import require_training
from baselines.learning.recipes import settings_for
from baselines.studies.benchmark import run_benchmark
from baselines.studies.comparison import compare, default_policies
from baselines.studies.farm import compare_on_farm, farm_policy_names
from wind_om_env.scenario.scenario import Scenario

# Stable-Baselines3 draws from global generators, so two runs in one process would disturb each other.
_ONE_TRAINING = threading.Lock()
_LATER_DEFAULTS = {"no-inspection"}


@dataclass(frozen=True)
class Cell:
    job: str
    #: The varied values, and the seed if the job has one.
    place: dict[str, Any]
    scenario: Scenario
    options: dict[str, Any]
    #: A user's module, for workers that cannot see the working folder.
    source: bytes | None = field(default=None, repr=False)
    version: str = wind_om_env.__version__

    @cached_property
    def id(self) -> str:
        """Changes with whatever would change the rows. The letter keeps spreadsheets from seeing a number."""
        return self._digest(self.place)

    def other_ids(self) -> set[str]:
        """Those that it has when its numbers are spelled otherwise, as 30 and 30.0 are."""
        spellings = [
            {json.dumps(each): each for each in (value, spelled(value, int), spelled(value, float))}.values()
            for value in self.place.values()
        ]
        return {self._digest(dict(zip(self.place, values, strict=True))) for values in product(*spellings)}

    def _digest(self, place: dict[str, Any]) -> str:
        content = [self.job, place, self.scenario.fingerprint, self.scenario.site.price, self.options]
        return "c" + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]

    @property
    def names(self) -> list[str]:
        """The policies that it gives a row for."""
        if self.job == "benchmark":
            return [self.place["algorithm"]]
        if self.job == "train":
            return [self.options.get("algorithm", "ppo")]
        chosen = self.options.get("policies", ())
        if self.job == "farm":
            return farm_policy_names(self.scenario, chosen)
        return list(dict.fromkeys(chosen)) or default_policies(self.scenario)

    @property
    def needed_names(self) -> set[str]:
        """Those without which it is not done. A policy that has joined the defaults since does not undo a cell."""
        return set(self.names) - (set() if self.options.get("policies") else _LATER_DEFAULTS)


def spelled(value: Any, kind: type) -> Any:
    """A value with each whole number in it as an `int`, or as a `float`."""
    if isinstance(value, list):
        return [spelled(item, kind) for item in value]
    is_whole = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**53 and value % 1 == 0
    return kind(value) if is_whole else value


class Result(NamedTuple):
    rows: list[dict[str, Any]]
    #: The content of a trained agent's file.
    agent: bytes | None = None
    error: str | None = None


def run_cell(cell: Cell) -> Result:
    try:
        if cell.version != wind_om_env.__version__:
            raise ValueError(f"the worker has wind-om {wind_om_env.__version__}, and the sweep {cell.version}")
        if cell.job == "train":
            return _train(cell)
        if cell.job == "benchmark":
            with _ONE_TRAINING:
                name, algorithm, budget, seed = cell.place.values()
                return Result([run_benchmark(name, algorithm, budget, seed, cell.source)])
        options = dict(cell.options)
        names = options.pop("policies", ())
        if cell.job == "compare":
            return Result(compare(cell.scenario, names).rows)
        return Result(compare_on_farm(cell.scenario, crews=[options.pop("crews")], names=names, **options).rows)
    except (Exception, SystemExit) as error:  # One cell's fault must not end the others.
        return Result([], error=str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}")


def _train(cell: Cell) -> Result:
    require_training()
    from baselines.learning.run_folder import RunFolder
    from baselines.learning.training import train

    with _ONE_TRAINING, tempfile.TemporaryDirectory() as folder:
        run = RunFolder(Path(folder))
        result = train(cell.scenario, settings_for(**cell.options), run)
        row = {key: value for key, value in result.items() if key not in ("history", "seconds", "path", "algorithm")}
        return Result([{"name": result["algorithm"], **row}], run.agent.read_bytes())
