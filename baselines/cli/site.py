"""wind-om site"""

from dataclasses import replace
from typing import Annotated

from typer import Argument

from baselines.cli.feedback import tell
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import present
from baselines.reporting.text.site import site_remarks, site_summary, weekly_table
from baselines.studies.overrides import nested
from baselines.studies.site import describe_site
from wind_om_env.scenario.files import BUILT_IN_SCENARIOS


@takes_scenario
def site(
    options: ScenarioOptions,
    file: Annotated[str | None, Argument(help="A wind file, a built-in site, or a scenario's .toml.")] = None,
    as_json: Json = False,
) -> None:
    """Say what is read from a wind file, with the weekly revenue loss and access that follow.

    `--json` gives `column`, `unit`, `height`, `hours` (clock hours with a valid speed), `mean_wind` (their mean in m/s,
    at the file's height), `dropped_rows`, `assumptions`, `empty_weeks` and `weekly`.
    """
    if file is None and not options.given:
        raise ValueError("give a wind file to describe, as in: wind-om site wind.csv")
    if file is not None:
        is_scenario = options.scenario is None and (file in BUILT_IN_SCENARIOS or file.lower().endswith(".toml"))
        if not is_scenario and options.wind is not None:
            raise ValueError("give the wind file once: as the argument, or with --wind")
        options = replace(options, scenario=file) if is_scenario else replace(options, wind=file)
    description = describe_site(options.source, nested(options.changed_keys()))
    for remark in site_remarks(description) if as_json else ():
        tell(remark)
    present(as_json, description, weekly_table(description), "", *site_summary(description), *site_remarks(description))
