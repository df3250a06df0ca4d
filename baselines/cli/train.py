"""wind-om train"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from baselines.agents.card import scenario_on
from baselines.agents.saved import require_training
from baselines.cli.feedback import INTERRUPTED, progress_bar, tell
from baselines.cli.options import Json, ScenarioOptions, crew_counts, takes_scenario, years
from baselines.cli.outputs import present
from baselines.learning.card import resumed_settings
from baselines.learning.recipes import Recipe
from baselines.learning.trainable import algorithms, settings_for
from baselines.problem.table import problem_of
from baselines.studies.suite.tasks import task_keys
from wind_om_env.errors import one_of, require_extra
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES
from wind_om_env.scenario.money import money
from wind_om_env.scenario.scenario import BaseScenario

if TYPE_CHECKING:
    from baselines.learning.training import Scored, Trained

RESUME_HELP = "Go on from the checkpoint in --out. Loading it unpickles it, so it must be one that you trust."


@takes_scenario
def train(
    options: ScenarioOptions,
    algorithm: Annotated[str | None, Option(help=f"{', '.join(algorithms())}.  [default: ppo]")] = None,
    recipe: Annotated[str | None, Option(help="quick, or long for the best agent.  [default: quick]")] = None,
    seed: Annotated[int | None, Option(help="The same seed gives the same agent.  [default: 0]")] = None,
    steps: Annotated[int | None, Option(help="Steps of the environment.  [default: the algorithm's own]")] = None,
    out: Annotated[
        Path | None, Option(help="The run's folder, or the agent's .zip.  [default: runs/SCENARIO-ALGORITHM-SEED]")
    ] = None,
    resume: Annotated[bool, Option("--resume", help=RESUME_HELP)] = False,
    sample_years: Annotated[
        str | None, Option(metavar="1980-2003", help="Under real-year weather, train on years drawn from these.")
    ] = None,
    farm: Annotated[bool, Option("--farm", help="Train one PPO network for all the turbines of a farm.")] = False,
    turbines: Annotated[int | None, Option(help=f"With --farm.  [default: {DEFAULT_TURBINES}]")] = None,
    crews: Annotated[
        str | None, Option(help=f"With --farm: a number, or 'unlimited'.  [default: {DEFAULT_CREWS}]")
    ] = None,
    task: Annotated[
        str | None, Option(metavar="adapt|transfer", help="Train on that task's family, in place of a scenario.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Train an agent, and keep its best checkpoint.

    `--json` gives the saved agent's `cost`, `gap` and other scores, its `path`, the `history` of scores, and
    `last_gap`, that of the last checkpoint.
    """
    require_training()
    require_extra("train", "threadpoolctl")
    given = {
        "algorithm": algorithm,
        "recipe": recipe,
        "seed": seed,
        "steps": steps,
        "sample_years": years("--sample-years", sample_years),
    }
    asked: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if farm:
        asked["farm"] = _farm(turbines, crews)
    elif turbines is not None or crews is not None:
        raise ValueError("--turbines and --crews apply to a farm; add --farm")
    if task and options.given:
        raise ValueError("--task takes the place of a scenario; give one or the other")
    scenario = _family_of(task) if task else options.load(tell_notes=True)
    chosen = {key: value for key, value in asked.items() if key != "farm"}
    settings = settings_for(problem_of(scenario, asked.get("farm")), **chosen)

    from baselines.learning import training
    from baselines.learning.run_folder import RunFolder

    name = re.sub(
        r"[^\w.]+", "-", f"{task or scenario.name}{'-farm' if farm else ''}-{settings.algorithm}-{settings.seed}"
    )
    run = RunFolder(out or Path("runs", name))
    if resume:
        card = run.card()
        scenario = scenario if options.given or task else scenario_on(card)
        settings = resumed_settings(card, scenario, asked)

    try:
        with progress_bar("Training") as progress:
            result = training.train(scenario, settings, run, resume, progress, _tell_score)
    except KeyboardInterrupt:
        again = f"--out {run.out} --resume" + f" --task {task}" * bool(task)
        tell(f"Stopped. To go on from the checkpoint: wind-om train {again}")
        raise typer.Exit(INTERRUPTED) from None
    present(as_json, result, *_summary(result, scenario, settings), scenario=scenario)


def _family_of(name: str) -> BaseScenario:
    """A family has no file by which to name it."""
    makers = {name: keys.scenario for name, keys in task_keys().items() if callable(keys.scenario)}
    return makers[one_of("task with a family", name, makers)](True)


def _farm(turbines: int | None, crews: str | None) -> dict[str, int | None]:
    count, *more = crew_counts(crews or str(DEFAULT_CREWS))
    if more:
        raise ValueError("an agent is trained for one number of crews; give --crews one value")
    return {"turbines": DEFAULT_TURBINES if turbines is None else turbines, "crews": count}


def _tell_score(point: "Scored") -> None:
    kind = "exact" if point.exact else "estimated"
    tell(f"{point.steps:>12,} steps   {kind} gap {point.gap:7.2%}   best {point.best_gap:7.2%}")


def _summary(result: "Trained", scenario: BaseScenario, recipe: Recipe) -> list[str]:
    score = result.score
    cost = f"It costs {money(score.cost, scenario.currency)} over the life"
    if recipe.farm:
        cost += " for each turbine"
    if scenario.discount_rate:
        cost += " at present value"
    if score.interval:
        low, high = (money(end, scenario.currency) for end in score.interval)
        cost += f" (estimated; 95% interval {low} to {high})"
    chosen = "the checkpoint that did best on other lives" if score.interval else "the best checkpoint"
    lines = [
        f"Saved {result.path}: {chosen}, from step {result.best_steps:,} of {result.steps:,}.",
        f"{cost}, {score.gap:.2%} above {score.gap_is_to}. The last checkpoint's gap is {result.last_gap:.2%}.",
    ]
    if recipe.teacher:
        lines.append(f"It began by copying {recipe.teacher}, which is outside the protocol of the suite.")
    if result.reward == "expected":
        lines.append("It learned from the expected reward, which uses the model as the belief does.")
    return lines
