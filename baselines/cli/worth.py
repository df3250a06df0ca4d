"""wind-om worth"""

from typing import Annotated, Any

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import Csv, Figure, Report, check_outputs, figure_kind, present, save
from baselines.documents import csv_bytes
from baselines.kinds.gearbox.worth import price_information
from baselines.kinds.gearbox.worth_text import finding, worth_table
from baselines.kinds.whole.monitors import price_monitors
from baselines.kinds.whole.plan_text import monitors_finding, monitors_table
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.whole import WholeScenario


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
    """Say what inspections and monitors are worth."""
    kind, scenario = figure_kind(figure), options.load(tell_notes=as_json)
    check_outputs(figure, report, csv, inputs=options.inputs(scenario))
    with progress_bar("Solving") as progress:
        if isinstance(scenario, WholeScenario):
            rated = load_scenario(scenario, **({} if discount_rate is None else {"discount_rate": discount_rate}))
            result: Any = price_monitors(rated, progress)
            table, sentence, rows = monitors_table(result), monitors_finding(result), result.components
        else:
            result = price_information(scenario, discount_rate, progress)
            table, sentence, rows = worth_table(result), finding(result), list(result.options.values())
    present(as_json, result.to_dict(), table, "", sentence, scenario=scenario)
    if csv:
        save(csv, csv_bytes(rows))
    if figure or report:
        from baselines.reporting.figures.studies import worth_picture
        from baselines.reporting.page import page

        picture = worth_picture(result)
        if figure:
            save(figure, picture.render(kind, titled=True))
        if report:
            save(
                report,
                page(f"What information is worth at {scenario.name}", sentence, [table], [picture], result.scenario),
            )
