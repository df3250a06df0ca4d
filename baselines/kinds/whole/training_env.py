"""The lanes that a whole turbine's agents learn on."""

from functools import cached_property

import numpy as np

from baselines.learning.training_env import TrainingVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.whole.plant import CREW, FIRST_CALL


class WholeTrainingVecEnv(TrainingVecEnv):
    """Its rewards are values in their own week, not at week 0, so one policy suits all ages.

    A learner then discounts each week by the scenario's own rate, and its aim is the scenario's.
    """

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        task = self._env.lanes.task
        weeks = self._env.lanes.turbines["week"].copy()
        observations, rewards, ended = super().advance(actions)
        costs = task.budget * self.weeks_passed / task.unit - rewards / self.reward_scale
        discounts = task.plant.calendar["discount"]
        passed = self._weeks_so_far[weeks + self.weeks_passed] - self._weeks_so_far[weeks]
        return observations, self.reward_scale * (task.budget * passed / task.unit - costs) / discounts[weeks], ended

    def is_rare(self, masks: Flags) -> Flags:
        """With a visit on site the crew cannot be called."""
        return ~masks[FIRST_CALL + CREW]

    @cached_property
    def _weeks_so_far(self) -> Floats:
        """Each counted at its present value."""
        return np.append(0, np.cumsum(self._env.lanes.task.plant.calendar["discount"]))
