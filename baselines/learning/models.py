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
from baselines.learning.vec_env import WindOMVecEnv
from baselines.problems import problem_of
from baselines.problems.base import Problem, Setup
from wind_om_env.scenario.scenario import Scenario


def lanes_for(problem: Problem, count: int, setup: Setup, run: int | None, practice: bool = False) -> Any:
    """So many environments of a problem as one `VecEnv`, which has a lane for each turbine."""
    return _LANES[problem.env_id](problem, count, setup, run, practice)


def _turbine_lanes(problem: Problem, count: int, setup: Setup, run: int | None, practice: bool) -> VecEnv:
    kind = PracticeVecEnv if practice else WindOMVecEnv
    return kind(count, problem.scenario, *setup, full_infos=not practice, run=run)


def _farm_lanes(problem: Problem, count: int, setup: Setup, run: int | None, practice: bool) -> VecEnv:
    return FarmVecEnv(
        count, problem.scenario, sample_years=setup.sample_years, reward=setup.reward, run=run, **problem.size
    )


_LANES = {"WindOM-v0": _turbine_lanes, "WindOMFarm-v0": _farm_lanes}


def new_env(scenario: Scenario, settings: dict[str, Any]) -> VecEnv:
    problem = problem_of(scenario, settings["farm"])
    setup = Setup(settings["observation"], settings.get("reward", "savings"), settings["sample_years"])
    count, run = settings["lanes"] // problem.lanes_per_step, settings.get("run")
    if settings.get("traces"):
        env = TracedVecEnv(count, scenario, *setup, full_infos=False, run=run)
    else:
        env = lanes_for(problem, count, setup, run, practice=True)
    env.reward_scale = problem.reward_scale() if settings.get("loop") == "lean" else settings.get("reward_scale", 1)
    return env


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
