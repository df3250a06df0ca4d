"""The environments of a campaign: single and vector."""

import struct
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv

from wind_om_env.arrays import Observations
from wind_om_env.campaign.lanes import CampaignLanes, turbine_infos
from wind_om_env.campaign.state import CHARTERS, OUTCOME
from wind_om_env.core.episodic import OneLaneEnv
from wind_om_env.core.starts import NEW
from wind_om_env.errors import one_of
from wind_om_env.model.label import BELIEF
from wind_om_env.rendering.campaign import CampaignEpisode
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.loading import ScenarioLike, scenario_for
from wind_om_env.whole.env import ComponentsVectorEnv

_KEYS = OUTCOME.names or ()
_read_outcome = struct.Struct("".join(OUTCOME[key].char for key in _KEYS)).unpack_from
_INTEGER = np.dtype(np.int64)


class WindOMCampaignEnv(OneLaneEnv, gym.Env):
    """A farm of whole turbines whose heaviest visit, the crane, must be chartered and is shared.

    ## Actions
    `MultiDiscrete`: an action of `WindOMWhole-v0` for each turbine, and then the charter's. A step is a round. In a
    week's first, each turbine with something to decide acts. More follow while any has a visit on site.

    - The charter's is 1 to have the crane. It orders one that is away, and 0 makes this week on hire the last.
    - A turbine's call of the crane asks for one of the week's slots. Those that stand have been served already.

    ## Observation
    `"turbines"` has a row for each: the observation of `WindOMWhole-v0`; 1 if it decides, if it stands, and if it is
    retired; the weeks until its visit or parts are ready, and those that it has stood; and the visit that it waits
    for, one-hot. `"farm"` has the season and life left; away, ordered or hired, one-hot; the weeks until the hire, and
    those on hire; 1 if this week is the last, and 1 in a first round; and the slots left, over `turbines_per_week`.
    With spares, it ends with the share of each stock that is there, in the order of the components.
    `observation_fields` has the slice of each part of a row, under names such as `"turbines.belief"`.
    So many weeks, `w`, are shown as `w / (w + 13)`.

    ## Reward
    Those of `WindOMWhole-v0`, summed over the turbines, less the charter's cost in the same unit.
    `info["turbine_rewards"]` has each turbine's own part.

    ## Info
    - `week`, `weeks`, `cash`, and `cost` with its parts, among which is `charter_cost`.
    - `charter`, `slots`, `first_round`, and `action_mask`, which has all actions' masks end to end.
    - `hours_down`: the turbines' hours stood, retired or stopped for a job.
    - Counts, such as `campaigns`, `hire_weeks`, `lifts`, `idle_slots` and `declined`.
    - For each turbine: `deciding`, `down`, `seen`, `since` and `on_site`.

    ## Start and end
    An episode starts in week 0 with no charter. The reset options `week` and `charter_from` (the first week on hire)
    say otherwise; and for each turbine or for all, `seen`, `since`, `failure` (its index, or −1) and `parts_due` (a
    week). `beliefs` has a chance for each condition of each component, in rows or by name. A running turbine that they
    leave in doubt is due its crew at once. It terminates at the end of the life.

    ## Arguments
    - `scenario`: a built-in name, a path or a `CampaignScenario`.
    - `observation`, `reward`, `render_mode`, `run`, `start`, `assumed` and `fork`: as in `WindOMWhole-v0`.
    """

    def __init__(
        self,
        scenario: ScenarioLike = CampaignScenario.default,
        observation: str = BELIEF,
        reward: str = "savings",
        render_mode: str | None = None,
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        lanes = CampaignLanes(1, scenario_for(CampaignScenario, scenario), reward, run, assumed=assumed)
        super().__init__(lanes, one_of("observation", observation, [BELIEF]), reward, render_mode, start)
        self._shape = (lanes.format.turbines + 1,)
        self._action = np.zeros((1, *self._shape), np.int64)
        self._keep_views()

    def step(self, action: Any) -> tuple[dict[str, Observations], float, bool, bool, dict[str, Any]]:
        if not self._running:
            self._refuse_step()
        lanes = self.lanes
        is_plain = type(action) is np.ndarray and action.dtype == _INTEGER and action.shape == self._shape
        self._action[0] = action if is_plain else lanes.checked(action, self._shape)
        if (ended := lanes.step(self._action, self._results)) < 0:
            lanes.checked(action, self._shape)  # It raises the error.
        self._running = not ended
        observation = lanes.format.split(self._observation.copy())
        return observation, self._reward[0], not self._running, False, self._info()

    def _new_episode(self) -> CampaignEpisode:
        return CampaignEpisode(self.scenario)

    def _info(self) -> dict[str, Any]:
        info = dict(zip(_KEYS, _read_outcome(self._outcome)))  # noqa: B905 (the check would slow each step)
        results = self._results
        info.update(
            turbine_infos(results.flags[0].copy(), results.numbers[0].copy(), results.turbine_rewards[0].copy())
        )
        info["charter"] = CHARTERS[info["charter"]]
        info["action_mask"] = self._mask.copy()
        if self.episode is not None:
            self.episode.add(self.lanes.farms.turbines[0], info)
            if self.render_mode == "human":
                self.render()
        return info


class WindOMCampaignVectorEnv(ComponentsVectorEnv, VectorEnv):
    """Many `WindOMCampaign-v0` environments in one compiled loop. The further arguments are `WindOMVectorEnv`'s."""

    scenario_type = CampaignScenario
    lanes_type = CampaignLanes
