"""One policy's score, and the decisions and months in which it loses its money."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.door import PolicyLike, as_agent
from baselines.months import MONTH_OF_WEEK, MONTHS
from baselines.problem.interface import Problem
from baselines.progress import Progress
from baselines.scoring.evaluation import assess
from baselines.scoring.score import Score
from wind_om_env.arrays import Floats
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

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


class MonthlyLoss(NamedTuple):
    month: str
    regret: float
    regret_per_year: float
    share: float


@dataclass(frozen=True)
class Losses:
    """A problem with no regret has only the score."""

    name: str
    problem: Problem
    score: Score
    regret: float | None = None
    last_year_regret: float | None = None
    #: Dearest first.
    decisions: Sequence[Decision] = ()
    months: Sequence[MonthlyLoss] = ()

    def to_dict(self) -> dict[str, Any]:
        parts = {key: vars(self)[key] for key in ("regret", "last_year_regret", "decisions", "months")}
        return {"name": self.name, **self.score.to_dict(), **parts, **self.problem.stamp()}


def find_losses(
    name: str, policy: PolicyLike, scenario: BaseScenario | None, deterministic: bool, progress: Progress
) -> Losses:
    agent = as_agent(policy, scenario, deterministic)
    score, table, _ = assess(agent, tabulate=True, progress=progress)
    if table is None:
        return Losses(name, agent.problem, score)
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
