"""The data behind the plan for a whole turbine. All its costs are exact."""

from dataclasses import dataclass
from typing import NamedTuple

from baselines.kinds.whole.doubt import lasting
from baselines.kinds.whole.planning.flow import totals_of
from baselines.kinds.whole.planning.optimum import solved, whole_optimum
from baselines.kinds.whole.planning.threshold import Rule, decisions_of, idle_rule, tuned_rule
from baselines.progress import Progress, unwatched
from baselines.scoring.simulated import record_episode
from wind_om_env.rendering.viewer import Scene
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import in_cash, plant_of


class Share(NamedTuple):
    """Of the cost over the life."""

    name: str
    rule: float
    optimum: float
    saving: float


class SavingRange(NamedTuple):
    """The saving at each end of a fitted life's interval; or with no `lives`, if all are a quarter off."""

    name: str
    lives: tuple[float, ...] | None
    savings: list[float]


@dataclass(frozen=True, eq=False)
class WholePlan:
    """Its money is counted as the scenario's cost is, but for the cash."""

    scenario: WholeScenario
    rule: Rule
    #: For each component, the visits, worn output, and last in all.
    costs: list[Share]
    #: Under the rule, under the optimum, and with no maintenance.
    cash_per_year: list[float]
    doubts: list[SavingRange]
    #: One life under each policy, with the same luck.
    episodes: dict[str, Scene]


def plan_for(scenario: WholeScenario, progress: Progress = unwatched) -> WholePlan:
    optimum = whole_optimum(scenario)
    rule = tuned_rule(scenario)
    tables = (decisions_of(optimum.plant, rule), optimum.decisions)
    by_rule, best = (totals_of(optimum.plant, each).money.sum(axis=1) for each in tables)
    names = [*(each.name for each in scenario.components), "visits and waits for weather", "output lost to wear"]
    costs = list(map(Share, names, by_rule, best, by_rule - best))
    costs.append(Share("In all", by_rule.sum(), best.sum(), by_rule.sum() - best.sum()))
    cash = [
        totals_of(in_cash(optimum.plant), each).money.sum() * WEEKS_PER_YEAR / scenario.weeks
        for each in (*tables, decisions_of(optimum.plant, idle_rule(optimum.plant)))
    ]

    def saving(changed: WholeScenario) -> float:
        plant = plant_of(changed)
        return float(totals_of(plant, decisions_of(plant, rule)).money.sum() - solved(plant).cost)

    fitted = [(each, each.fitted.interval) for each in scenario.components if each.fitted and each.is_fitted]
    doubts: list[SavingRange] = []
    for component, ends in fitted:
        progress(len(doubts), len(fitted))
        cases = [scenario.with_component(lasting(component, end / component.mean_life_years)) for end in ends]
        doubts.append(SavingRange(component.name, ends, list(map(saving, cases))))
    if not fitted:
        changed = [tuple(lasting(each, times) for each in scenario.components) for times in (0.75, 1.25)]
        doubts.append(SavingRange("all", None, [saving(with_settings(scenario, components=each)) for each in changed]))
    episodes = {name: record_episode(name, scenario) for name in ("dp-optimal", "threshold")}
    return WholePlan(scenario, rule, costs, cash, doubts, episodes)
