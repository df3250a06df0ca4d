"""The lanes that `wind-om train` learns on."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from baselines.learning.recipes import Recipe
from baselines.learning.vec_env import WindOMVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.scenario.scenario import BaseScenario


class TrainingVecEnv(WindOMVecEnv):
    """Starts each episode at a random age, as its kind of lane draws one.

    Lanes that all start new stay in step, so each update sees one stage of life and unlearns the others. And the last
    months, when repairs stop paying, would be too rare to learn.
    """

    reward_scale = 1.0

    def __init__(self, scenario: BaseScenario, recipe: Recipe) -> None:
        super().__init__(recipe.lanes, scenario, *recipe.setup, full_infos=False, run=recipe.run)

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, infos = super().step_wait()
        return observations, rewards * self.reward_scale, ended, infos

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        observations, rewards, ended = super().advance(actions)
        return observations, rewards * self.reward_scale, ended

    def reset(self) -> np.ndarray:
        self._generator = np.random.default_rng(self._seeds[0])
        self.set_options([self._next_start() for _ in range(self.num_envs)])
        return super().reset()

    def _next_start(self) -> dict[str, Any]:
        return self._env.lanes.random_start(self._generator)
