"""From settings to a Stable-Baselines3 model."""

from typing import Any

from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env import VecEnv

from baselines.learning.farm_vec_env import FarmVecEnv
from baselines.learning.features import BeliefFeatures
from baselines.learning.lean_ppo import LeanPPO
from baselines.learning.practice import PracticeVecEnv, TracedVecEnv
from wind_om_env.model.average_cost import budget
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.scenario import Scenario

_USUAL_BUDGET = 1000


def new_env(scenario: Scenario, settings: dict[str, Any]) -> VecEnv:
    years = settings["sample_years"]
    if farm := settings["farm"]:
        return FarmVecEnv(settings["lanes"] // farm["turbines"], scenario, sample_years=years, **farm)
    scale = settings.get("reward_scale", 1)
    if settings.get("loop") == "lean":  # So that one set of settings suits cheap and dear turbines alike.
        scale = _USUAL_BUDGET / max(budget(model_of(scenario), scenario.climate.seasonal), 1)
    lanes = TracedVecEnv if settings.get("traces") else PracticeVecEnv
    reward = settings.get("reward", "savings")
    return lanes(
        settings["lanes"], scenario, settings["observation"], reward, years, full_infos=False, reward_scale=scale
    )


def new_model(scenario: Scenario, settings: dict[str, Any]) -> Any:
    features = {
        "features_extractor_class": BeliefFeatures,
        "features_extractor_kwargs": {
            "conditions": len(scenario.conditions),
            "harmonics": settings.get("harmonics", 1),
        },
    }
    rate = settings["learning_rate"]
    shared = settings["options"] | {
        "env": new_env(scenario, settings),
        "learning_rate": rate[0] if isinstance(rate, list) else LinearSchedule(rate, 0, 1),
        "policy_kwargs": settings["network"] | features,
        "seed": settings["seed"],
        "device": "cpu",
    }
    algorithm, rollout_steps = settings["algorithm"], settings["rollout_steps"]
    if algorithm == "dqn":
        return DQN("MlpPolicy", train_freq=rollout_steps, **shared)
    shared |= {"n_steps": rollout_steps, "batch_size": rollout_steps * settings["lanes"] // settings["minibatches"]}
    if settings.get("loop") == "lean":
        shared["policy_kwargs"] |= {"optimizer_kwargs": {"eps": 1e-5, "fused": True}}
        return LeanPPO("MlpPolicy", **shared)
    if algorithm == "recurrent-ppo":
        return RecurrentPPO("MlpLstmPolicy", **shared)
    return (PPO if algorithm == "ppo" else MaskablePPO)("MlpPolicy", **shared)
