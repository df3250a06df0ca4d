"""What each monitor of a whole turbine is worth: the optimum without it, with it, and with a perfect one."""

from typing import Any, NamedTuple

from baselines.kinds.whole.planning.optimum import solved, whole_optimum
from baselines.progress import Progress, part_of, unwatched
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import plant_of


class MonitorWorth(NamedTuple):
    name: str
    monitored: bool
    #: The optimum `without` it, `with` it, and with a `perfect` one.
    costs: dict[str, float]
    #: What it and a perfect one save, over the years of the life. With discounting that is no cash.
    worth_per_year: float
    perfect_worth_per_year: float
    #: The yearly cash that has the present value of those savings.
    fee_per_year: float
    perfect_fee_per_year: float

    def to_dict(self) -> dict[str, Any]:
        row = self._asdict()
        return {key: row.pop(key) for key in ("name", "monitored")} | row.pop("costs") | row


def price_monitors(scenario: WholeScenario, progress: Progress = unwatched) -> list[MonitorWorth]:
    cost = whole_optimum(scenario).cost
    years = scenario.weeks / WEEKS_PER_YEAR
    present_years = float(scenario.calendar().discounts.sum()) / WEEKS_PER_YEAR
    rows = []
    for at, component in enumerate(scenario.components):
        costs = {"without": cost, "with": cost}
        for detection, key in enumerate(("without", "perfect")):
            if detection or component.is_monitored:
                changed = component.model_copy(update={"false_alarms_per_year": 0.0, "detection": (float(detection),)})
                its_progress = part_of(progress, 2 * at + detection, 1, 2 * len(scenario.components))
                costs[key] = solved(plant_of(scenario.with_component(changed)), its_progress).cost
        savings = [costs["without"] - costs[key] for key in ("with", "perfect")]
        yearly = [saving / span for span in (years, present_years) for saving in savings]
        rows.append(MonitorWorth(component.name, component.is_monitored, costs, *yearly))
    return rows
