"""Policies side by side on one scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from baselines.agents.door import as_agent
from baselines.kinds.gearbox.planning.regret import ROUNDING
from baselines.kinds.gearbox.provenance import borrowed
from baselines.policies.registry import FARM_POLICIES, NAMES, single_policy
from baselines.problem.table import problem_of
from baselines.progress import Progress, part_of, unwatched
from baselines.scoring.evaluation import assess
from baselines.scoring.rows import score_row
from baselines.versions import versions
from wind_om_env.errors import one_of
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.scenario.whole import WholeScenario


@dataclass(frozen=True)
class Comparison:
    scenario: Any
    policies: Mapping[str, Any]
    rows: list[dict[str, Any]]
    scheduled_weeks: tuple[int, ...]
    #: The row of the policy that savings are stated against, whether or not it is among the others.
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


def scenario_summary(scenario: AnyScenario) -> dict[str, Any]:
    keys = ("name", "weeks", "weather", "years", "forecast_weeks", "notes", "fingerprint")
    summary = {key: getattr(scenario, key) for key in (*keys, "currency")}
    if isinstance(scenario, WholeScenario):
        lives = {each.name: each.mean_life_years for each in scenario.components}
        summary |= {"discount_rate": scenario.discount_rate, "mean_lives_years": lives}
    else:
        summary |= {"mean_life_years": scenario.mean_life_years, "warning_weeks": scenario.warning_weeks}
    return summary | {"borrowed": borrowed(scenario)}


def default_policies(scenario: AnyScenario) -> list[str]:
    return problem_of(scenario).usual_policies()


def compare(
    scenario: AnyScenario,
    names: Iterable[str] = (),
    agents: Mapping[str, Any] | None = None,
    scheduled_weeks: Iterable[int] | None = None,
    progress: Progress = unwatched,
) -> Comparison:
    problem, names = problem_of(scenario), list(names) or default_policies(scenario)
    for name in names:
        if fault := problem.misfit(one_of("policy", name, NAMES)):
            raise ValueError(
                f"{fault}; for {scenario.name} choose from {', '.join(problem.policies)}"
                + "; or use wind-om farm" * (name in FARM_POLICIES)
            )
    has_schedule = scheduled_weeks is not None or "scheduled" in problem.yardsticks
    scheduled = single_policy("scheduled", scenario, weeks=scheduled_weeks) if has_schedule else None
    problem.prepare(part_of(progress, 0, 1, 2))
    policies = {name: _built(name, scenario, scheduled) for name in names}
    for name, agent in (agents or {}).items():
        try:
            policies[f"./{name}" if name in NAMES else name] = as_agent(agent, scenario)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    baselines = {name: policies.get(name) or _built(name, scenario, scheduled) for name in problem.yardsticks}
    scores, everyone = {}, baselines | policies
    for name, policy in everyone.items():
        scores[name] = {"name": name, **score_row(assess(as_agent(policy, scenario)).score)}
        progress(len(everyone) + len(scores), 2 * len(everyone))
    baseline = cheapest([scores[name] for name in problem.yardsticks])
    savings = {
        "saving": (scores["scheduled"] if scheduled else baseline)["cost"],
        "saving_on_baseline": baseline["cost"],
    }
    rows = [
        scores[name] | {key: 1 - scores[name]["cost"] / cost if cost else None for key, cost in savings.items()}
        for name in policies
    ]
    return Comparison(scenario, policies, rows, scheduled.weeks if scheduled else (), baseline, problem.bounds())


def cheapest(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The first of the rows that tie for the least cost."""
    least = min(row["cost"] for row in rows)
    return next(row for row in rows if row["cost"] <= least * (1 + ROUNDING))


def _built(name: str, scenario: AnyScenario, scheduled: Any) -> Any:
    return scheduled if name == "scheduled" else single_policy(name, scenario)
