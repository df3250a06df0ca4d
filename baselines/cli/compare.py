"""wind-om compare"""

from typing import Annotated

from typer import Option

from baselines.agents.saved import load_agent
from baselines.cli.feedback import progress_bar
from baselines.cli.options import Agents, Json, Policies, ScenarioOptions, numbers, takes_scenario
from baselines.cli.outputs import Csv, Report, check_outputs, present, save
from baselines.documents import csv_bytes
from baselines.kinds.gearbox.report.illustration import illustrate
from baselines.kinds.whole.plan import plan_for
from baselines.reporting.text.comparison import comparison_table, finding, rule_lines
from baselines.studies import comparison as study
from wind_om_env.scenario.whole import WholeScenario


@takes_scenario
def compare(
    options: ScenarioOptions,
    policy: Policies = None,
    agent: Agents = None,
    scheduled_weeks: Annotated[
        str | None, Option(metavar="8,34", help="The weeks of scheduled repairs.  [default: the cheapest pair]")
    ] = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Score every policy against the optimum."""
    weeks = None if scheduled_weeks is None else numbers("--scheduled-weeks", scheduled_weeks)
    scenario = options.load(tell_notes=as_json)
    check_outputs(report, csv, inputs=[*options.inputs(scenario), *(agent or ())])
    agents = {path: load_agent(path, scenario) for path in agent or ()}
    with progress_bar("Scoring") as progress:
        comparison = study.compare(scenario, policy or (), agents, weeks, progress)
    present(
        as_json,
        comparison.to_dict(),
        comparison_table(comparison),
        "",
        *rule_lines(comparison),
        finding(comparison),
        scenario=scenario,
    )
    if csv:
        save(csv, csv_bytes(comparison.rows))
    if report:
        from baselines.reporting.pages.reports import comparison_page, whole_page

        with progress_bar("Drawing") as progress:
            if isinstance(scenario, WholeScenario):
                html = whole_page(comparison, plan_for(scenario, progress))
            else:
                html = comparison_page(comparison, illustrate(comparison, progress))
        save(report, html)
