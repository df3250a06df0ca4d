"""wind-om farm"""

from typing import Annotated

from typer import Option

from baselines.agents.saved import load_agent
from baselines.cli.feedback import progress_bar
from baselines.cli.options import Agents, Json, Policies, ScenarioOptions, crew_counts, takes_scenario
from baselines.cli.outputs import Csv, Report, check_outputs, deliver
from baselines.kinds.farm.study import compare_on_farm
from baselines.kinds.farm.text import farm_finding, farm_tables
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES


@takes_scenario
def farm(
    options: ScenarioOptions,
    turbines: Annotated[int, Option(help="The number of turbines.")] = DEFAULT_TURBINES,
    crews: Annotated[str, Option(help="A number of crews, 'unlimited', or several, as in 3,4,6,10.")] = str(
        DEFAULT_CREWS
    ),
    episodes: Annotated[int | None, Option(help="Lives to simulate.  [default: 4000 / turbines]")] = None,
    seed: Annotated[int, Option(help="The seed of the first life.")] = 0,
    policy: Policies = None,
    agent: Agents = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Compare policies on a farm whose turbines share weather and crews.

    `--json` gives `bound`, `crew_values` and `policies`, in lifetime money per turbine. Each policy has `name`,
    `crews`, `cost` and `interval`. `crew_gap` is to `crew_bound`, and `gap` to `bound`. `difference` is its cost less
    that of `dp-optimal`. Each of those three has its `_interval`. `share_closed` is the share that it closes of that
    policy's distance to `bound`.

    `crew_use` is the share of crews that are busy, `waiting_weeks` a failure's wait for one, and `availability` the
    share of weeks running. `declined_per_year` counts the repairs that were ordered and found no crew.
    """
    counts = crew_counts(crews)
    scenario = options.load(tell_notes=as_json)
    check_outputs(report, csv, inputs=[*options.inputs(scenario), *(agent or ())])
    agents = {path: load_agent(path, scenario) for path in agent or ()}
    with progress_bar("Simulating") as progress:
        comparison = compare_on_farm(scenario, turbines, counts, policy or (), agents, episodes, seed, progress)

    def pictures() -> list[Picture]:
        from baselines.kinds.farm.figures import farm_pictures

        return farm_pictures(comparison)

    title = f"Crews for a farm at {scenario.name}"
    finding = farm_finding(comparison)
    findings = Findings(
        scenario, comparison, farm_tables(comparison), comparison.rows, title, finding, pictures=pictures
    )
    deliver(findings, as_json, csv, report=report)
