"""wind-om worth"""

from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import Csv, Figure, Report, check_outputs, figure_kind, present, save
from baselines.documents import csv_bytes
from baselines.reporting.text.worth import finding, worth_table
from baselines.studies.plans.worth import price_information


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
    """Say what inspections and a monitor are worth."""
    kind, scenario = figure_kind(figure), options.load(tell_notes=as_json)
    check_outputs(figure, report, csv, inputs=options.inputs(scenario))
    with progress_bar("Solving") as progress:
        result = price_information(scenario, discount_rate, progress)
    present(as_json, result.to_dict(), worth_table(result), "", finding(result), scenario=scenario)
    if csv:
        save(csv, csv_bytes(list(result.options.values())))
    if figure or report:
        from baselines.reporting.figures.studies import worth_picture
        from baselines.reporting.pages.reports import worth_page

        if figure:
            save(figure, worth_picture(result).render(kind, titled=True))
        if report:
            save(report, worth_page(result))
