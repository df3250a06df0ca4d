"""The farm as a PettingZoo parallel environment."""

from collections.abc import Iterator
from typing import Any

from pettingzoo import ParallelEnv

from wind_om_env.arrays import Observations
from wind_om_env.core.parallel import ParallelFace
from wind_om_env.farm.env import WindOMFarmEnv
from wind_om_env.rendering.viewer import RENDER_METADATA


class WindOMParallelEnv(ParallelFace, ParallelEnv):
    """`WindOMFarm-v0` with one agent for each turbine, from `turbine_0` on. It takes the same arguments.

    An agent observes what `WindOM-v0` would show of its turbine; then its status, whether it decides and its time to
    go, as in the farm's observation; then the round, the share of crews that are free and the share of turbines that
    have failed and have no crew yet. Its reward is its own turbine's. `state()` is the whole farm's observation.
    """

    metadata = {**RENDER_METADATA, "name": "wind_om_farm_v0"}  # noqa: RUF012

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        env = WindOMFarmEnv(*arguments, **keywords)
        agents = (f"turbine_{index}" for index in range(env.turbines))
        super().__init__(env, dict.fromkeys(agents, env.farms.format.agent_space()), env.farms.format.agent_fields)
        self.state_space = env.observation_space

    def state(self) -> Observations:
        self._env.require_reset("state()")
        return self._env.farms.states.observations[0].copy()

    def _observations(self, observation: Observations) -> Observations:
        layout = self._env.farms.format
        return layout.agent_observations(layout.decode(observation))[0]

    def _rewards(self, reward: float) -> list[float]:
        return self._env.farms.turbine_rewards()[0].tolist()

    def _infos(self, info: dict[str, Any]) -> Iterator[dict[str, Any]]:
        costs = self._env.farms.states.turbines["cost"][0].tolist()
        for cost, reading, mask in zip(costs, info["reading"].tolist(), info["action_mask"], strict=True):
            yield {"cost": cost, "week": info["week"], "weeks": info["weeks"], "reading": reading, "action_mask": mask}
