"""One policy's score, and the decisions and months in which it loses its money."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.adapt_policy import PolicyLike, as_agent
from baselines.agents.agent import Agent
from baselines.months import MONTHS
from baselines.problem.abilities import Compared, HasRegret
from baselines.problem.interface import Problem
from baselines.problem.table import need
from baselines.problem.turns import Step
from baselines.progress import Progress, part_of
from baselines.scoring.estimate import Estimate
from baselines.scoring.evaluation import assess
from baselines.scoring.score import Score
from wind_om_env.arrays import Floats
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.weather.record import MONTH_OF_WEEK, WEEKS_PER_YEAR

_LEAST_REGRET = 0.005


class Decision(NamedTuple):
    """An action taken where another was better. Regrets are sums over the life, counted as the cost is."""

    action: str
    best_action: str
    regret: float
    regret_per_year: float
    share: float
    by_month: list[float]
    worst_month: str

    @property
    def name(self) -> str:
        return (
            "margin of the bound" if self.action == self.best_action else f"{self.action} instead of {self.best_action}"
        )


class MonthlyLoss(NamedTuple):
    month: str
    regret: float
    regret_per_year: float
    share: float


class PartLoss(NamedTuple):
    """A part of the cost of a life, beside that of the best policy in the same lives."""

    part: str
    cost: float
    best_cost: float
    loss: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class Losses:
    """A problem with no regret has `parts`."""

    name: str
    problem: Problem
    score: Score
    regret: float | None = None
    last_year_regret: float | None = None
    #: Dearest first.
    decisions: Sequence[Decision] = ()
    months: Sequence[MonthlyLoss] = ()
    #: The policy that the parts are set against. The dearest loss is first, and the total last.
    against: str | None = None
    parts: Sequence[PartLoss] = ()

    def to_dict(self) -> dict[str, Any]:
        parts = {
            key: vars(self)[key] for key in ("regret", "last_year_regret", "decisions", "months", "against", "parts")
        }
        return {"name": self.name, **self.score.to_dict(), **parts, **self.problem.stamp()}


def find_losses(
    name: str,
    policy: PolicyLike,
    scenario: BaseScenario | None,
    deterministic: bool,
    progress: Progress,
    assumed: BaseScenario | None = None,
) -> Losses:
    agent = as_agent(policy, scenario, deterministic, assumed=assumed)
    if not isinstance(agent.problem, HasRegret):
        return _by_parts(name, agent, need(agent.problem, Compared, "a score"), progress)
    score, table, *_ = assess(agent, tabulate=True, progress=progress)
    assert table is not None
    by_month = np.zeros((len(MONTHS), *table.shape[1:]))
    np.add.at(by_month, np.resize(MONTH_OF_WEEK, len(table)), table)
    total = float(table.sum())

    def amounts(regrets: Floats) -> tuple[float, float, float]:
        regret = float(regrets.sum())
        return regret, regret / score.years, regret / total if total > 0 else 0.0

    actions = agent.scenario.actions
    decisions = []
    for taken, best in np.argwhere(by_month.sum(axis=0) >= _LEAST_REGRET):
        own = by_month[:, taken, best]
        decisions.append(Decision(actions[taken], actions[best], *amounts(own), own.tolist(), MONTHS[own.argmax()]))
    decisions.sort(key=lambda decision: -decision.regret)
    months = [MonthlyLoss(month, *amounts(own)) for month, own in zip(MONTHS, by_month, strict=True)]
    return Losses(name, agent.problem, score, total, float(table[-WEEKS_PER_YEAR:].sum()), decisions, months)


def _by_parts(name: str, agent: Agent, problem: Compared, progress: Progress) -> Losses:
    def played(player: Agent, progress: Progress) -> tuple[Score, dict[str, Floats]]:
        totals: dict[str, Floats] = defaultdict(partial(np.zeros, problem.episodes))

        def add(step: Step) -> None:
            for part, costs in problem.parts(step).items():
                totals[part][step.first_episode :][: len(costs)] += costs * step.playing

        return assess(player, progress=progress, visit=add).score, totals

    def loss_of(part: str, costs: Floats, best_costs: Floats) -> PartLoss:
        loss = Estimate.of(costs - best_costs)
        return PartLoss(part, float(costs.mean()), float(best_costs.mean()), loss.mean, loss.interval)

    problem.prepare([problem.best_policy], part_of(progress, 0, 1, 3))
    score, own = played(agent, part_of(progress, 1, 1, 3))
    best = own
    if name != problem.best_policy or problem.assumed:
        _, best = played(as_agent(problem.best_policy, problem.scenario), part_of(progress, 2, 1, 3))
    parts = sorted((loss_of(part, own[part], best[part]) for part in own), key=lambda each: -each.loss)
    total = loss_of("Total", *(np.sum(list(each.values()), axis=0) for each in (own, best)))
    return Losses(name, problem, score, against=problem.best_policy, parts=[*parts, total])
