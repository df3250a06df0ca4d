"""Fees that give each turbine of a farm the cost that it puts on the others."""

from typing import Any

import numpy as np

from baselines.kinds.farm.vec_env import FarmVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.label import FARM_RANKED


class SharingFarmVecEnv(FarmVecEnv):
    """Crews are given by lot, so an order too many takes one from a turbine that may need it more.

    A turbine pays for an order that finds no crew, and a little for an inspection, which can move it up the line. It is
    shown its rank in wear, so the most worn learn to order and the others to wait. The fees are in units of reward.
    It serves only the lean loop, which steps by `advance`.
    """

    _view = FARM_RANKED

    def __init__(self, *arguments: Any, declined: float, inspection: float, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._declined, self._inspection = declined, inspection
        self.reward_scale = 1.0

    def _play(self, actions: np.ndarray) -> tuple[Floats, Flags]:
        masks = self.masks()
        counts, is_inspection = (actions > 0) & masks[np.arange(self.num_envs), actions], actions == masks.shape[1] - 1
        rewards, ended = super()._play(actions)
        got_no_crew = self.farms.states.turbines["crew_weeks"].ravel() == 0
        return rewards * self.reward_scale - counts * np.where(
            is_inspection, self._inspection, self._declined * got_no_crew
        ), ended
