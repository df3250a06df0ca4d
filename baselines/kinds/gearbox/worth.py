"""What information is worth: the optimum for each thing that an operator may be allowed to see."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.agents.door import as_agent
from baselines.kinds.gearbox.planning.flow import weekly_costs
from baselines.kinds.gearbox.planning.optimum import solve, without_inspections
from baselines.kinds.gearbox.policies.calendar import RunToFailure
from baselines.kinds.gearbox.policies.optimal import Planner, Watching, optimal
from baselines.kinds.gearbox.problem import TurbineProblem
from baselines.problem.interface import Step
from baselines.problem.policy import Baseline
from baselines.progress import Progress, unwatched
from baselines.scoring.estimate import Estimate
from baselines.studies.comparison import scenario_summary
from baselines.versions import versions
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.parameters import model_of, weather_over
from wind_om_env.scenario.climate import REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario, with_settings
from wind_om_env.weather.record import WEEKS_PER_YEAR

EPISODES = 2000


@dataclass(frozen=True)
class Worth:
    scenario: Scenario
    options: dict[str, dict[str, Any]]
    discount_rate: float | None

    @property
    def answer(self) -> dict[str, Any]:
        """What a monitor adds to inspections, for each turbine in a year, before its own cost."""
        years, alone = self.scenario.weeks / WEEKS_PER_YEAR, self.options["inspections"]
        answer = {"perfect_monitor_worth_per_year": (alone["cost"] - self.options["perfect-monitor"]["cost"]) / years}
        if both := self.options.get("monitor-and-inspections"):
            inspections = alone["inspections_per_year"]
            answer |= {
                "monitor_worth_per_year": (alone["cost"] - both["interval"][0]) / years,
                "inspections_saved_per_year": inspections - both["inspections_per_year"],
                "inspections_saved_interval": [inspections - end for end in both["inspections_interval"][::-1]],
            }
        return answer

    def to_dict(self) -> dict[str, Any]:
        return {
            "options": list(self.options.values()),
            **self.answer,
            "discount_rate": self.discount_rate,
            "scenario": scenario_summary(self.scenario),
            "versions": versions(),
        }


def price_information(scenario: Scenario, discount_rate: float | None = None, progress: Progress = unwatched) -> Worth:
    if discount_rate is not None and not 0 <= discount_rate < 1:
        raise ValueError(
            f"the discount rate is a yearly share from 0 to below 1, as in 0.07 for 7%, not {discount_rate:g}"
        )
    discounts = (1 + (discount_rate or 0)) ** (-np.arange(scenario.weeks) / WEEKS_PER_YEAR)
    blind = with_settings(scenario, monitor=None)
    ladder = {
        "run-to-failure": lambda: _exact(RunToFailure(blind), discounts),
        "calendar": lambda: _exact(_never_inspecting(blind), discounts),
        "inspections": lambda: _exact(optimal(blind), discounts),
        "monitor": lambda: _bracketed(_never_inspecting(scenario), discounts),
        "monitor-and-inspections": lambda: _bracketed(optimal(scenario), discounts),
        "perfect-monitor": lambda: (
            _exact(Watching(with_settings(blind, inspection_cost=0.0)), discounts) | _UNINSPECTED
        ),
    }
    names, options = [name for name in ladder if scenario.monitor or not name.startswith("monitor")], {}
    for done, name in enumerate(names):
        progress(done, len(names))
        found = {
            key: value for key, value in ladder[name]().items() if discount_rate is not None or "present" not in key
        }
        years = scenario.weeks / WEEKS_PER_YEAR
        options[name] = {"name": name, **found, "cost_per_year": found["cost"] / years, "years": years}
    return Worth(scenario, options, discount_rate)


#: The free looks that stand for a perfect monitor are no inspections.
_UNINSPECTED = {"inspections_per_year": 0.0}


def _never_inspecting(scenario: Scenario) -> Planner:
    optimum = solve(without_inspections(model_of(scenario)), scenario.weather_table())
    return Planner(scenario, optimum, reads_forecasts=False)


def _exact(policy: Baseline, discounts: Floats) -> dict[str, Any]:
    flow, years = TurbineProblem(policy.scenario).follow(as_agent(policy).choices), len(discounts) / WEEKS_PER_YEAR
    costs = weekly_costs(model_of(policy.scenario), flow)
    return {
        "cost": float(costs.sum()),
        "exact": True,
        "interval": None,
        "inspections_per_year": float(flow.inspections.sum()) / years,
        "inspections_interval": None,
        "failures_per_year": float(flow.failing.sum()) / years,
        "present_value": float(costs @ discounts),
        "present_value_interval": None,
    }


def _bracketed(policy: Planner, discounts: Floats) -> dict[str, Any]:
    """The cost is the middle of its bracket. The counts, and the share that discounting leaves, are sampled."""
    scenario, bracket = policy.scenario, (policy.optimum.low, policy.optimum.high)
    model, cost, years = model_of(scenario), sum(bracket) / 2, scenario.weeks / WEEKS_PER_YEAR
    revenue = weather_over(scenario.weather_table(), scenario.weeks)[:, REVENUE_LOSS]
    revenue_until, present = np.append(0, np.cumsum(revenue * discounts)), np.zeros(EPISODES)

    def discount(step: Step) -> None:
        infos, end = step.infos, step.infos["week"]
        job = np.where(infos["failure"] == NO_FAILURE, len(scenario.failures) + infos["action"] - 1, infos["failure"])
        paid = np.where(infos["repaired"], end - model.repair_weeks.take(job, mode="clip"), step.weeks)
        amounts = (infos["cost"] - infos["lost_revenue"]) * discounts.take(np.maximum(paid, step.weeks), mode="clip")
        amounts += revenue_until[end] - revenue_until[end - infos["downtime_weeks"]]
        present[step.first_episode : step.first_episode + len(end)] += amounts * step.playing

    totals, _ = as_agent(policy).play(EPISODES, visit=discount)
    inspections, sampled = Estimate.of(totals["inspections"] / years), float(totals["cost"].mean()) or 1
    share = float(present.mean()) / sampled
    error = Estimate.of((present - share * totals["cost"]) / sampled).interval
    return {
        "cost": cost,
        "exact": False,
        "interval": bracket,
        "inspections_per_year": inspections.mean,
        "inspections_interval": inspections.interval,
        "failures_per_year": float(totals["failures"].mean()) / years,
        "present_value": share * cost,
        "present_value_interval": [(share + off) * end for off, end in zip(error, bracket, strict=True)],
    }
