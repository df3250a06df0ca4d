"""The policy that any learner should beat."""

import numpy as np

from baselines.problem.policy import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import checked_integer
from wind_om_env.model.belief import action_masks
from wind_om_env.model.observation import Situations
from wind_om_env.scenario.scenario import Scenario


class Random(Baseline):
    """Each action that the mask allows, equally likely. It is always scored by those probabilities."""

    has_distribution = acts_at_random = True

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        super().__init__(scenario)
        self._generator = np.random.default_rng(checked_integer("seed", seed, 0))

    def chances(self, situations: Situations) -> Floats:
        masks = action_masks(situations.beliefs)
        return masks / masks.sum(axis=1, keepdims=True)

    def _choose(self, situations: Situations) -> Ints:
        masks = action_masks(situations.beliefs)
        return np.where(masks, self._generator.random(masks.shape), -1).argmax(axis=1)
