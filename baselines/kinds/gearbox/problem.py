"""The paper's turbine, as the rest of the package sees it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.features import belief_features
from baselines.agents.network import Network
from baselines.kinds.gearbox.commands import GearboxCommands
from baselines.kinds.gearbox.planning.flow import follow, totals_of
from baselines.kinds.gearbox.planning.optimum import Optimum, solve
from baselines.kinds.gearbox.planning.regret import GearboxRegrets, bytes_of_a_plan
from baselines.kinds.gearbox.policies.table import POLICIES, gearbox_network
from baselines.kinds.gearbox.recipes import RECIPES, USUAL_BUDGET, WITH_FORECAST
from baselines.learning.recipes import Recipe
from baselines.learning.trainable import Trains
from baselines.problem.abilities import Compared, RunsNetworks, ScoresAnyExactly
from baselines.problem.checks import is_belief, is_clock
from baselines.problem.interface import Problem, TaskKeys, Totals
from baselines.problem.turns import Choices, Setup, View
from wind_om_env.arrays import Floats, Observations
from wind_om_env.model.average_cost import budget
from wind_om_env.model.belief import action_masks
from wind_om_env.model.label import BELIEF, RAW
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.scenario.money import money
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: Where each lane draws its own years it needs a plan of its own, and these are to fit in memory.
_PLAN_BYTES = 300_000_000
_REAL_YEARS = {"weather": "history", "years": range(2004, 2024), "forecast_weeks": 2}


class GearboxProblem(GearboxCommands, ScoresAnyExactly, Compared, Trains, RunsNetworks):
    scenario_type = Scenario
    name = Scenario.title
    env_id = Scenario.env_id
    policies = POLICIES
    yardsticks = dict.fromkeys(("run-to-failure", "scheduled", "no-inspection"), "the best plan without inspections")
    tasks = {
        "basic": TaskKeys("west-texas"),
        "storms": TaskKeys("new-york-bight"),
        "forecast": TaskKeys("west-texas", _REAL_YEARS, sample_years=range(1980, 2004)),
        "monitor": TaskKeys("west-texas-monitored"),
        "memory": TaskKeys("west-texas-monitored", observation=RAW),
    }
    recipes = RECIPES
    features = belief_features
    layout: ObservationFormat

    def __init__(self, scenario: Scenario) -> None:
        layout = ObservationFormat(scenario)
        actions: spaces.Discrete = spaces.Discrete(layout.actions)
        views = {
            BELIEF: View(layout.space(), actions, "beliefs"),
            RAW: View(layout.space(raw=True), actions, "raw observations"),
        }
        super().__init__(scenario, layout, views)
        self.inexact = "a monitor makes any belief possible" if scenario.monitor else None
        self.clairvoyants = ("dp-optimal",) if scenario.weather == "history" else ()
        self.recipes = WITH_FORECAST if scenario.forecast_weeks else RECIPES

    def assume(self, other: Problem) -> None:
        super().assume(other)
        if other.scenario.is_composite:
            self.inexact = "a belief about the member remembers the whole life"

    @cached_property
    def optimum(self) -> Optimum:
        return solve(model_of(self.scenario), self.scenario.weather_table())

    def floor(self) -> float:
        return self.optimum.low

    def ceiling(self) -> float:
        return self.optimum.high

    def env_arguments(self, setup: Setup) -> dict[str, Any]:
        return super().env_arguments(setup._replace(sample_years=None)) | {"sample_years": setup.sample_years}

    def lives_at_once(self, setup: Setup) -> int:
        most = super().lives_at_once(setup)
        if setup.sample_years is None:
            return most
        return min(_PLAN_BYTES // bytes_of_a_plan(model_of(self.scenario)), most)

    def situations(self, env: Any, observations: Observations) -> Situations:
        if self.assumed:
            return self.layout.decode(observations)
        weeks = np.minimum(env.lanes.turbines["week"], self.scenario.weeks - 1)
        forecasts = self.layout.read_forecasts(observations[:, self.layout.conditions :])
        return Situations(weeks, env.lanes.state.beliefs, forecasts)

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        return super().amounts(infos) | {"inspections": infos["action"] == self.layout.actions - 1}

    def regret_accounts(self, lanes: Any) -> GearboxRegrets:
        return GearboxRegrets(lanes)

    def action_costs(self, situations: Situations) -> Floats:
        costs = self.optimum.action_costs(situations.weeks, situations.beliefs)
        return np.where(action_masks(situations.beliefs), costs, costs[:, :1])

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        beliefs, clocks = np.split(observations, [self.layout.conditions], axis=1)
        return is_belief(beliefs, tolerance, may_be_blank=view == RAW) and is_clock(clocks, tolerance)

    def packed(self, situations: Situations) -> Floats:
        return np.column_stack([situations.weeks, situations.beliefs])

    def unpacked(self, rows: Floats) -> Situations:
        return self.layout.situations(rows[:, 0].astype(np.int64), rows[:, 1:].copy())

    def ask(self, decide: Callable[..., Any], situations: Situations, checked: Callable[..., Floats]) -> Floats:
        """The beliefs of each week go together, as a copy that may be scribbled on."""
        weeks = situations.weeks
        beliefs = situations.beliefs
        found = np.empty((len(weeks), self.layout.actions))
        order = np.argsort(weeks, kind="stable")
        distinct, firsts = np.unique(weeks[order], return_index=True)
        for week, rows in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
            found[rows] = checked(decide(week, beliefs[rows]), len(rows))
        return found

    def exact_totals(self, choices: Choices, table: Floats | None) -> Totals:
        (flow,) = follow(
            [self.scenario],
            lambda week, beliefs: choices(self.layout.situations(week, *beliefs)),
            self.scenarios().get("assumed"),
            () if table is None else [self.tabulator(table)],
        )
        return totals_of(self.scenario, flow)

    def tabulator(self, table: Floats, weight: float = 1.0) -> Callable[[int, Floats, Floats], None]:
        optimum = self.optimum
        actions = np.arange(table.shape[1])

        def visit(week: int, beliefs: Floats, chances: Floats) -> None:
            costs = optimum.action_costs(np.full(len(beliefs), week), beliefs)
            taken = np.where(action_masks(beliefs), actions, NO_ACTION)
            best = costs.argmin(axis=1, keepdims=True)
            np.add.at(table[week], (taken, best), weight * chances * (costs - costs.min(axis=1, keepdims=True)))

        return visit

    def network(self, path: Path) -> Network:
        return gearbox_network(self.scenario, path)

    def training_env(self, recipe: Recipe) -> Any:
        from baselines.kinds.gearbox.training_env import SplicedVecEnv, TracedVecEnv
        from baselines.learning.training_env import TrainingVecEnv

        if recipe.spliced_years and recipe.sample_years:
            return SplicedVecEnv(self.scenario, recipe)
        return (TracedVecEnv if recipe.traces else TrainingVecEnv)(self.scenario, recipe)

    def reward_scale(self) -> float:
        return USUAL_BUDGET / max(budget(model_of(self.scenario), self.scenario.climate.seasonal), 1)

    def legend(self) -> list[str]:
        if not self.scenario.monitor:
            return []
        years = self.scenario.weeks / WEEKS_PER_YEAR
        low, high = (money(cost / years, self.scenario.currency, ",.2f") for cost in (self.floor(), self.ceiling()))
        return [
            f"With a monitor no score is exact. The optimum is proven to lie between {low} and {high} a year, and gaps "
            "are to the lower figure."
        ]

    def meanings(self, policies: Mapping[str, Any]) -> dict[str, str]:
        meanings = super().meanings(policies)
        if self.clairvoyants:
            meanings["dp-optimal"] = "the best plan for one who knew all the weather to come"
            meanings["lookahead"] += ", which is the recommended one"
        return meanings
