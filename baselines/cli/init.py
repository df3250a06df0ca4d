"""wind-om init"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import present
from baselines.documents import TABLES, table_bytes
from baselines.files import write_new
from baselines.operating.farms import operated, problem_for
from baselines.problem.table import need, problem_of
from baselines.reporting.findings import ServesAnalysts
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.loading import scenario_for
from wind_om_env.scenario.whole import WholeScenario


@takes_scenario
def init(
    options: ScenarioOptions,
    file: Annotated[
        Path, Argument(help="The file to write. It must not exist. A .csv or .xlsx is an empty register.")
    ] = Path("scenario.toml"),
    whole: Annotated[bool, Option("--whole", help="A whole turbine of six components, onshore.")] = False,
    offshore: Annotated[
        bool, Option("--offshore", help="A whole turbine with vessels. Its wind file needs waves.")
    ] = False,
    campaign: Annotated[bool, Option("--campaign", help="A farm of whole turbines that share a crane.")] = False,
    as_json: Json = False,
) -> None:
    """Write a commented scenario file to edit."""
    kind = "campaign" if campaign else "whole"
    if (whole or offshore or campaign) and options.scenario is None:
        options = replace(options, scenario=f"{kind}-{'offshore' if offshore else 'onshore'}")
    scenario = options.load(tell_notes=True)
    if campaign:
        scenario_for(CampaignScenario, scenario, "--campaign")
    elif (whole or offshore) and not isinstance(scenario, WholeScenario):
        scenario_for(WholeScenario, scenario, "--whole")
    if file.suffix.lower() in TABLES:
        from baselines.operating.register_writing import empty_register, register_help  # It needs pandas.

        farm = operated(scenario, "a register")
        write_new(file, table_bytes(empty_register(farm, problem_for(farm).turbines), file))
        present(as_json, {"path": str(file)}, f"Wrote {file}. {register_help(farm)}")
        return
    write_new(file, need(problem_of(scenario), ServesAnalysts, "init").scenario_file(file.parent))
    present(as_json, {"path": str(file)}, f"Wrote {file}. Edit it, then run: wind-om compare {file}", scenario=scenario)
