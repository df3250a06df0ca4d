"""A whole turbine."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.network import shipped_agent_was_trained_on
from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import WholeLedger
from baselines.kinds.whole.planning.routine import COUNTS, totals_of
from baselines.kinds.whole.planning.threshold import tuned_rule
from baselines.kinds.whole.policies import WholeOptimal
from baselines.policies.registry import THRESHOLD, WHOLE_POLICIES
from baselines.problem.interface import COST_PARTS, Totals, Turn, View, is_belief, is_clock
from baselines.problem.lanes import LanesProblem
from baselines.progress import Progress, part_of
from wind_om_env.arrays import Floats, Observations
from wind_om_env.model.label import BELIEF
from wind_om_env.model.observation import CLOCK_SIZE
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.lanes import WholeLanes
from wind_om_env.whole.observation import Moments, WholeFormat


class WholeProblem(LanesProblem):
    env_id, native, policies = "WindOMWhole-v0", BELIEF, tuple(WHOLE_POLICIES)
    name, inexact = "a whole turbine", "a whole turbine has too many states to ask about"
    ledger = staticmethod(WholeLedger)
    yardsticks = (THRESHOLD,)

    def __init__(self, scenario: WholeScenario) -> None:
        self.scenario, self._format = scenario, WholeFormat(scenario)
        self.views = {BELIEF: View(self._format.space(), spaces.Discrete(self._format.actions), "beliefs")}
        self.weekly_discount = (1 + scenario.discount_rate) ** (-1 / WEEKS_PER_YEAR)

    @property
    def conditions(self) -> int:
        return self._format.conditions

    def usual_policies(self) -> list[str]:
        applies = {"ppo": shipped_agent_was_trained_on(self.scenario), "random": False}
        return [name for name in self.policies if applies.get(name, True)]

    def prepare(self, progress: Progress) -> None:
        whole_optimum(self.scenario, part_of(progress, 0, 1, 20))
        tuned_rule(self.scenario, part_of(progress, 1, 19, 20))

    def bounds(self) -> tuple[float, float]:
        return (whole_optimum(self.scenario).cost,) * 2

    @property
    def revenue(self) -> float:
        return float(self._format.plant.calendar["remaining"][0])

    def env_arguments(self, view: str, sample_years: Any) -> dict[str, Any]:
        if sample_years is not None:
            raise ValueError("sample_years applies only to real years, and a whole turbine's weather is seasonal")
        return {"scenario": self.scenario, "observation": view}

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        beliefs = np.split(observations, np.cumsum(self._format.plant.parts["conditions"]), axis=1)[:-1]
        return all(is_belief(each, tolerance) for each in beliefs) and is_clock(
            observations[:, -CLOCK_SIZE:], tolerance
        )

    def decode(self, observations: Observations) -> Moments:
        return self._format.decode(observations)

    def turn_in(self, situations: Moments) -> Turn:
        return Turn(*self._format.encode(situations), lambda: situations)

    def decide(self, decide: Callable[..., Any], situations: Moments, checked: Callable[..., Floats]) -> Floats:
        weeks, seen, since, on_site = (each.copy() for each in situations)
        return checked(decide(weeks, self._format.plant.digits[seen], since, on_site), len(weeks))

    def own_totals(self, policy: Any, table: Floats | None) -> Totals | None:
        if not isinstance(policy, WholeOptimal):
            return None
        money, counts = totals_of(policy.optimum.plant, policy.optimum.routine)
        return dict(zip((*COST_PARTS, *COUNTS[:-2]), (*money.sum(axis=0).tolist(), *counts.tolist()), strict=False))

    def _situations(self, lanes: WholeLanes, observations: Observations) -> Moments:
        return lanes.moments()

    def _inspections(self, infos: dict[str, Any]) -> np.ndarray:
        return infos["inspected"]
