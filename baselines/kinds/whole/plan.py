"""The data behind the plan for a whole turbine. All its costs are exact."""

from dataclasses import dataclass
from typing import Any

from baselines.documents import Row
from baselines.kinds.gearbox.maps import record_episode
from baselines.kinds.gearbox.report.sensitivity import FACTORS
from baselines.kinds.whole.planning.optimum import solved, whole_optimum
from baselines.kinds.whole.planning.routine import totals_of
from baselines.kinds.whole.planning.threshold import Rule, routine_of, tuned_rule
from baselines.policies.registry import THRESHOLD
from baselines.progress import Progress, unwatched
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import plant_of


@dataclass(frozen=True, eq=False)
class WholePlan:
    scenario: WholeScenario
    rule: Rule
    #: Yearly, for each component, the visits, lost output, and last in all: `rule`, `optimum` and `saving`.
    costs: list[Row]
    #: For each fitted life: the ends of its interval, and the yearly saving at each. Or for all, a quarter either way.
    savings: list[Row]
    #: One life under each policy, with the same luck.
    episodes: dict[str, Any]


def plan_for(scenario: WholeScenario, progress: Progress = unwatched) -> WholePlan:
    optimum, rule, years = whole_optimum(scenario), tuned_rule(scenario), scenario.weeks / WEEKS_PER_YEAR
    by_rule, best = (
        totals_of(optimum.plant, each).money.sum(axis=1) / years
        for each in (routine_of(optimum.plant, rule), optimum.routine)
    )
    names = [*(each.name for each in scenario.components), "visits and waiting", "lost output", "In all"]
    costs: list[Row] = [
        {"name": name, "rule": own, "optimum": least, "saving": own - least}
        for name, own, least in zip(names, [*by_rule, by_rule.sum()], [*best, best.sum()], strict=True)
    ]

    def saving(changed: WholeScenario) -> float:
        plant = plant_of(changed)
        return float(totals_of(plant, routine_of(plant, rule)).money.sum() - solved(plant).cost) / years

    fitted = [
        (each, each.fitted.interval)
        for each in scenario.components
        if each.fitted and each.fitted.failures and each.fitted.holds_for(each.mean_life_years)
    ]
    savings: list[Row] = []
    for component, ends in fitted:
        progress(len(savings), len(fitted))
        cases = [scenario.with_component(_lasting(component, end / component.mean_life_years)) for end in ends]
        savings.append({"name": component.name, "lives": ends, "savings": list(map(saving, cases))})
    if not fitted:
        cases = [
            with_settings(scenario, components=tuple(_lasting(each, factor) for each in scenario.components))
            for factor in FACTORS.values()
        ]
        savings.append({"name": "all", "lives": None, "savings": list(map(saving, cases))})
    return WholePlan(
        scenario, rule, costs, savings, {name: record_episode(name, scenario) for name in ("dp-optimal", THRESHOLD)}
    )


def _lasting(component: Component, times: float) -> Component:
    """No chance of leaving a condition can pass 1."""
    return component.faster(min(1 / times, 1 / max(1 - component.matrix.diagonal().min(), 1e-12)))
