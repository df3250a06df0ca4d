"""wind-om benchmark"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from baselines.cli.feedback import tell
from baselines.cli.options import Json, numbers
from baselines.cli.outputs import Figure, check_outputs, figure_kind, present, save
from baselines.cli.running import SOME_FAILED, Scheduler, Workers, run_missing, worker_count
from baselines.reporting.text.benchmark import benchmark_table
from baselines.studies.grids import benchmark_grid
from baselines.studies.suite.tasks import TASKS, task_keys
from baselines.sweeps.pooling import run_of, summarise
from baselines.sweeps.store import Store
from baselines.versions import versions


def benchmark(
    algorithm: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A built-in learner or policy, or your module:function. Repeatable. With none, show --out.",
        ),
    ] = None,
    task: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"{', '.join(TASKS)}. Repeatable.  [default: all]")
    ] = None,
    seeds: Annotated[str, Option(metavar="0,1,2", help="A run for each.")] = "0,1,2,3,4",
    steps: Annotated[
        int | None, Option(help="The budget of each run.  [default: the task's, or a learner's own]")
    ] = None,
    out: Annotated[Path, Option(help="The CSV. Run again to fill in what it lacks.")] = Path("benchmark.csv"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    figure: Figure = None,
    as_json: Json = False,
) -> None:
    """Train and score algorithms on the suite's fixed tasks.

    `--json` gives `results`, with a row for each run, `failed_runs` and `summary`.
    """
    kind = figure_kind(figure)
    workers = worker_count(workers)
    if not (algorithm or out.is_file()):
        raise ValueError("give an algorithm, as in --algorithm ppo or --algorithm my_module:train")
    check_outputs(out, figure)
    with redirect_stdout(sys.stderr):  # A user's module may print as it is imported.
        grid = benchmark_grid(_names(algorithm), _names(task), numbers("--seeds", seeds), steps)
    store = Store(out, grid)
    kept = [(cell.failed_row or {}, row) for cell in grid.cells for row in store.rows(cell) if not row.get("error")]
    for name in {row["algorithm"] for now, row in kept if row.get("code", "") != now["code"]}:
        tell(
            f"Warning: {out} has results of {name} from before its file changed. They are kept, and are not pooled "
            "with new ones; a new --out runs all."
        )
    run = run_missing(grid, store, workers, scheduler)

    rows = [row for cell in grid.cells for row in store.rows(cell)] if algorithm else store.rows()
    tasks = list(task_keys())
    runs = [run_of(row) for row in rows if row["task"] in (_names(task) or tasks) and row["cell"]]
    summary = sorted(summarise(runs), key=lambda pool: (tasks.index(pool.task), not pool.seeds, pool.median))
    results = [each for each in runs if not each.error]
    failed = [each for each in runs if each.error]
    document = {"results": results, "summary": summary, "failed_runs": failed, "path": str(out), **run.to_dict()}
    present(
        as_json,
        document | {"versions": versions()},
        benchmark_table(summary),
        "",
        f"The runs are in {out}. {run.describe()}",
    )
    if figure and summary:
        from baselines.reporting.figures.studies import benchmark_picture

        save(figure, benchmark_picture(summary).render(kind, titled=True))
    if run.failures:
        raise typer.Exit(SOME_FAILED)


def _names(given: list[str] | None) -> list[str]:
    return [name.strip() for names in given or () for name in names.split(",")]
