"""From settings to a Stable-Baselines3 model."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env import VecEnv

from baselines.kinds.farm.vec_env import FarmVecEnv
from baselines.learning.crew_fees import SharingFarmVecEnv
from baselines.learning.features import BeliefFeatures, WholeFeatures
from baselines.learning.lean_masked_ppo import LeanMaskedPPO
from baselines.learning.lean_ppo import LeanPPO
from baselines.learning.practice import PracticeVecEnv, TracedVecEnv, WholePracticeVecEnv
from baselines.learning.vec_env import WindOMVecEnv
from baselines.problem.interface import Problem, Setup
from baselines.problem.table import problem_of
from wind_om_env.scenario.loading import ScenarioLike

#: The loops of our own, by the name that a recipe gives them.
LOOPS = {"lean": LeanPPO, "lean-masked": LeanMaskedPPO}


class _Kit(NamedTuple):
    """What learners use on one environment: its plain lanes, its lanes for practice, and the network's view."""

    lanes: Callable[..., Any]
    practice: Callable[..., Any]
    features: type


def _turbines(kind: type, **fixed: Any) -> Callable[..., Any]:
    return lambda problem, count, setup, run: kind(count, problem.scenario, *setup, run=run, **fixed)


def _farms(problem: Problem, count: int, setup: Setup, run: int | None, **fees: float) -> VecEnv:
    kind: Any = SharingFarmVecEnv if fees else FarmVecEnv
    return kind(
        count, problem.scenario, sample_years=setup.sample_years, reward=setup.reward, run=run, **problem.size, **fees
    )


_KITS = {
    "WindOM-v0": _Kit(_turbines(WindOMVecEnv), _turbines(PracticeVecEnv, full_infos=False), BeliefFeatures),
    "WindOMFarm-v0": _Kit(_farms, _farms, BeliefFeatures),
    "WindOMWhole-v0": _Kit(_turbines(WindOMVecEnv), _turbines(WholePracticeVecEnv, full_infos=False), WholeFeatures),
}


def lanes_for(problem: Problem, count: int, setup: Setup, run: int | None) -> Any:
    """So many environments of a problem as one `VecEnv`, which has a lane for each turbine."""
    return _KITS[problem.env_id].lanes(problem, count, setup, run)


def new_env(scenario: ScenarioLike, settings: dict[str, Any]) -> VecEnv:
    problem = problem_of(scenario, settings["farm"])
    setup = Setup(settings["observation"], settings.get("reward", "savings"), settings["sample_years"])
    count, run = settings["lanes"] // problem.lanes_per_step, settings.get("run")
    practice = _turbines(TracedVecEnv, full_infos=False) if settings.get("traces") else _KITS[problem.env_id].practice
    env = practice(problem, count, setup, run, **settings.get("crew_fees", {}))
    env.reward_scale = settings.get("reward_scale", problem.reward_scale() if "loop" in settings else 1)
    return env


def new_model(scenario: ScenarioLike, settings: dict[str, Any]) -> Any:
    problem, rate = problem_of(scenario, settings["farm"]), settings["learning_rate"]
    features = {
        "features_extractor_class": _KITS[problem.env_id].features,
        "features_extractor_kwargs": {"conditions": problem.conditions, "harmonics": settings.get("harmonics", 1)},
    }
    shared = settings["options"] | {
        "env": new_env(scenario, settings),
        "gamma": settings["options"]["gamma"] * problem.weekly_discount,
        "learning_rate": rate[0] if isinstance(rate, list) else LinearSchedule(rate, 0, 1),
        "policy_kwargs": settings["network"] | features,
        "seed": settings["seed"],
        "device": "cpu",
    }
    algorithm, rollout_steps = settings["algorithm"], settings["rollout_steps"]
    if algorithm == "dqn":
        return DQN("MlpPolicy", train_freq=rollout_steps, **shared)
    shared |= {"n_steps": rollout_steps, "batch_size": rollout_steps * settings["lanes"] // settings["minibatches"]}
    if "loop" in settings:
        shared["policy_kwargs"] |= {"optimizer_kwargs": {"eps": 1e-5, "fused": True}}
        return LOOPS[settings["loop"]]("MlpPolicy", **shared)
    if algorithm == "recurrent-ppo":
        return RecurrentPPO("MlpLstmPolicy", **shared)
    return (PPO if algorithm == "ppo" else MaskablePPO)("MlpPolicy", **shared)
