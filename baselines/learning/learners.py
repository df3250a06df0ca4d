"""The algorithm, policy and features that a recipe names."""

from typing import Any

from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO

from baselines.agents.features import Features, feature_options
from baselines.learning.features import EXTRACTORS
from baselines.learning.lean_ppo import LeanMaskedPPO, LeanPPO
from baselines.learning.recipes import Learner, Recipe

#: The loops of our own, by the name that a recipe gives them.
_LOOPS: dict[str | None, Any] = {"lean": LeanPPO, "lean-masked": LeanMaskedPPO}
_LIBRARY = {"ppo": PPO, "maskable-ppo": MaskablePPO, "recurrent-ppo": RecurrentPPO, "dqn": DQN}


def usual_learner(features: Features, conditions: int, recipe: Recipe) -> Learner:
    algorithm = _LOOPS.get(recipe.loop) or _LIBRARY[recipe.algorithm]
    policy = "MlpLstmPolicy" if algorithm is RecurrentPPO else "MlpPolicy"
    options = {"conditions": conditions, **feature_options(recipe.to_dict())}
    return Learner(algorithm, policy, EXTRACTORS[features], options)
