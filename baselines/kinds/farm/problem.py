"""A farm of the paper's turbines, as the rest of the package sees it. Its totals are per turbine."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from gymnasium import spaces

import wind_om_env
from baselines.agents.adapt_policy import as_agent
from baselines.agents.features import belief_features
from baselines.kinds.farm.crew_aware import CrewAware
from baselines.kinds.farm.crew_prices import crew_bound
from baselines.kinds.farm.policies import EachTurbine, each_situation
from baselines.kinds.farm.result import FarmResult
from baselines.kinds.gearbox.commands import GearboxScenario
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.refinement import COARSE_ENTRIES
from baselines.kinds.gearbox.policies.table import POLICIES
from baselines.kinds.gearbox.problem import GearboxProblem
from baselines.learning.recipes import QUICK_PPO, Recipe
from baselines.learning.trainable import Trains
from baselines.problem.abilities import HasManyAgents
from baselines.problem.checks import is_belief, is_clock
from baselines.problem.interface import NUMBERS_AT_ONCE, Offer, TaskKeys
from baselines.problem.policy import BuiltIn
from baselines.problem.turns import Choices, EpisodeBatch, Played, Player, Setup, Turn, View, sample
from baselines.scoring.simulated import Simulation, simulation_of
from wind_om_env.arrays import Floats, Ints, Observations
from wind_om_env.errors import unknown
from wind_om_env.farm.dynamics import OUTCOME
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.label import FARM, FARM_RANKED, FARM_TURBINE
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.model.timeline import weather_of_episode
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import start_of

_TOTALS = tuple(key for key in OUTCOME.names or () if key not in ("week", "weeks"))
_TURBINES_AT_ONCE = 20_000
MAX_SHOWN = 50_000_000
_RECIPE = replace(
    QUICK_PPO,
    steps=30_000_000,
    minibatches=16,
    learning_rate=[0.005, 0.003, 0.001, 0],
    entropy=[0.02, 0.005, 0.002],
    gae_lambda=[0.8, 0.6],
    crew_fees={"declined": 1.0, "inspection": 0.03},
)


class FarmProblem(GearboxScenario, HasManyAgents, Trains):
    scenario_type = Scenario
    name = "a farm"
    env_id = "WindOMFarm-v0"
    policies = {"crew-aware": Offer(CrewAware, "a plan that auctions each week's crews"), **POLICIES}
    tasks = {"farm": TaskKeys("west-texas", size={"turbines": 100, "crews": 4}, budget=300_000)}
    size_keys = ("turbines", "crews")
    floor_name = "the crew bound"
    instead = "a farm has no exact score: use wind-om farm, or baselines.simulate"
    scored_episodes = 100
    recipes = {"ppo": {"quick": _RECIPE}}
    features = belief_features
    layout: FarmFormat

    def __init__(self, scenario: Scenario, **size: Any) -> None:
        layout = FarmFormat(scenario, **size)
        if layout.turbines * layout.single.size > MAX_SHOWN:  # A policy is shown the forecast once for each turbine.
            raise ValueError(
                f"{layout.turbines:,} turbines would each be shown {layout.single.size:,} numbers, and the limit for a "
                f"farm is {MAX_SHOWN:,} in all; lower forecast_weeks or turbines"
            )
        self.turbine = GearboxProblem(scenario)
        actions: spaces.Discrete = spaces.Discrete(layout.single.actions)
        alone = self.turbine.views.items()
        views = {name: view._replace(member=self.turbine, spread=self._spread) for name, view in alone} | {
            FARM: View(
                layout.space(), spaces.MultiDiscrete([layout.single.actions] * layout.turbines), "the whole farm"
            ),
            FARM_TURBINE: View(layout.agent_space(), actions, "each turbine's view of the farm"),
            FARM_RANKED: View(layout.agent_space(FARM_RANKED), actions, "each turbine's view, with its rank"),
        }
        super().__init__(scenario, layout, views, layout.farm)
        self.native = FARM
        self.lanes_per_step = layout.turbines
        self.episodes = min(max(4000 // layout.turbines, 4), 1000)  # Enough for intervals of about half a percent.

    def floor(self) -> float:
        return _bound(self.scenario, self.layout.usable_crews / self.layout.turbines)

    def policy(self, name: str, **options: Any) -> BuiltIn:
        if name in self.turbine.policies:
            return EachTurbine(self.turbine.policy(name, **options), self.layout)
        if options:
            raise ValueError(f"{name}: {unknown('option', next(iter(options)), self.size_keys)}")
        return self.policies[name].build(self.scenario, self.layout)

    def usual_policies(self) -> list[str]:
        return [name for name in super().usual_policies() if name != "no-inspection"]

    def env_arguments(self, setup: Setup) -> dict[str, Any]:
        if setup.view != FARM:
            raise ValueError("wrappers on a farm must wrap WindOMFarm-v0, and the policy must be for the whole farm")
        return {**self.scenarios(), "reward": setup.reward, "sample_years": setup.sample_years, **self.size}

    def make_parallel(self, setup: Setup, **options: Any) -> Any:
        return wind_om_env.parallel_env(**self.env_arguments(setup), **options)

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        conditions = self.layout.conditions
        clocks = observations[:, self.layout.rows_size if view == FARM else conditions :]
        return is_belief(observations[:, :conditions], tolerance) and is_clock(clocks, tolerance)

    def _spread(self, choices: Choices, is_free_of_noise: bool) -> Callable[[EpisodeBatch], Player]:
        def begin(batch: EpisodeBatch) -> Player:
            generator = np.random.default_rng(batch.seed)

            def play(turn: Turn) -> Ints:
                view = self.layout.decode(turn.observations)
                actions = np.full(view.deciding.shape, NO_ACTION)
                if view.deciding.any():
                    # Turbines with one belief can share an answer only if it is free of noise.
                    situations, which = each_situation(self.layout, view, merge=is_free_of_noise)
                    chances = choices(situations)
                    is_certain = (chances.max(axis=1) == 1).all()
                    chosen = chances.argmax(axis=1)[which] if is_certain else sample(chances[which], generator)
                    actions[view.deciding] = chosen
                return actions

            return play

        return begin

    def lives_at_once(self, setup: Setup) -> int:
        return min(_TURBINES_AT_ONCE, NUMBERS_AT_ONCE // self.layout.single.size) // self.layout.turbines

    def steps(self, player: Player, batch: EpisodeBatch) -> Iterator[Played]:
        """The optimum of each life is that of one turbine alone, which is what a farm's `Simulation.gap` is to."""
        layout = self.layout
        farms = Farms(batch.lives, self.scenario, layout, "cost", batch.setup.sample_years)
        for index in range(batch.lives):
            farms.reset(index, batch.seed + index, start_of(farms.task.model, None))
        states = farms.states
        shape = (batch.lives, layout.turbines)
        playing = np.ones(batch.lives, bool)
        optima = {"optimum": _optima(farms)}
        while playing.any():
            seen = states.observations.copy()
            turn = Turn(seen, states.masks.astype(bool), partial(layout.decode, seen))
            if batch.setup.view != FARM:  # As in training, each turbine is a lane that is asked in every round.
                seen = np.concatenate(layout.agent_observations(layout.decode(seen), batch.setup.view))
                turn = Turn(seen, np.concatenate(turn.masks), tuple)
            weeks = states.sites["week"].copy()
            farms.step(checked_actions(np.reshape(player(turn), shape), shape, layout.conditions))
            yield Played(playing, weeks, {}, {key: states.outcomes[key] / layout.turbines for key in _TOTALS} | optima)
            playing &= states.sites["week"] < self.scenario.weeks
            optima = {}

    def measure(self, policy: Any, episodes: int | None = None, seed: int = 0) -> FarmResult:
        lives = episodes and max(episodes // self.lanes_per_step, 2)
        return self.row_of(simulation_of(as_agent(policy, self.scenario, size=self.size), lives, seed))

    def row_of(self, lives: Simulation) -> FarmResult:
        return FarmResult(lives, self.scenario.weeks, self.turbine.floor(), self.floor(), **self.size)

    def lanes(self, count: int, setup: Setup, run: int | None, start: str | None = None, **fees: float) -> Any:
        from baselines.kinds.farm.vec_env import FarmVecEnv, SharingFarmVecEnv

        kind: Any = SharingFarmVecEnv if fees else FarmVecEnv
        options = {"sample_years": setup.sample_years, "reward": setup.reward, "run": run, "start": start or "random"}
        return kind(count, self.scenario, **options, **self.size, **fees)

    def training_env(self, recipe: Recipe) -> Any:
        return self.lanes(
            recipe.lanes // self.lanes_per_step, recipe.setup, recipe.run, None, **(recipe.crew_fees or {})
        )


@lru_cache(maxsize=16)
def _bound(scenario: Scenario, crews_per_turbine: float) -> float:
    return crew_bound(model_of(scenario), scenario.weather_table(), crews_per_turbine)


def _optima(farms: Farms) -> Floats:
    (model, timeline) = farms.task[:2]
    keys = farms.states.sites["key"]
    if not timeline.sampled:
        return np.full(len(keys), solve(model, timeline.table).low)
    weathers = (weather_of_episode(timeline, key, model.weeks) for key in keys)
    return np.array([solve(model, weather, most_entries=COARSE_ENTRIES).low for weather in weathers])
