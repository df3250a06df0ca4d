"""A farm's environment as a PettingZoo parallel one."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from wind_om_env.arrays import Observations
from wind_om_env.core.conventions import Fixed
from wind_om_env.model.actions import checked_action
from wind_om_env.rendering.viewer import RENDER_METADATA


class ParallelFace(ParallelEnv):
    """Each agent has an entry of the farm's joint action."""

    metadata = RENDER_METADATA
    scenario: Any = Fixed()

    def __init__(self, env: Any, observation_spaces: dict[str, spaces.Box], fields: dict[str, slice]) -> None:
        self.observation_fields = dict(fields)
        self._env = env
        self.scenario = env.scenario
        self.render_mode = env.render_mode
        self.possible_agents = list(observation_spaces)
        self.agents: list[str] = []
        #: Called at each step. A task of the suite counts steps with it.
        self.on_step: Callable[[], None] | None = None
        self._indices = {agent: index for index, agent in enumerate(self.possible_agents)}
        self.observation_spaces = observation_spaces
        self.action_spaces = dict(zip(self.possible_agents, map(spaces.Discrete, env.action_space.nvec), strict=True))

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[dict, dict]:
        # PettingZoo's own API test passes the key "options", and expects it to be ignored.
        options = {key: value for key, value in (options or {}).items() if key != "options"}
        observation, info = self._env.reset(seed=seed, options=options)
        self.agents = self.possible_agents.copy()
        return self._by_agent(self._observations(observation)), self._by_agent(self._infos(info))

    def step(self, actions: Mapping[str, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """An agent that is left out takes action 0."""
        joint = np.zeros(len(self._indices), np.int64)
        for agent, action in actions.items():
            if agent not in self._indices:
                raise ValueError(f"unknown agent {agent!r}; they run from turbine_0 to {self.possible_agents[-1]}")
            joint[self._indices[agent]] = checked_action(action, int(self.action_spaces[agent].n) - 1)
        observation, reward, terminated, _, info = self._env.step(joint)
        if self.on_step:
            self.on_step()
        if terminated:
            self.agents = []
        return (
            self._by_agent(self._observations(observation)),
            self._by_agent(self._rewards(reward)),
            dict.fromkeys(self._indices, terminated),
            dict.fromkeys(self._indices, False),
            self._by_agent(self._infos(info)),
        )

    def observation_space(self, agent: str) -> spaces.Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space:
        return self.action_spaces[agent]

    def fork(self, seed: int | None = None) -> Self:
        """A copy to plan with, as the `fork` of the farm."""
        fork = copy.copy(self)
        fork._env = self._env.fork(seed)  # noqa: SLF001
        fork.agents = self.agents.copy()
        fork.on_step = None
        return fork

    def render(self) -> Any:
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _by_agent(self, values: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self._indices, values, strict=True))

    @abstractmethod
    def _observations(self, observation: Any) -> Iterable[Observations]: ...

    @abstractmethod
    def _rewards(self, reward: float) -> Iterable[float]: ...

    @abstractmethod
    def _infos(self, info: dict[str, Any]) -> Iterable[dict[str, Any]]: ...
