"""wind-om compare"""

from typing import Annotated

from typer import Option

from baselines.agents.saved import load_agent
from baselines.cli.feedback import progress_bar
from baselines.cli.options import Agents, Assumed, Json, Policies, ScenarioOptions, numbers, takes_scenario
from baselines.cli.outputs import Csv, Report, check_outputs, deliver, save_files
from baselines.reporting.text.comparison import comparison_findings, plan_findings
from baselines.studies import comparison as study


@takes_scenario
def compare(
    options: ScenarioOptions,
    policy: Policies = None,
    agent: Agents = None,
    scheduled_weeks: Annotated[
        str | None, Option(metavar="8,34", help="The weeks of scheduled repairs.  [default: the cheapest pair]")
    ] = None,
    assumed: Assumed = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Score every policy against the optimum.

    `--json` gives `policies`, `baseline` and `optimum`. Each policy has `name`, the fields of a `Score`, and yearly
    rates such as `cash_per_year`. `cost_per_year` is `cost` over the years, which is not cash where costs are
    discounted. `--csv` writes the same rows.

    `saving` is against `scheduled`, or on a whole turbine `threshold`. `saving_on_baseline` is against the baseline,
    and has a `saving_interval` if it is sampled. On a farm with campaigns `threshold` is slow to tune, so if
    `--policy` leaves it out and there is no `--report`, the savings and the baseline's figures are null.
    """
    weeks = None if scheduled_weeks is None else numbers("--scheduled-weeks", scheduled_weeks)
    scenario = options.load(tell_notes=as_json)
    if assumed and report:
        raise ValueError("--report recommends a plan for the true scenario, so it does not go with --assumed")
    believed = options.load_assumed(assumed)
    check_outputs(report, csv, inputs=[*options.inputs(scenario), assumed, *(agent or ())])
    agents = {path: load_agent(path, believed or scenario) for path in agent or ()}
    with progress_bar("Scoring") as progress:
        comparison = study.compare(scenario, policy or (), agents, weeks, progress, bool(report), believed)
    deliver(comparison_findings(comparison), as_json, csv)
    if report:
        with progress_bar("Drawing") as progress:
            plan = plan_findings(comparison, progress)
        save_files(plan, report=report)
