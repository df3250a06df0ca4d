"""A cell of a sweep: everything that a worker needs, with no file to read."""

import hashlib
import json
import multiprocessing
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import wind_om_env
from baselines.documents import Row
from wind_om_env.scenario.scenario import BaseScenario


@dataclass(frozen=True)
class Cell:
    job: str
    #: The varied values, and the seed if the job has one.
    place: dict[str, Any]
    scenario: BaseScenario
    options: dict[str, Any]
    #: The policies that it gives a row for, and those without which it is not done.
    names: tuple[str, ...]
    needed_names: frozenset[str]
    work: "Callable[[], Result]" = field(repr=False)
    #: If it has one, a failure is stored in this row, and stays there until the cell succeeds.
    failed_row: Row | None = None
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
        if routine := self.scenario.to_dict().get("routine"):  # It is in no fingerprint, but changes availability.
            content.append(routine)
        return "c" + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


class FailedCell(NamedTuple):
    place: dict[str, Any]
    error: str


class Sweep(NamedTuple):
    #: The names of the coordinates, which are the first columns of the result.
    axes: list[str]
    cells: list[Cell]
    #: The places whose values make no valid cell.
    failures: list[FailedCell]


def spelled(value: Any, kind: type) -> Any:
    """A value with each whole number in it as an `int`, or as a `float`."""
    if isinstance(value, list):
        return [spelled(item, kind) for item in value]
    is_integer = (
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**53 and value % 1 == 0
    )
    return kind(value) if is_integer else value


class Result(NamedTuple):
    rows: list[Row]
    #: The content of a trained agent's file.
    agent: bytes | None = None
    error: str | None = None


def run_cell(cell: Cell) -> Result:
    try:
        if cell.version != wind_om_env.__version__:
            raise ValueError(f"the worker has wind-om {wind_om_env.__version__}, and the sweep {cell.version}")
        # Dask's workers are daemons, which may start no process. An algorithm's environments may need to.
        multiprocessing.current_process().daemon = False
        return cell.work()
    except (Exception, SystemExit) as error:  # One cell's fault must not end the others.
        return Result([], error=str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}")
