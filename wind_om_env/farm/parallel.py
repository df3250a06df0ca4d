"""The farm as a PettingZoo parallel environment."""

import copy
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from wind_om_env.arrays import Observations
from wind_om_env.core.conventions import Fixed
from wind_om_env.farm.env import WindOMFarmEnv
from wind_om_env.model.actions import checked_action
from wind_om_env.model.parameters import NO_ACTION
from wind_om_env.rendering.viewer import RENDER_METADATA


class WindOMParallelEnv(ParallelEnv):
    """`WindOMFarm-v0` with one agent for each turbine, from `turbine_0` on. It takes the same arguments.

    An agent observes what `WindOM-v0` would show of its turbine; then its status, whether it decides and its time to
    go, as in the farm's observation; then the round, the share of crews that are free and the share of turbines that
    have failed and have no crew yet. Its reward is its own turbine's. `state()` is the whole farm's observation.
    """

    metadata = {**RENDER_METADATA, "name": "wind_om_farm_v0"}  # noqa: RUF012
    scenario: Any = Fixed()

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self._env = env = WindOMFarmEnv(*arguments, **keywords)
        self.scenario = env.scenario
        self.render_mode = env.render_mode
        self.state_space = env.observation_space
        self.possible_agents = [f"turbine_{index}" for index in range(env.turbines)]
        self._inspect = len(env.scenario.conditions)
        self.agents: list[str] = []
        #: Called at each step. A task of the suite counts steps with it.
        self.on_step: Callable[[], None] | None = None
        self._indices = {agent: index for index, agent in enumerate(self.possible_agents)}
        self.observation_spaces = dict.fromkeys(self.possible_agents, env.farms.format.agent_space())
        self.action_spaces: dict[str, spaces.Space] = {
            agent: spaces.Discrete(self._inspect + 1) for agent in self._indices
        }

    def observation_space(self, agent: str) -> spaces.Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[dict, dict]:
        # PettingZoo's own API test passes the key "options", and expects it to be ignored.
        options = {key: value for key, value in (options or {}).items() if key != "options"}
        observation, info = self._env.reset(seed=seed, options=options)
        self.agents = self.possible_agents.copy()
        return self._observations(observation), self._infos(info)

    def step(self, actions: Mapping[str, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """An agent that is left out takes no action."""
        joint = np.full(len(self._indices), NO_ACTION)
        for agent, action in actions.items():
            if agent not in self._indices:
                raise ValueError(f"unknown agent {agent!r}; they run from turbine_0 to {self.possible_agents[-1]}")
            joint[self._indices[agent]] = checked_action(action, self._inspect)
        observation, _, terminated, _, info = self._env.step(joint)
        if self.on_step:
            self.on_step()
        if terminated:
            self.agents = []
        rewards = dict(zip(self._indices, self._env.farms.turbine_rewards()[0].tolist(), strict=True))
        terminations = dict.fromkeys(self._indices, terminated)
        truncations = dict.fromkeys(self._indices, False)
        return self._observations(observation), rewards, terminations, truncations, self._infos(info)

    def fork(self, seed: int | None = None) -> Self:
        """A copy to plan with, as the `fork` of `WindOMFarm-v0`."""
        fork = copy.copy(self)
        fork._env = self._env.fork(seed)  # noqa: SLF001
        fork.agents = self.agents.copy()
        return fork

    def state(self) -> Observations:
        self._env.require_reset("state()")
        return self._env.farms.states.observations[0].copy()

    def render(self) -> Any:
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _observations(self, observation: Observations) -> dict[str, Observations]:
        layout = self._env.farms.format
        return dict(zip(self._indices, layout.agent_observations(layout.decode(observation))[0], strict=True))

    def _infos(self, info: dict[str, Any]) -> dict[str, dict[str, Any]]:
        costs = self._env.farms.states.turbines["cost"][0].tolist()
        columns = zip(self._indices, costs, info["reading"].tolist(), info["action_mask"], strict=True)
        return {
            agent: {"cost": cost, "week": info["week"], "weeks": info["weeks"], "reading": reading, "action_mask": mask}
            for agent, cost, reading, mask in columns
        }
