"""Policies side by side on one scenario."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from baselines.agents.adapt_policy import as_agent
from baselines.problem.abilities import Compared
from baselines.problem.table import checked_policy, need, policy_names, problem_of
from baselines.progress import Progress, part_of, unwatched
from baselines.scoring.estimate import Estimate
from baselines.scoring.evaluation import Assessment, assess
from baselines.scoring.rows import Comparison, Standing, cheapest_of
from baselines.scoring.score import Score
from wind_om_env.scenario.scenario import BaseScenario


def compare(
    scenario: BaseScenario,
    names: Iterable[str] = (),
    agents: Mapping[str, Any] | None = None,
    scheduled_weeks: Iterable[int] | None = None,
    progress: Progress = unwatched,
    needs_baseline: bool = False,
    assumed: BaseScenario | None = None,
) -> Comparison:
    """A yardstick that is slow to tune is scored only if it is among the policies, or with `needs_baseline`."""
    problem = need(problem_of(scenario, assumed=assumed), Compared, "compare")
    believed = need(problem.believed, Compared, "compare")
    names = [checked_policy(believed, name) for name in names] or believed.usual_policies()
    added = {}
    for name, agent in (agents or {}).items():
        try:
            added[f"./{name}" if name in policy_names() else name] = agent = as_agent(agent, scenario, assumed=assumed)
            need(agent.problem, Compared, "compare")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    options = {} if scheduled_weeks is None else {checked_policy(problem, "scheduled"): {"weeks": scheduled_weeks}}
    yardsticks = list(problem.yardsticks)
    yardsticks = [name for name in yardsticks if needs_baseline or name in names or name not in problem.tuned]
    believed.prepare({*names, *yardsticks}, part_of(progress, 0, 1, 2))
    built: dict[str, Any] = {name: believed.policy(name, **options.get(name, {})) for name in {*yardsticks, *names}}
    policies = {name: built[name] for name in names} | added

    everyone = built | added
    assessed: dict[str, Assessment] = {}
    for name, policy in everyone.items():
        its_progress = part_of(progress, len(everyone) + len(assessed), 1, 2 * len(everyone))
        assessed[name] = assess(as_agent(policy, scenario, assumed=assumed), progress=its_progress)
        its_progress(1, 1)
    scores = {name: each.score for name, each in assessed.items()}
    baseline = cheapest_of([Standing(name, scores[name]) for name in yardsticks]) if yardsticks else None
    against = baseline.score if baseline else None
    rows = [
        Standing(
            name,
            scores[name],
            _saving(scores[name], scores.get("scheduled", against)),
            _saving(scores[name], against),
            _saving_interval(assessed[name], assessed[baseline.name]) if baseline else None,
        )
        for name in policies
    ]
    return Comparison(problem, policies, rows, built["scheduled"].weeks if "scheduled" in built else (), baseline)


def _saving(score: Score, against: Score | None) -> float | None:
    return 1 - score.cost / against.cost if against and against.cost else None


def _saving_interval(own: Assessment, against: Assessment) -> tuple[float, float] | None:
    """That of a ratio of means, to first order."""
    saving = _saving(own.score, against.score)
    if saving is None or (own.score.exact and against.score.exact):
        return None
    costs, others = (each.score.cost if each.costs is None else each.costs for each in (own, against))
    return Estimate.of(np.asarray(saving + ((1 - saving) * others - costs) / against.score.cost)).interval
