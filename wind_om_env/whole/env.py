"""The environments of a whole turbine: single and vector."""

import struct
from typing import Any, ClassVar

import gymnasium as gym
from gymnasium.vector import AutoresetMode, VectorEnv

from wind_om_env.core.batch import Lanes
from wind_om_env.core.episodic import OneLaneEnv
from wind_om_env.core.starts import NEW
from wind_om_env.core.vector import BatchVectorEnv
from wind_om_env.errors import one_of
from wind_om_env.model.label import BELIEF
from wind_om_env.rendering.whole import WholeEpisode
from wind_om_env.scenario.loading import ScenarioLike, scenario_for
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.dynamics import OUTCOME
from wind_om_env.whole.lanes import WholeLanes

_KEYS = OUTCOME.names or ()
_BLANK_INFO: dict[str, Any] = dict.fromkeys((*_KEYS, "action_mask"))
_read_outcome = struct.Struct("".join(OUTCOME[key].char for key in _KEYS)).unpack_from


class WindOMWholeEnv(OneLaneEnv, gym.Env):
    """A turbine of several components, whose wear is hidden between the visits of a crew or a crane.

    ## Actions
    `Discrete(1 + visits + repairs)`; `scenario.actions` names them. One that the mask forbids counts as 0.

    - `0`: run for a week. A failure, an alarm or a service that falls due adds the wait for a visit to the step.
    - Call a visit that is heavier than the one on site. The step ends when it arrives and sees every condition.
    - Repair a component, with its visit or a heavier one on site. This takes no time.

    ## Observation
    Each component's belief; each one's condition when it was last seen, one-hot; the weeks since, over
    `service_weeks`; the visit on site, one-hot or all zeros; then the season and the life left, as in `WindOM-v0`.

    ## Reward
    `"savings"`: `(budget × weeks passed − cost) / (10 × budget)`, where the cost is a present value at week 0.
    `"cost"`: minus that cost. `"expected"`: the savings, with failures, alarms and weather charged at their means.

    ## Info
    - `cost`, a present value, and `cash`. The parts of the cost are `inspection_cost` (calls of the crew),
      `preventive_cost` (repairs and heavier calls), `corrective_cost` (failures and their visits) and `lost_revenue`.
      Lost output is charged at its mean under the belief, so that no reward gives a hidden condition away.
    - `week`, `seen`, `since` and `on_site` (−1 for none), which are all that is known.
    - `hours_down`: those stood, retired or stopped for a job. Availability is 1 less their share of all hours.
    - `weeks`, `downtime_weeks`, `action`, `action_mask`, `failure` (−1 for none), `alarms` (a bit for each component),
      `inspected`, `repaired` and `retired`.

    ## Start and end
    An episode starts in week 0 with nothing on site, unless the reset options `week`, `seen`, `since` and `on_site`
    say otherwise. With `beliefs`, a chance for each condition of each component, in rows or by name, it starts as
    the first crew arrives and sees conditions that are drawn from those. That visit is not charged.
    It terminates at the end of the life, or when a failure costs more than the turbine can still earn.

    ## Arguments
    - `scenario`: a built-in name, a path or a `WholeScenario`.
    - `reward`, `render_mode`, `run`, `start` and `assumed`: as in `WindOM-v0`. The only `observation` is `"belief"`.

    ## Planning
    Search on `fork()`, never on a `copy.deepcopy`: that keeps the episode's luck, and so knows the future.
    """

    def __init__(
        self,
        scenario: ScenarioLike = WholeScenario.default,
        observation: str = BELIEF,
        reward: str = "savings",
        render_mode: str | None = None,
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        lanes = WholeLanes(1, scenario_for(WholeScenario, scenario), reward, run, assumed=assumed)
        super().__init__(lanes, one_of("observation", observation, [BELIEF]), reward, render_mode, start)
        self._digits = lanes.task.plant.digits

    def _new_episode(self) -> WholeEpisode:
        return WholeEpisode(self.scenario)

    def _info(self) -> dict[str, Any]:
        info = _BLANK_INFO.copy()  # A dict that never has to grow is filled in half the time.
        (
            info["cost"], info["inspection_cost"], info["preventive_cost"], info["corrective_cost"],
            info["lost_revenue"], info["cash"], info["hours_down"], info["week"], info["weeks"],
            info["downtime_weeks"],
            info["action"], info["failure"], info["alarms"], seen, info["since"], info["on_site"],
            info["inspected"], info["repaired"], info["retired"],
        ) = _read_outcome(self._outcome)  # fmt: skip
        info["seen"] = self._digits[seen].copy()
        info["action_mask"] = self._mask.copy()
        if self.episode is not None:
            self.episode.add(self._observation, info)
            if self.render_mode == "human":
                self.render()
        return info


class ComponentsVectorEnv(BatchVectorEnv):
    """The vector environment of a whole turbine, or of a farm of them."""

    scenario_type: ClassVar[type[WholeScenario]]
    lanes_type: ClassVar[Any]

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioLike | None = None,
        observation: str = BELIEF,
        reward: str = "savings",
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        action_key: str = "action",
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        def lanes_of(count: int, max_steps: int) -> Lanes:
            kind = self.scenario_type
            return self.lanes_type(
                count,
                scenario_for(kind, kind.default if scenario is None else scenario),
                reward,
                run,
                max_steps,
                assumed,
            )

        one_of("observation", observation, [BELIEF])
        super().__init__(
            lanes_of, num_envs, observation, reward, render_mode, autoreset_mode, max_episode_steps, action_key, start
        )


class WindOMWholeVectorEnv(ComponentsVectorEnv, VectorEnv):
    """Many `WindOMWhole-v0` environments in one compiled loop. The further arguments are `WindOMVectorEnv`'s."""

    scenario_type = WholeScenario
    lanes_type = WholeLanes
