"""Policies side by side on one scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from baselines.agents.door import as_agent
from baselines.policies.network import shipped_agent_was_trained_on
from baselines.policies.registry import POLICIES, single_policy
from baselines.progress import Progress, unwatched
from baselines.scoring.rows import measure
from baselines.versions import versions
from wind_om_env.scenario.scenario import Scenario


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    policies: Mapping[str, Any]
    rows: list[dict[str, Any]]
    scheduled_weeks: tuple[int, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "policies": self.rows,
            "scheduled_weeks": self.scheduled_weeks,
            "scenario": scenario_summary(self.scenario),
            "versions": versions(),
        }


def scenario_summary(scenario: Scenario) -> dict[str, Any]:
    keys = ("name", "weeks", "weather", "years", "forecast_weeks", "notes", "fingerprint")
    return {key: getattr(scenario, key) for key in (*keys, "currency", "mean_life_years", "warning_weeks")}


def default_policies(scenario: Scenario) -> list[str]:
    # Under seasonal weather there is nothing to look ahead to, and lookahead is the optimum.
    applies = {"lookahead": scenario.weather == "history", "ppo": shipped_agent_was_trained_on(scenario)}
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
    policies: dict[str, Any] = {
        name: scheduled if name == "scheduled" else single_policy(name, scenario) for name in names
    }
    for name, agent in (agents or {}).items():
        try:
            policies[f"./{name}" if name in POLICIES else name] = as_agent(agent, scenario)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    scheduled_score, rows = measure(scheduled, scenario), []
    scheduled_cost = scheduled_score["cost"]
    for name, policy in policies.items():
        row = {"name": name, **(scheduled_score if policy is scheduled else measure(policy, scenario))}
        rows.append(row | {"saving": 1 - row["cost"] / scheduled_cost if scheduled_cost else None})
        progress(len(rows), len(policies))
    return Comparison(scenario, policies, rows, scheduled.weeks)
