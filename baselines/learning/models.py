"""From settings to a Stable-Baselines3 model."""

from typing import Any

from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env import VecEnv

from baselines.learning.farm_vec_env import FarmVecEnv
from baselines.learning.features import BeliefFeatures
from baselines.learning.vec_env import PracticeVecEnv
from wind_om_env.scenario.scenario import Scenario


def new_env(scenario: Scenario, settings: dict[str, Any]) -> VecEnv:
    years = settings["sample_years"]
    if farm := settings["farm"]:
        return FarmVecEnv(settings["lanes"] // farm["turbines"], scenario, sample_years=years, **farm)
    return PracticeVecEnv(
        settings["lanes"],
        scenario,
        settings["observation"],
        sample_years=years,
        full_infos=False,
        reward_scale=settings.get("reward_scale", 1),
    )


def new_model(scenario: Scenario, settings: dict[str, Any]) -> Any:
    features = {
        "features_extractor_class": BeliefFeatures,
        "features_extractor_kwargs": {"conditions": len(scenario.conditions)},
    }
    shared = settings["options"] | {
        "env": new_env(scenario, settings),
        "learning_rate": LinearSchedule(settings["learning_rate"], 0, 1),
        "policy_kwargs": settings["network"] | features,
        "seed": settings["seed"],
        "device": "cpu",
    }
    algorithm, rollout_steps = settings["algorithm"], settings["rollout_steps"]
    if algorithm == "dqn":
        return DQN("MlpPolicy", train_freq=rollout_steps, **shared)
    shared |= {"n_steps": rollout_steps, "batch_size": rollout_steps * settings["lanes"] // settings["minibatches"]}
    if algorithm == "recurrent-ppo":
        return RecurrentPPO("MlpLstmPolicy", **shared)
    return (PPO if algorithm == "ppo" else MaskablePPO)("MlpPolicy", **shared)
