"""wind-om evaluate"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.agents.saved import find_agent
from baselines.cli.feedback import progress_bar
from baselines.cli.options import AGENT_HELP, Assumed, Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import Figure, Report, check_outputs, deliver, figure_kind
from baselines.problem.table import policy_names
from baselines.reporting.text.losses import losses_findings
from baselines.scoring.losses import find_losses
from baselines.studies.suite.importing import imported, is_import


@takes_scenario
def evaluate(
    options: ScenarioOptions,
    policy: Annotated[str | None, Option(metavar="NAME", help="A built-in policy, or your own as module:name.")] = None,
    agent: Annotated[str | None, Option(metavar="PATH", help=f"A trained agent: {AGENT_HELP}")] = None,
    stochastic: Annotated[bool, Option("--stochastic", help="Weigh its actions by their probabilities.")] = False,
    assumed: Assumed = None,
    figure: Figure = None,
    report: Report = None,
    as_json: Json = False,
) -> None:
    """Score one policy, and say where it loses money.

    On a farm with campaigns, `--json` gives `against`, the policy that it is held to, and the `parts` of the
    difference.
    """
    if policy is None and agent is None and _names_a_policy(options.scenario):
        policy = options.scenario
        options = replace(options, scenario=None)
    if (name := policy or agent) is None or (policy and agent):
        raise ValueError("give one policy to score, as in --policy algorithm-1 or --agent runs/mine")
    figure_kind(figure)
    # With no scenario given, an agent is scored on its own.
    scenario = options.load(tell_notes=as_json) if options.given else None
    check_outputs(figure, report, inputs=[name, assumed, *(options.inputs(scenario) if scenario else ())])
    with progress_bar("Scoring") as progress:
        source = Path(agent) if agent else imported(name) if is_import(name) else name
        try:
            losses = find_losses(name, source, scenario, not stochastic, progress, options.load_assumed(assumed))
        except TypeError as error:  # What was imported is no policy.
            raise ValueError(f"{name}: {error}") from None
    deliver(losses_findings(losses), as_json, figure=figure, report=report)


def _names_a_policy(argument: str | None) -> bool:
    if argument is None:
        return False
    found = find_agent(Path(argument))
    return argument in policy_names() or is_import(argument) or (found is not None and found.suffix in (".zip", ".npz"))
