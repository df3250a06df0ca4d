"""wind-om init"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import present
from baselines.files import write_new


@takes_scenario
def init(
    options: ScenarioOptions,
    file: Annotated[Path, Argument(help="The file to write. It must not exist.")] = Path("scenario.toml"),
    as_json: Json = False,
) -> None:
    """Write a commented scenario file to edit."""
    from baselines.reporting.text.scenario_file import scenario_file

    scenario = options.load(tell_notes=True)
    write_new(file, scenario_file(scenario, file.parent))
    present(as_json, {"path": str(file)}, f"Wrote {file}. Edit it, then run: wind-om compare {file}", scenario=scenario)
