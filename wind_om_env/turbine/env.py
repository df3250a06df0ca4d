"""The environments of the paper's turbine: single and vector."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any

import gymnasium as gym
from gymnasium.vector import AutoresetMode, VectorEnv

from wind_om_env.core.batch import NO_LIMIT
from wind_om_env.core.episodic import OneLaneEnv
from wind_om_env.core.starts import NEW
from wind_om_env.core.vector import BatchVectorEnv
from wind_om_env.model.dynamics import OUTCOME
from wind_om_env.rendering.episode import Episode
from wind_om_env.scenario.family import Family
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, assumed_for, load_scenario, scenario_for
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.assumed import AssumingLanes, rules_of
from wind_om_env.turbine.family import FamilyLanes
from wind_om_env.turbine.lanes import TurbineLanes

#: Several times as fast as NumPy's own way from a record to numbers.
_read_outcome = struct.Struct("".join(field[0].char for field in (OUTCOME.fields or {}).values())).unpack_from


def _lanes_for(
    count: int,
    scenario: ScenarioLike,
    assumed: ScenarioLike | None,
    options: tuple[str, str, Iterable[int] | None],
    run: int | None,
    max_steps: int = NO_LIMIT,
) -> TurbineLanes:
    """The `options` are the observation, the reward and any sample years."""
    loaded = load_scenario(scenario)
    true = loaded if isinstance(loaded, Family) else scenario_for(Scenario, loaded)
    if isinstance(options[2], Iterator):
        options = (*options[:2], tuple(options[2]))
    task = rules_of(true, *options)._replace(max_steps=max_steps)
    other = assumed_for(true, assumed)
    shown = task if other is None else rules_of(other, *options[:2], options[2] if other.forecast_weeks else None)
    if isinstance(true, Family):
        return FamilyLanes(count, true, task, run, other or true, shown)
    return (
        TurbineLanes(count, true, task, run) if other is None else AssumingLanes(count, true, task, run, other, shown)
    )


# Some libraries know an environment only by its direct bases.
class WindOMEnv(OneLaneEnv, gym.Env):
    """A wind turbine whose wear is hidden, whose repairs wait on the weather and whose downtime loses revenue.

    ## Actions

    `Discrete(M + 1)`, for `M` hidden conditions. One step is one decision.

    - `0`: run for a week. A failure adds its lead time, its wait for weather and its repair to the step.
    - `m`, from 1 to `M - 1`: stop, wait for weather, and repair to condition `m`.
    - `M`: inspect, which reveals the condition and takes no time.

    At a known condition, an inspection or a repair that improves nothing is action 0.

    ## Observation

    The belief (`M` probabilities), the sine and cosine of the season, the share of life left, the share of the last
    year left, then any forecast. That has for each of its weeks the revenue, as a share of a week at rated power, and
    the chance that each failure's job and each repair is blocked.

    With `observation="raw"` the belief's place holds the condition in the step that
    reveals it, and zeros otherwise; and any monitor's reading follows at the end, one-hot.

    `observation_fields` has the slice of each part, by name.

    ## Reward

    `"savings"`: `(budget × weeks passed − cost) / 10,000`. `"cost"`: minus the cost in dollars. `"expected"`: the mean
    of the step's savings reward given the week, the belief and the action, which has far less noise. The
    attribute `budget` is the best average weekly cost at the year's mean weather.

    ## Info

    - `cost`: the sum of `inspection_cost`, `preventive_cost`, `corrective_cost` and `lost_revenue`.
    - `week`, `weeks`, `downtime_weeks`: the week now, the weeks that passed, and those in which the turbine stood.
    - `action`: the action as it counted. `repaired`: whether a job was carried out.
    - `failure`, `reading`: the index of the failure mode and of the monitor's reading, or −1.
    - `action_mask`: int8, as `action_space.sample(mask)` takes it. `action_masks()` gives it too.

    The hidden condition is in neither the observation nor `info`. For analysis, `condition` gives it, from 1.

    ## Start and end

    An episode starts in week 0 with a new turbine, unless `reset(options={"week": …, "belief": …})` says otherwise.
    It terminates at the end of the life, and is never truncated.

    ## Arguments

    - `scenario`: a built-in name, a path, a `Scenario` or a `Family`.
    - `assumed`: a second scenario, from which the beliefs, the scales and the budget are worked out. The turbine still
      wears and pays by `scenario`, and the masks and the mean of `"expected"` are the true ones.
    - `observation`: `"belief"` or `"raw"`.
    - `reward`: `"savings"`, `"cost"` or `"expected"`.
    - `sample_years`: under real-year weather, the years from which each episode draws its own.
    - `render_mode`: `"ansi"`, `"rgb_array"` or `"human"`, which prints the text where there is no screen.
    - `run`: environments of different runs share no episode, whatever seeds they are reset with.
    - `start`: `"new"`, or `"random"` for a random age and condition wherever a reset has no options.

    ## Planning

    Search on `fork()`, never on a `copy.deepcopy`: that keeps the episode's luck, and so knows the future.
    """

    def __init__(
        self,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        observation: str = "belief",
        reward: str = "savings",
        render_mode: str | None = None,
        sample_years: Iterable[int] | None = None,
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        lanes = _lanes_for(1, scenario, assumed, (observation, reward, sample_years), run)
        self._has_members = isinstance(lanes, FamilyLanes)
        super().__init__(lanes, observation, reward, render_mode, start)

    def _new_episode(self) -> Episode:
        if not self._has_members:
            return Episode(self.scenario)
        return Episode(self.scenario.scenarios[self.lanes.members[0] * self.scenario.shown])

    def _info(self) -> dict[str, Any]:
        cost, inspection, preventive, corrective, lost, week, weeks, downtime, action, failure, repaired, reading = (
            _read_outcome(self._outcome)
        )
        info = {
            "cost": cost,
            "inspection_cost": inspection,
            "preventive_cost": preventive,
            "corrective_cost": corrective,
            "lost_revenue": lost,
            "week": week,
            "weeks": weeks,
            "downtime_weeks": downtime,
            "action": action,
            "failure": failure,
            "repaired": repaired,
            "reading": reading,
            "action_mask": self._mask.copy(),
        }
        if not self._running and self._has_members:
            info["member"] = int(self.lanes.members[0])
        if self.episode is not None:
            self.episode.add(self.lanes.state.beliefs[0], info)
            if self.render_mode == "human":
                self.render()
        return info


class WindOMVectorEnv(BatchVectorEnv, VectorEnv):
    """Many `WindOM-v0` environments in one compiled loop: what `gym.make_vec("WindOM-v0", n)` returns.

    Lane `i`, reset with seed `s`, plays the episodes of a single environment reset with seed `s + i`. The arguments
    are those of `WindOMEnv`, `autoreset_mode` (next-step, same-step or disabled) and `max_episode_steps`.
    `action_key` renames `info["action"]`, for TorchRL, which keeps that name for itself. It does not render.
    There may be up to a million lanes. Infos and `action_masks()` are batched, and `call`, `get_attr` and `set_attr`
    work as in Gymnasium's own.
    """

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        observation: str = "belief",
        reward: str = "savings",
        render_mode: str | None = None,
        sample_years: Iterable[int] | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        action_key: str = "action",
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        def lanes_of(count: int, max_steps: int) -> TurbineLanes:
            return _lanes_for(count, scenario, assumed, (observation, reward, sample_years), run, max_steps)

        super().__init__(
            lanes_of, num_envs, observation, reward, render_mode, autoreset_mode, max_episode_steps, action_key, start
        )
