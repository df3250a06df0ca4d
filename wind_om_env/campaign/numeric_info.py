"""Infos that hold nothing but numbers, which is what tensors and recorders can take."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv, VectorWrapper

from wind_om_env.campaign.state import CHARTERS


def _numbers_only(info: dict[str, Any]) -> dict[str, Any]:
    """Each array becomes a plain copy, since a tensor cannot share a field of records."""
    numeric: dict[str, Any] = {}
    for key, value in info.items():
        if isinstance(value, dict):
            numeric[key] = _numbers_only(value)
        elif isinstance(value, str):
            numeric[key] = CHARTERS.index(value)
        elif isinstance(value, np.ndarray) and value.dtype == object and key != "final_obs":
            numeric[key] = np.array([CHARTERS.index(each or CHARTERS[0]) for each in value])
        else:
            numeric[key] = value.copy() if isinstance(value, np.ndarray) else value
    return numeric


class NumericInfo(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """Makes each `info` hold numbers alone, as Gymnasium's `NumpyToTorch` needs. It takes a single or a vector one.

    A campaign's `charter` becomes 0 for away, 1 for ordered and 2 for hired.
    """

    def __new__(cls, env: Any = None) -> Any:
        return _NumericInfos(env) if isinstance(env, VectorEnv) else super().__new__(cls)

    def __init__(self, env: Any) -> None:
        gym.utils.RecordConstructorArgs.__init__(self)
        super().__init__(env)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        return _converted(self.env.reset(seed=seed, options=options))

    def step(self, action: Any) -> Any:
        return _converted(self.env.step(action))


class _NumericInfos(VectorWrapper):
    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> Any:
        return _converted(self.env.reset(seed=seed, options=options))

    def step(self, actions: Any) -> Any:
        return _converted(self.env.step(actions))


def _converted(result: tuple[Any, ...]) -> tuple[Any, ...]:
    return *result[:-1], _numbers_only(result[-1])
