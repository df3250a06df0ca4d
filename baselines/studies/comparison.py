"""Policies side by side on one scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from baselines.agents.door import as_agent
from baselines.planning.optimum import optimum_bounds
from baselines.planning.regret import ROUNDING
from baselines.policies.network import shipped_agent_was_trained_on
from baselines.policies.registry import POLICIES, single_policy
from baselines.progress import Progress, unwatched
from baselines.scoring.evaluation import assess
from baselines.scoring.rows import score_row
from baselines.studies.plans.provenance import borrowed
from baselines.versions import versions
from wind_om_env.scenario.scenario import Scenario

#: In order of simplicity, which settles a tie.
BASELINES = ("run-to-failure", "scheduled", "no-inspection")


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    policies: Mapping[str, Any]
    rows: list[dict[str, Any]]
    scheduled_weeks: tuple[int, ...]
    #: The row of the cheapest policy that never inspects, whether or not it is among the others.
    baseline: dict[str, Any]
    optimum: tuple[float, float]

    def to_dict(self) -> dict[str, Any]:
        return {
            "policies": self.rows,
            "baseline": self.baseline,
            "optimum": dict(zip(("low", "high"), self.optimum, strict=True)),
            "scheduled_weeks": self.scheduled_weeks,
            "scenario": scenario_summary(self.scenario),
            "versions": versions(),
        }


def scenario_summary(scenario: Scenario) -> dict[str, Any]:
    keys = ("name", "weeks", "weather", "years", "forecast_weeks", "notes", "fingerprint")
    summary = {key: getattr(scenario, key) for key in (*keys, "currency", "mean_life_years", "warning_weeks")}
    return summary | {"borrowed": borrowed(scenario)}


def default_policies(scenario: Scenario) -> list[str]:
    # Under seasonal weather there is nothing to look ahead to, and lookahead is the optimum.
    applies = {
        "lookahead": scenario.weather == "history",
        "ppo": shipped_agent_was_trained_on(scenario),
        "random": False,
    }
    return [name for name in POLICIES if applies.get(name, True)]


def compare(
    scenario: Scenario,
    names: Iterable[str] = (),
    agents: Mapping[str, Any] | None = None,
    scheduled_weeks: Iterable[int] | None = None,
    progress: Progress = unwatched,
) -> Comparison:
    scheduled: Any = single_policy("scheduled", scenario, weeks=scheduled_weeks)
    names = list(names) or default_policies(scenario)
    policies = {name: _built(name, scenario, scheduled) for name in names}
    for name, agent in (agents or {}).items():
        try:
            policies[f"./{name}" if name in POLICIES else name] = as_agent(agent, scenario)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    baselines = {name: policies.get(name) or _built(name, scenario, scheduled) for name in BASELINES}
    scores, everyone = {}, baselines | policies
    for name, policy in everyone.items():
        scores[name] = {"name": name, **score_row(assess(as_agent(policy, scenario)).score)}
        progress(len(scores), len(everyone))
    baseline = cheapest([scores[name] for name in BASELINES])
    savings = {"saving": scores["scheduled"]["cost"], "saving_on_baseline": baseline["cost"]}
    rows = [
        scores[name] | {key: 1 - scores[name]["cost"] / cost if cost else None for key, cost in savings.items()}
        for name in policies
    ]
    return Comparison(scenario, policies, rows, scheduled.weeks, baseline, optimum_bounds(scenario))


def cheapest(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The first of the rows that tie for the least cost."""
    least = min(row["cost"] for row in rows)
    return next(row for row in rows if row["cost"] <= least * (1 + ROUNDING))


def _built(name: str, scenario: Scenario, scheduled: Any) -> Any:
    return scheduled if name == "scheduled" else single_policy(name, scenario)
