"""wind-om worth"""

from dataclasses import replace
from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import Csv, Figure, Report, check_outputs, deliver, figure_kind
from baselines.problem.table import need, problem_of
from baselines.reporting.findings import Advises


@takes_scenario
def worth(
    options: ScenarioOptions,
    discount_rate: Annotated[
        float | None, Option(metavar="0.07", help="Add present values at this yearly rate.")
    ] = None,
    figure: Figure = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Say what inspections and monitors are worth.

    `--json` gives `options`, each with `name` and lifetime `cost`. On a whole turbine each component is solved
    `without` its monitor, `with` it, and with a `perfect` one. `fee_per_year` is the yearly cash that would use up the
    saving, and `worth_per_year` is the saving's present value over the years of the life.
    """
    figure_kind(figure)
    scenario = options.load(tell_notes=as_json)
    check_outputs(figure, report, csv, inputs=options.inputs(scenario))
    with progress_bar("Solving") as progress:
        findings = need(problem_of(scenario), Advises, "worth").worth(discount_rate, progress)
    deliver(replace(findings, title=f"What information is worth at {scenario.name}"), as_json, csv, figure, report)
