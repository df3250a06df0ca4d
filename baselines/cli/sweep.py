"""wind-om sweep"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from baselines.cli.feedback import tell
from baselines.cli.options import Json, Policies, ScenarioOptions, numbers, takes_scenario, value_of, varied_values
from baselines.cli.outputs import check_outputs, present
from baselines.cli.running import SOME_FAILED, Scheduler, Workers, run_missing, worker_count
from baselines.problem.table import problem_of
from baselines.studies.grids import build_grid
from baselines.sweeps.store import Store


@takes_scenario
def sweep(
    options: ScenarioOptions,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=A,B", help="A key of the scenario, or an option of the job. Repeatable.")
    ] = None,
    job: Annotated[str, Option(help="compare, farm or train.")] = "compare",
    seeds: Annotated[str, Option(metavar="0,1,2", help="The seeds of farm and train. compare is exact.")] = "0",
    out: Annotated[Path, Option(help="The CSV. Run again to fill in what it lacks.")] = Path("sweep.csv"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    policy: Policies = None,
    turbines: Annotated[int | None, Option(help="As in wind-om farm.")] = None,
    crews: Annotated[str | None, Option(help="As in wind-om farm, but one number.")] = None,
    episodes: Annotated[int | None, Option(help="As in wind-om farm.")] = None,
    algorithm: Annotated[str | None, Option(help="As in wind-om train.")] = None,
    steps: Annotated[int | None, Option(help="As in wind-om train.")] = None,
    as_json: Json = False,
) -> None:
    """Run compare, farm or train over a grid, into one CSV."""
    given = {"policies": policy or None, "turbines": turbines, "crews": crews and value_of(crews), "episodes": episodes}
    job_options = {
        key: value for key, value in (given | {"algorithm": algorithm, "steps": steps}).items() if value is not None
    }
    workers = worker_count(workers)
    check_outputs(out)
    grid = build_grid(
        job, options.source, options.changed_keys(), job_options, varied_values(vary or []), numbers("--seeds", seeds)
    )
    for note in dict.fromkeys(note for cell in grid.cells for note in cell.scenario.notes):
        tell(f"Note: {note}")
    for warning in dict.fromkeys(filter(None, (problem_of(cell.scenario).warning() for cell in grid.cells))):
        tell(f"Warning: {warning}")
    store = Store(out, grid)
    run = run_missing(grid, store, workers, scheduler)
    rows = len(store.rows())
    present(as_json, {"path": str(out), "rows": rows, **run.to_dict()}, f"{out} has {rows:,} rows. {run.describe()}")
    if run.failures:
        raise typer.Exit(SOME_FAILED)
