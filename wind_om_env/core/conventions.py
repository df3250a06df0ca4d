"""Gymnasium's conventions that need more than its base classes give: specs in JSON, fixed settings and luck."""

import dataclasses
import enum
import os
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.seeding import np_random

from wind_om_env.errors import checked_integer
from wind_om_env.scenario.portable import to_portable
from wind_om_env.scenario.scenario import BaseScenario


class _PortableSpec(EnvSpec):
    """A spec whose arguments JSON has no type for, such as a `Scenario`."""

    def to_json(self) -> str:
        return _plain_spec(self).to_json()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EnvSpec) and _plain_spec(self) == _plain_spec(other)


def _fields(spec: EnvSpec) -> dict[str, Any]:
    return {field.name: vars(spec)[field.name] for field in dataclasses.fields(spec) if field.init}


def _plain_spec(spec: EnvSpec) -> EnvSpec:
    return EnvSpec(**_fields(spec) | {"kwargs": _plain(spec.kwargs)})


def _plain(value: Any) -> Any:
    if isinstance(value, BaseScenario):
        return to_portable(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | set):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, enum.Enum):
        return value.value
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class Fixed:
    """What an environment is built from. To set it later would change nothing, so that is refused."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __set__(self, env: object, value: object) -> None:
        if self._name in vars(env):
            raise AttributeError(f"{self._name} is fixed when the environment is made; make a new environment")
        vars(env)[self._name] = value


class Conventions:
    """A base to put before Gymnasium's `Env` or `VectorEnv`."""

    scenario: Any = Fixed()
    assumed: Any = Fixed()
    observation_mode: Any = Fixed()
    reward_mode: Any = Fixed()
    #: The slice of each part of an observation, by name.
    observation_fields: dict[str, slice]
    _spec: EnvSpec | None = None
    _np_random: np.random.Generator | None
    _np_random_seed: int | None
    #: Whether the next reset without a seed takes one from `np_random`, and does not go on from the last seed.
    _draws_seed = True

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = None if spec is None else _PortableSpec(**_fields(spec))

    @property
    def np_random(self) -> np.random.Generator:
        return super().np_random  # type: ignore[misc]

    @np_random.setter
    def np_random(self, generator: np.random.Generator) -> None:
        self._np_random = generator
        self._np_random_seed = -1
        self._draws_seed = True
        self._redraw()

    def _redraw(self) -> None:
        """Give any episodes under way new luck from `np_random`."""

    def _new_seed(self) -> int:
        return int(self.np_random.integers(2**63))

    def _seed_fork(self, seed: int | None) -> int:
        """Give a fork a generator of its own, and return its seed."""
        self._np_random, self._np_random_seed = np_random(None if seed is None else checked_integer("seed", seed, 0))
        self._draws_seed = False
        return self._np_random_seed
