"""The paper's turbine."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.network import shipped_agent_was_trained_on
from baselines.kinds.gearbox.planning.flow import Flow, advance, cost_parts, new_flow
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.regret import Ledger, bytes_of_a_plan
from baselines.policies.registry import POLICIES
from baselines.problem.interface import Choices, Deal, Totals, Turn, View, is_belief, is_clock
from baselines.problem.lanes import LanesProblem
from wind_om_env.arrays import Floats, Observations
from wind_om_env.model.average_cost import budget
from wind_om_env.model.belief import action_masks
from wind_om_env.model.label import BELIEF, RAW
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.model.parameters import NO_ACTION, model_of, weather_over
from wind_om_env.scenario.climate import REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import Lanes

#: Where each lane draws its own years it needs a plan of its own, and these are to fit in memory.
_PLAN_BYTES = 300_000_000
_USUAL_BUDGET = 1000


class TurbineProblem(LanesProblem):
    env_id, native, policies = "WindOM-v0", BELIEF, tuple(POLICIES)
    name = "the paper's turbine"
    ledger = staticmethod(Ledger)
    yardsticks = ("run-to-failure", "scheduled", "no-inspection")

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._format = scenario, ObservationFormat(scenario)
        actions: spaces.Discrete = spaces.Discrete(len(scenario.actions))
        self.views = {
            BELIEF: View(self._format.space(), actions, "beliefs"),
            RAW: View(self._format.space(raw=True), actions, "raw observations"),
        }
        self.inexact = "a monitor makes any belief possible" if scenario.monitor else None

    def usual_policies(self) -> list[str]:
        # Under seasonal weather there is nothing to look ahead to, and lookahead is the optimum.
        applies = {
            "lookahead": self.scenario.weather == "history",
            "ppo": shipped_agent_was_trained_on(self.scenario),
            "random": False,
        }
        return [name for name in self.policies if applies.get(name, True)]

    def bounds(self) -> tuple[float, float]:
        optimum = solve(model_of(self.scenario), self.scenario.weather_table())
        return optimum.low, optimum.high

    @property
    def revenue(self) -> float:
        return float(weather_over(self.scenario.weather_table(), self.scenario.weeks)[:, REVENUE_LOSS].sum())

    def reward_scale(self) -> float:
        return _USUAL_BUDGET / max(budget(model_of(self.scenario), self.scenario.climate.seasonal), 1)

    def env_arguments(self, view: str, sample_years: Any) -> dict[str, Any]:
        return {"scenario": self.scenario, "observation": view, "sample_years": sample_years}

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        beliefs, clocks = np.split(observations, [self._format.conditions], axis=1)
        return is_belief(beliefs, tolerance, may_be_blank=view == RAW) and is_clock(clocks, tolerance)

    def decode(self, observations: Observations) -> Situations:
        return self._format.decode(observations)

    def turn_in(self, situations: Situations) -> Turn:
        return Turn(self._format.encode(situations), action_masks(situations.beliefs), lambda: situations)

    def packed(self, situations: Situations) -> Floats:
        return np.column_stack([situations.weeks, situations.beliefs])

    def unpacked(self, rows: Floats) -> Situations:
        return self._format.situations(rows[:, 0].astype(np.int64), rows[:, 1:].copy())

    def decide(self, decide: Callable[..., Any], situations: Situations, checked: Callable[..., Floats]) -> Floats:
        """The beliefs of each week go together, as a copy that may be scribbled on."""
        weeks, beliefs = situations.weeks, situations.beliefs
        found, order = np.empty((len(weeks), len(self.actions))), np.argsort(weeks, kind="stable")
        distinct, firsts = np.unique(weeks[order], return_index=True)
        for week, rows in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
            found[rows] = checked(decide(week, beliefs[rows]), len(rows))
        return found

    def exact_totals(self, choices: Choices, table: Floats | None) -> Totals:
        flow = self.follow(choices, None if table is None else self._tabulator(table))
        corrective, preventive = np.split(flow.started.sum(axis=0), [len(self.scenario.failures)])
        counts = {
            "failures": flow.failing,
            "corrective_repairs": corrective,
            "preventive_repairs": preventive,
            "inspections": flow.inspections,
            "downtime_weeks": flow.down,
        }
        return cost_parts(model_of(self.scenario), flow) | {key: float(count.sum()) for key, count in counts.items()}

    def follow(self, choices: Choices, visit: Callable[[int, Floats, Floats], None] | None = None) -> Flow:
        """The flow through a life. `visit` is told each week's beliefs, and the chance of each action at each."""
        model, conditions = model_of(self.scenario), self._format.conditions
        flow, rows = new_flow(model, self.scenario.weather_table()), conditions
        for week in range(model.weeks):
            beliefs, in_doubt = flow.beliefs[:rows].copy(), flow.mass[conditions:rows].copy()
            chances = choices(self._format.situations(week, beliefs))
            rows = advance(model, flow, week, chances)
            if visit:  # Only now is it known how often this week's inspections and repairs led to each known condition.
                visit(week, beliefs, chances * np.concatenate([flow.known[week], in_doubt])[:, None])
        return flow

    def _tabulator(self, table: Floats) -> Callable[[int, Floats, Floats], None]:
        optimum, actions = solve(model_of(self.scenario), self.scenario.weather_table()), np.arange(table.shape[1])

        def visit(week: int, beliefs: Floats, chances: Floats) -> None:
            costs = optimum.action_costs(np.full(len(beliefs), week), beliefs)
            taken, best = np.where(action_masks(beliefs), actions, NO_ACTION), costs.argmin(axis=1, keepdims=True)
            np.add.at(table[week], (taken, best), chances * (costs - costs.min(axis=1, keepdims=True)))

        return visit

    def _lanes_at_once(self, deal: Deal) -> int:
        most = super()._lanes_at_once(deal)
        if deal.setup.sample_years is None:
            return most
        return min(max(_PLAN_BYTES // bytes_of_a_plan(model_of(self.scenario)), 1), most)

    def _situations(self, lanes: Lanes, observations: Observations) -> Situations:
        weeks = np.minimum(lanes.turbines["week"], self.scenario.weeks - 1)
        forecasts = self._format.read_forecasts(observations[:, self._format.conditions :])
        return Situations(weeks, lanes.state.beliefs, forecasts)

    def _inspections(self, infos: dict[str, Any]) -> np.ndarray:
        return infos["action"] == self._format.conditions
