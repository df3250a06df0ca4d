"""A campaign as a PettingZoo parallel environment."""

from collections.abc import Iterator
from typing import Any

from gymnasium import spaces
from pettingzoo import ParallelEnv

from wind_om_env.arrays import Observations
from wind_om_env.campaign.env import WindOMCampaignEnv
from wind_om_env.core.parallel import ParallelFace
from wind_om_env.rendering.viewer import RENDER_METADATA

_SHARED = ("cost", "week", "weeks", "charter", "slots", "first_round")


class WindOMCampaignParallelEnv(ParallelFace, ParallelEnv):
    """`WindOMCampaign-v0` with an agent for each turbine, from `turbine_0` on, and one called `charter`.

    A turbine observes its own row and then the farm's. The charter observes the mean of the turbines' rows, and then
    the farm's. All get the farm's reward, since a charter pays only through what the turbines save. An agent's part
    of it is its `info["own_reward"]`. `state()` is the farm's row and then every turbine's.
    """

    metadata = {**RENDER_METADATA, "name": "wind_om_campaign_v0"}  # noqa: RUF012

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        env = WindOMCampaignEnv(*arguments, **keywords)
        layout = env.lanes.format
        agents = [*(f"turbine_{index}" for index in range(env.scenario.turbines)), "charter"]
        super().__init__(env, dict.fromkeys(agents, layout.agent_space()), layout.agent_fields)
        self.state_space = spaces.flatten_space(env.observation_space)

    def state(self) -> Observations:
        self._env.require_reset("state()")
        results = self._env.lanes.new_results()
        self._env.lanes.show_again(results)
        return results.observations[0]

    def agent_observations(self, observations: dict[str, Observations]) -> Observations:
        """A row for each agent, from one observation of `WindOMCampaign-v0` or a batch."""
        return self._env.lanes.format.agent_observations(observations)

    def _observations(self, observation: Any) -> Observations:
        return self.agent_observations(observation)

    def _rewards(self, reward: float) -> list[float]:
        return [reward] * len(self.possible_agents)

    def _infos(self, info: dict[str, Any]) -> Iterator[dict[str, Any]]:
        shared = {key: info[key] for key in _SHARED}
        masks = [*info["action_mask"][:-2].reshape(self.scenario.turbines, -1), info["action_mask"][-2:]]
        own_rewards = [*info["turbine_rewards"].tolist(), -info["charter_cost"] / self._env.lanes.unit]
        for mask, reward in zip(masks, own_rewards, strict=True):
            yield shared | {"action_mask": mask, "own_reward": reward}
