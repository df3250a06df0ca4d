"""Running the cells of a grid, for `sweep` and `benchmark`."""

from contextlib import closing
from typing import Annotated, NamedTuple

import typer
from typer import Option

from baselines.cli.feedback import INTERRUPTED, tell
from baselines.progress import cores
from baselines.sweeps.cells import FailedCell, Result, Sweep
from baselines.sweeps.runners import on_dask, on_local_processes
from baselines.sweeps.store import Store
from wind_om_env.errors import checked_integer

Workers = Annotated[int | None, Option(help="Local processes.  [default: one per core]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]

SOME_FAILED = 1
_MAX_WORKERS = 1024


class Outcome(NamedTuple):
    ran: int
    kept: int
    failures: list[FailedCell]

    def to_dict(self) -> dict[str, object]:
        return {"ran": self.ran, "kept": self.kept, "failed": [failure._asdict() for failure in self.failures]}

    def describe(self) -> str:
        return f"Cells: {self.ran:,} run, {self.kept:,} kept from before, {len(self.failures):,} failed."


def worker_count(workers: int | None) -> int:
    return checked_integer("--workers", cores() if workers is None else workers, 1, _MAX_WORKERS)


def run_missing(grid: Sweep, store: Store, workers: int, scheduler: str | None) -> Outcome:
    missing = [cell for cell in grid.cells if not store.has(cell)]
    failures = []
    if missing:
        tell(f"Running {len(missing):,} of {len(grid.cells):,} cells" + (f" on {scheduler}" if scheduler else ""))
        try:
            with (
                store,
                closing(on_dask(missing, scheduler) if scheduler else on_local_processes(missing, workers)) as results,
            ):
                for done, (cell, result) in enumerate(results, start=1):
                    if result.error is None:
                        store.add(cell, result)
                    else:
                        failures.append(FailedCell(cell.place, result.error))
                        if cell.failed_row is not None:
                            store.add(cell, Result([{**cell.failed_row, "error": result.error}]))
                    tell(f"{done}/{len(missing)} {'failed' if result.error else 'saved'}  {_text(cell.place)}")
        except KeyboardInterrupt:
            tell(f"Stopped. What was done is in {store.path}; the same command goes on from there.")
            raise typer.Exit(INTERRUPTED) from None
    for failure in grid.failures + failures:
        tell(f"Failed at {_text(failure.place)}: {failure.error}")
    return Outcome(len(missing) - len(failures), len(grid.cells) - len(missing), grid.failures + failures)


def _text(place: dict[str, object]) -> str:
    return " ".join(f"{key}={value}" for key, value in place.items())
