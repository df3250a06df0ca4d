"""One policy's score, and the decisions and months in which it loses its money."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.agents.door import PolicyLike, as_agent
from baselines.months import MONTH_OF_WEEK, MONTHS
from baselines.scoring.evaluation import assess
from baselines.scoring.rows import score_row
from baselines.studies.comparison import scenario_summary
from baselines.versions import versions
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class Losses:
    """Regrets are in dollars over the life."""

    name: str
    scenario: Scenario
    score: dict[str, Any]
    #: Each pair of an action taken and a better one, dearest first.
    decisions: list[dict[str, Any]]
    months: list[dict[str, Any]]
    regret: float
    last_year_regret: float

    def to_dict(self) -> dict[str, Any]:
        parts = {key: vars(self)[key] for key in ("regret", "last_year_regret", "decisions", "months")}
        return {
            "name": self.name,
            **self.score,
            **parts,
            "scenario": scenario_summary(self.scenario),
            "versions": versions(),
        }


def find_losses(name: str, policy: PolicyLike, scenario: Scenario | None, deterministic: bool = True) -> Losses:
    agent = as_agent(policy, scenario, deterministic)
    scenario, (score, table) = agent.scenario, assess(agent, tabulate=True)
    assert table is not None
    by_month = np.zeros((len(MONTHS), *table.shape[1:]))
    np.add.at(by_month, np.resize(MONTH_OF_WEEK, len(table)), table)
    total, years = float(table.sum()), scenario.weeks / WEEKS_PER_YEAR

    def amounts(regret: float) -> dict[str, float]:
        return {"regret": regret, "regret_per_year": regret / years, "share": regret / total if total > 0 else 0.0}

    decisions = [
        {
            "action": scenario.actions[taken],
            "best_action": scenario.actions[best],
            **amounts(float(by_month[:, taken, best].sum())),
            "by_month": by_month[:, taken, best].tolist(),
            "worst_month": MONTHS[by_month[:, taken, best].argmax()],
        }
        for taken, best in np.argwhere(by_month.sum(axis=0) >= 0.005)
    ]
    months = [{"month": month, **amounts(float(each.sum()))} for month, each in zip(MONTHS, by_month, strict=True)]
    decisions.sort(key=lambda decision: -decision["regret"])
    return Losses(name, scenario, score_row(score), decisions, months, total, float(table[-WEEKS_PER_YEAR:].sum()))
