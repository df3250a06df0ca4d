"""What each monitor of a whole turbine is worth: the optimum without it, with it, and with a perfect one."""

from dataclasses import dataclass
from typing import Any

from baselines.documents import Row
from baselines.kinds.whole.planning.optimum import solved, whole_optimum
from baselines.progress import Progress, part_of, unwatched
from baselines.studies.comparison import scenario_summary
from baselines.versions import versions
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import plant_of


@dataclass(frozen=True)
class Monitors:
    scenario: WholeScenario
    components: list[Row]

    def to_dict(self) -> dict[str, Any]:
        return {"components": self.components, "scenario": scenario_summary(self.scenario), "versions": versions()}


def price_monitors(scenario: WholeScenario, progress: Progress = unwatched) -> Monitors:
    rows: list[Row] = []
    cost, years, count = whole_optimum(scenario).cost, scenario.weeks / WEEKS_PER_YEAR, len(scenario.components)
    for at, component in enumerate(scenario.components):
        costs = {"without": cost, "with": cost}
        for detection, key in list(enumerate(("without", "perfect")))[not component.is_monitored :]:
            changed = component.model_copy(update={"false_alarms_per_year": 0.0, "detection": (float(detection),)})
            costs[key] = solved(
                plant_of(scenario.with_component(changed)), part_of(progress, 2 * at + detection, 1, 2 * count)
            ).cost
        worths = {"worth_per_year": costs["with"], "perfect_worth_per_year": costs["perfect"]}
        rows.append(
            {"name": component.name, "monitored": component.is_monitored, **costs}
            | {key: (costs["without"] - each) / years for key, each in worths.items()}
        )
    return Monitors(scenario, rows)
