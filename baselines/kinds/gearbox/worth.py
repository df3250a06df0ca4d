"""What information is worth: the optimum for each thing that an operator may be allowed to see."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.adapt_policy import as_agent
from baselines.kinds.gearbox.planning.flow import follow, weekly_costs
from baselines.kinds.gearbox.planning.optimum import solve, without_inspections
from baselines.kinds.gearbox.policies.base import Baseline
from baselines.kinds.gearbox.policies.calendar import RunToFailure
from baselines.kinds.gearbox.policies.optimal import GearboxPlanner, Watching, optimal
from baselines.problem.turns import Step
from baselines.progress import Progress, unwatched
from baselines.scoring.estimate import Estimate
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.money import discounts
from wind_om_env.scenario.scenario import Scenario, with_settings
from wind_om_env.weather.record import WEEKS_PER_YEAR

EPISODES = 2000


class InformationOption(NamedTuple):
    """The best that can be done with some information. Without a discount rate there are no present values."""

    name: str
    cost: float
    years: float
    inspections_per_year: float
    failures_per_year: float
    present_value: float | None
    #: Of the cost it is proven, and of the others at 95%. None where they are exact.
    interval: tuple[float, float] | None = None
    inspections_interval: tuple[float, float] | None = None
    present_value_interval: tuple[float, float] | None = None

    @property
    def cost_per_year(self) -> float:
        return self.cost / self.years

    def to_dict(self) -> dict[str, Any]:
        row = self._asdict() | {"exact": self.interval is None, "cost_per_year": self.cost_per_year}
        return {key: value for key, value in row.items() if self.present_value is not None or "present" not in key}


@dataclass(frozen=True)
class Worth:
    scenario: Scenario
    options: dict[str, InformationOption]
    discount_rate: float | None

    @property
    def answer(self) -> dict[str, Any]:
        """What a monitor adds to inspections, for each turbine in a year, before its own cost."""
        alone = self.options["inspections"]
        perfect = self.options["perfect-monitor"]
        answer: dict[str, Any] = {"perfect_monitor_worth_per_year": (alone.cost - perfect.cost) / alone.years}
        both = self.options.get("monitor-and-inspections")
        if both and both.interval and both.inspections_interval:
            inspections = alone.inspections_per_year
            answer |= {
                "monitor_worth_per_year": (alone.cost - both.interval[0]) / alone.years,
                "inspections_saved_per_year": inspections - both.inspections_per_year,
                "inspections_saved_interval": [inspections - end for end in both.inspections_interval[::-1]],
            }
        return answer

    def to_dict(self) -> dict[str, Any]:
        return {"options": list(self.options.values()), **self.answer, "discount_rate": self.discount_rate}


def price_information(scenario: Scenario, discount_rate: float | None = None, progress: Progress = unwatched) -> Worth:
    if discount_rate is not None and not 0 <= discount_rate < 1:
        raise ValueError(
            f"the discount rate is a yearly share from 0 to below 1, as in 0.07 for 7%, not {discount_rate:g}"
        )
    blind = with_settings(scenario, monitor=None)
    ladder: dict[str, Baseline] = {
        "run-to-failure": RunToFailure(blind),
        "calendar": _never_inspecting(blind),
        "inspections": optimal(blind),
    }
    if scenario.monitor:
        ladder |= {"monitor": _never_inspecting(scenario), "monitor-and-inspections": optimal(scenario)}
    ladder["perfect-monitor"] = Watching(with_settings(blind, inspection_cost=0.0))
    options: dict[str, InformationOption] = {}
    for name, policy in ladder.items():
        progress(len(options), len(ladder))
        score: Any = _bracketed if policy.scenario.monitor else _exact
        options[name] = score(name, policy, discounts(discount_rate or 0, scenario.weeks))
        if discount_rate is None:
            options[name] = options[name]._replace(present_value=None)
    # The free looks that stand for a perfect monitor are no inspections.
    options["perfect-monitor"] = options["perfect-monitor"]._replace(inspections_per_year=0.0)
    return Worth(scenario, options, discount_rate)


def _never_inspecting(scenario: Scenario) -> GearboxPlanner:
    optimum = solve(without_inspections(model_of(scenario)), scenario.weather_table())
    return GearboxPlanner(scenario, optimum, reads_forecasts=False)


def _exact(name: str, policy: Baseline, discounts: Floats) -> InformationOption:
    layout = ObservationFormat(policy.scenario)
    (flow,) = follow([policy.scenario], lambda week, beliefs: policy.chances(layout.situations(week, *beliefs)))
    years = len(discounts) / WEEKS_PER_YEAR
    costs = weekly_costs(model_of(policy.scenario), flow)
    inspections, failures = (float(each.sum()) / years for each in (flow.inspections, flow.failing))
    return InformationOption(name, float(costs.sum()), years, inspections, failures, float(costs @ discounts))


def _bracketed(name: str, policy: GearboxPlanner, discounts: Floats) -> InformationOption:
    """The cost is the middle of its bracket. The counts, and the share that discounting leaves, are sampled."""
    scenario = policy.scenario
    bracket = (policy.optimum.low, policy.optimum.high)
    model = model_of(scenario)
    cost = sum(bracket) / 2
    years = scenario.weeks / WEEKS_PER_YEAR
    revenue = scenario.calendar().revenue
    revenue_until = np.append(0, np.cumsum(revenue * discounts))
    present = np.zeros(EPISODES)

    def discount(step: Step) -> None:
        infos = step.infos
        end = step.infos["week"]
        job = np.where(infos["failure"] == NO_FAILURE, len(scenario.failures) + infos["action"] - 1, infos["failure"])
        paid = np.where(infos["repaired"], end - model.repair_weeks.take(job, mode="clip"), step.weeks)
        amounts = (infos["cost"] - infos["lost_revenue"]) * discounts.take(np.maximum(paid, step.weeks), mode="clip")
        amounts += revenue_until[end] - revenue_until[end - infos["downtime_weeks"]]
        present[step.first_episode : step.first_episode + len(end)] += amounts * step.playing

    totals, _ = as_agent(policy).play(EPISODES, visit=discount)
    inspections = Estimate.of(totals["inspections"] / years)
    sampled = float(totals["cost"].mean()) or 1
    share = float(present.mean()) / sampled
    error = Estimate.of((present - share * totals["cost"]) / sampled).interval
    low, high = ((share + off) * end for off, end in zip(error, bracket, strict=True))
    failures = float(totals["failures"].mean()) / years
    return InformationOption(
        name, cost, years, inspections.mean, failures, share * cost, bracket, inspections.interval, (low, high)
    )
