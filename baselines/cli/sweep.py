"""wind-om sweep"""

import os
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from baselines.cli.feedback import INTERRUPTED, tell
from baselines.cli.options import Json, Policies, ScenarioOptions, key_and_text, numbers, takes_scenario, value_of
from baselines.cli.outputs import check_outputs
from baselines.documents import json_text
from baselines.reporting.terminal import say
from baselines.studies.provenance import borrowed
from baselines.studies.sweeps.grid import Failure, build_grid
from baselines.studies.sweeps.runners import on_dask, on_local_processes
from baselines.studies.sweeps.store import Store
from wind_om_env.errors import whole_number

SOME_FAILED = 1
_MAX_WORKERS = 1024


@takes_scenario
def sweep(
    options: ScenarioOptions,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B", help="A key of the scenario, or an option of the job. Repeatable.")
    ] = None,
    job: Annotated[str, Option(help="compare, farm or train.")] = "compare",
    seeds: Annotated[str, Option(metavar="0,1,2", help="The seeds of farm and train. compare is exact.")] = "0",
    out: Annotated[Path, Option(help="The CSV. Run again to fill in what it lacks.")] = Path("sweep.csv"),
    workers: Annotated[int | None, Option(help="Local processes.  [default: one per core]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    policy: Policies = None,
    turbines: Annotated[int | None, Option(help="As in wind-om farm.")] = None,
    crews: Annotated[str | None, Option(help="As in wind-om farm, but one number.")] = None,
    episodes: Annotated[int | None, Option(help="As in wind-om farm.")] = None,
    algorithm: Annotated[str | None, Option(help="As in wind-om train.")] = None,
    steps: Annotated[int | None, Option(help="As in wind-om train.")] = None,
    as_json: Json = False,
) -> None:
    """Run compare, farm or train over a grid of values and seeds, into one CSV."""
    given = {"policies": policy or None, "turbines": turbines, "crews": crews and value_of(crews), "episodes": episodes}
    job_options = {
        key: value for key, value in (given | {"algorithm": algorithm, "steps": steps}).items() if value is not None
    }
    workers = whole_number("--workers", _cores() if workers is None else workers, 1, _MAX_WORKERS)
    check_outputs(out)
    grid = build_grid(
        job, options.source, options.changed_keys(), job_options, _varied(vary or []), numbers("--seeds", seeds)
    )
    for note in dict.fromkeys(note for cell in grid.cells for note in cell.scenario.notes):
        tell(f"Note: {note}")
    for warning in dict.fromkeys(filter(None, (borrowed(cell.scenario) for cell in grid.cells))):
        tell(f"Warning: {warning}")
    store, failures = Store(out, grid), list(grid.failures)
    missing = [cell for cell in grid.cells if not store.has(cell)]

    if missing:
        tell(f"Running {len(missing):,} of {len(grid.cells):,} cells" + (f" on {scheduler}" if scheduler else ""))
        try:
            with closing(on_dask(missing, scheduler) if scheduler else on_local_processes(missing, workers)) as results:
                for done, (cell, result) in enumerate(results, start=1):
                    if result.error is None:
                        store.add(cell, result)
                    else:
                        failures.append(Failure(cell.place, result.error))
                    tell(f"{done}/{len(missing)} {'failed' if result.error else 'saved'}  {_text(cell.place)}")
        except KeyboardInterrupt:
            tell(f"Stopped. What was done is in {out}; the same command goes on from there.")
            raise typer.Exit(INTERRUPTED) from None

    for failure in failures:
        tell(f"Failed at {_text(failure.place)}: {failure.error}")
    kept = len(grid.cells) - len(missing)
    ran = len(missing) - len(failures) + len(grid.failures)
    if as_json:
        failed = [failure._asdict() for failure in failures]
        print(json_text({"path": str(out), "rows": len(store.rows()), "ran": ran, "kept": kept, "failed": failed}))
    else:
        cells = f"{ran:,} run, {kept:,} kept from before, {len(failures):,} failed"
        say(f"{out} has {len(store.rows()):,} rows. Cells: {cells}.")
    if failures:
        raise typer.Exit(SOME_FAILED)


def _varied(assignments: list[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for key, text in (key_and_text("--vary", assignment) for assignment in assignments):
        if key in varied:
            raise ValueError(f"--vary gives {key} twice; list all its values once, as in {key}=A,B")
        values = value_of(f"[{text}]")
        varied[key] = values if isinstance(values, list) else [value_of(part.strip()) for part in text.split(",")]
    return varied


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _text(place: dict[str, Any]) -> str:
    return " ".join(f"{key}={value}" for key, value in place.items())
