"""Farms as a `VecEnv` with a lane for each turbine, so that one network learns for them all."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.utils.env_checker import data_equivalence
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from baselines.learning.vec_env import BatchedVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import checked_integer
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES, FarmFormat
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.label import FARM_RANKED, FARM_TURBINE
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, scenario_for
from wind_om_env.scenario.scenario import Scenario


class FarmVecEnv(BatchedVecEnv):
    """Each lane is an agent of the parallel environment, with its observation and its own turbine's reward.

    It is for training: each farm starts at a random age, unless reset options or `start="new"` say otherwise.
    """

    _view = FARM_TURBINE

    def __init__(
        self,
        farms: int = 8,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        turbines: int = DEFAULT_TURBINES,
        crews: int | None = DEFAULT_CREWS,
        sample_years: Iterable[int] | None = None,
        reward: str = "savings",
        run: int | None = None,
        start: str = "random",
    ) -> None:
        scenario = scenario_for(Scenario, scenario, "a farm")
        layout = FarmFormat(scenario, turbines, crews)
        count = checked_integer("farms", farms, 1, 10_000)
        self.farms = Farms(count, scenario, layout, reward, sample_years, run, start)
        actions: spaces.Discrete = spaces.Discrete(len(scenario.conditions) + 1)
        super().__init__(
            farms * turbines, layout.agent_space(self._view), actions, scenario=scenario, reward_mode=reward
        )

    def reset(self) -> np.ndarray:
        self._generator = np.random.default_rng(self._seeds[0])
        turbines = self.farms.format.turbines
        starts = [self._shared_options(first, turbines) for first in range(0, self.num_envs, turbines)]
        for index, options in enumerate(starts):
            self._begin(index, options)
        self._reset_seeds()
        self._reset_options()
        self._returns[:] = 0
        self._lengths[:] = 0
        return self._observations()

    def step_wait(self) -> VecEnvStepReturn:
        rewards, ended = self._play(self._actions)
        infos: list[dict] = [{"TimeLimit.truncated": False} for _ in range(self.num_envs)]
        observations = self._observations()
        self._count(rewards, ended, observations, infos)
        return self._restart(ended) if ended.any() else observations, rewards.astype(np.float32), ended, infos

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        rewards, ended = self._play(actions)
        return self._restart(ended), rewards, ended

    def _play(self, actions: np.ndarray) -> tuple[Floats, Flags]:
        farms = self.farms
        layout = self.farms.format
        farms.step(checked_actions(actions, (self.num_envs,), layout.single.conditions).reshape(-1, layout.turbines))
        self.weeks_passed = farms.states.outcomes["weeks"].repeat(layout.turbines)
        ended = farms.states.sites["week"] == farms.task.model.weeks
        return farms.turbine_rewards().ravel(), ended.repeat(layout.turbines)

    def _restart(self, ended: Flags) -> np.ndarray:
        for index in np.flatnonzero(ended[:: self.farms.format.turbines]).tolist():
            self._begin(index)
        return self._observations()

    def _arrays(self) -> dict[str, np.ndarray]:
        states = self.farms.states._asdict()
        return {name: states[name] for name in ("sites", "turbines", "beliefs", "queues", "observations", "masks")}

    def masks(self) -> Flags:
        return self.farms.states.masks.reshape(self.num_envs, -1).astype(bool)

    def _shared_options(self, first: int, turbines: int) -> dict[str, Any]:
        options, *others = self._options[first : first + turbines]
        if not all(other is options or data_equivalence(other, options) for other in others):
            raise ValueError(f"lanes {first} to {first + turbines - 1} are one farm, and need the same reset options")
        return options

    def _begin(self, index: int, options: dict[str, Any] | None = None) -> None:
        start = self.farms.start_for(options, self._generator)
        self.farms.reset(index, int(self._generator.integers(2**63)), start)

    def _observations(self) -> np.ndarray:
        layout = self.farms.format
        return layout.agent_observations(layout.decode(self.farms.states.observations), self._view).reshape(
            self.num_envs, -1
        )


class SharingFarmVecEnv(FarmVecEnv):
    """Crews are given by lot, so an order too many takes one from a turbine that may need it more.

    A turbine pays for an order that finds no crew, and a little for an inspection, which can move it up the line. It is
    shown its rank in wear, so the most worn learn to order and the others to wait. The fees are in units of reward.
    It serves only the lean loop, which steps by `advance`.
    """

    _view = FARM_RANKED

    def __init__(self, *arguments: Any, declined: float, inspection: float, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._declined = declined
        self._inspection = inspection
        self.reward_scale = 1.0

    def _play(self, actions: np.ndarray) -> tuple[Floats, Flags]:
        masks = self.masks()
        counts = (actions > 0) & masks[np.arange(self.num_envs), actions]
        is_inspection = actions == masks.shape[1] - 1
        rewards, ended = super()._play(actions)
        got_no_crew = self.farms.states.turbines["crew_weeks"].ravel() == 0
        return rewards * self.reward_scale - counts * np.where(
            is_inspection, self._inspection, self._declined * got_no_crew
        ), ended
