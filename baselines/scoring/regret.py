"""The wrapper that scores an agent while it plays."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AsyncVectorEnv, SyncVectorEnv, VectorEnv, VectorWrapper

from baselines.agents.stable_baselines import is_vec_env
from baselines.problem.abilities import HasRegret
from baselines.problem.accounts import Accounts, gaps
from baselines.problem.table import need, problem_of
from wind_om_env.core.episodic import OneLaneEnv
from wind_om_env.core.vector import BatchVectorEnv

_NOT_A_TURBINE = (
    "Regret wraps a single or a vector environment of one turbine, such as WindOM-v0. A farm has no known optimum"
)


def regret_accounts_of(lanes: Any) -> Accounts:
    return need(problem_of(lanes.scenario), HasRegret, "Regret").regret_accounts(lanes)


class Regret(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """Adds to each `info` the step's `regret` in dollars, and to the last of an episode its `gap` to the optimum.

    A step's regret is what the action costs beyond the best one. The mean `gap` of any policy is its true gap, with
    far less noise than its cost has. The wrapper takes a single or a vector environment, or a `VecEnv` of
    Stable-Baselines3, and may lie anywhere among other wrappers: the count is kept beneath them all.
    """

    def __new__(cls, env: Any = None) -> Any:
        if isinstance(env, VectorEnv):
            return VectorRegret(env)
        if is_vec_env(env):
            if not env.has_attr("watch"):
                raise ValueError(_NOT_A_TURBINE)
            env.env_method("watch", regret_accounts_of)
            return env
        return super().__new__(cls)

    def __init__(self, env: Any) -> None:
        if not isinstance(env, gym.Env):
            raise ValueError(_NOT_A_TURBINE)
        gym.utils.RecordConstructorArgs.__init__(self)
        super().__init__(env)
        self._accounts()

    def _accounts(self) -> Accounts:
        """Looked up each time, since a wrapper beneath may put another environment in the place of the first."""
        bare = self.env.unwrapped
        if not isinstance(bare, OneLaneEnv):
            raise ValueError(_NOT_A_TURBINE)
        bare.watch(regret_accounts_of)
        return bare.lanes.watcher

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        return observation, {**info, "regret": 0.0}

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        # Wrappers beneath may take several steps or none, or cut an episode short.
        accounts = self._accounts()
        before = accounts.charged[0]
        observation, reward, terminated, truncated, info = self.env.step(action)
        info = {**info, "regret": float(accounts.charged[0] - before)}
        if terminated or truncated:
            info["gap"] = gaps(accounts.totals, accounts.optima).item()
        return observation, reward, terminated, truncated, info


class VectorRegret(VectorWrapper):
    def __init__(self, env: VectorEnv) -> None:
        super().__init__(env)
        bare = env.unwrapped
        if isinstance(bare, BatchVectorEnv):
            bare.lanes.watch(regret_accounts_of)
        elif isinstance(bare, SyncVectorEnv):
            bare.envs = [Regret(each) for each in bare.envs]
        elif isinstance(bare, AsyncVectorEnv) and all(bare.call("has_wrapper_attr", "watch")):
            bare.call("watch", regret_accounts_of)
        else:
            raise ValueError(_NOT_A_TURBINE)

    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> tuple[Any, Any]:
        observations, infos = self.env.reset(seed=seed, options=options)
        if isinstance(infos, dict):
            infos = {"regret": np.zeros(self.num_envs), "_regret": np.ones(self.num_envs, bool)} | infos
        return observations, infos
