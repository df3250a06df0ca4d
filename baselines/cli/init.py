"""wind-om init"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import warn_of_borrowing
from baselines.documents import json_text
from baselines.files import write_new
from baselines.reporting.text.terminal import say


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
    warn_of_borrowing(scenario, as_json)
    if as_json:
        print(json_text({"path": str(file)}))
    else:
        say(f"Wrote {file}. Edit it, then run: wind-om compare {file}")
