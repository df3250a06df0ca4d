"""The single-turbine environment."""

import struct
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from wind_om_env.arrays import Flags, Observations
from wind_om_env.model.actions import checked_action
from wind_om_env.model.dynamics import OUTCOME
from wind_om_env.rendering.episode import Episode
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike
from wind_om_env.turbine.episodic import EpisodicEnv
from wind_om_env.turbine.lanes import Lanes, Watcher, start_of, task_of

_WHOLE = (int, np.int64)
#: Several times as fast as NumPy's own way from a record to numbers.
_read_outcome = struct.Struct("".join(field[0].char for field in (OUTCOME.fields or {}).values())).unpack_from


class WindOMEnv(EpisodicEnv):
    """A wind turbine whose wear is hidden, whose repairs wait on the weather and whose downtime loses revenue.

    ## Actions

    `Discrete(M + 1)`, for `M` hidden conditions. One step is one decision.

    - `0`: run for a week. A failure adds its lead time, its wait for weather and its repair to the step.
    - `m`, from 1 to `M - 1`: stop, wait for weather, and repair to condition `m`.
    - `M`: inspect, which reveals the condition and takes no time.

    At a known condition, an inspection or a repair that improves nothing is action 0.

    ## Observation

    The belief (`M` probabilities), the sine and cosine of the season, the share of life left, the share of the last
    year left, then any forecast. With `observation="raw"` the belief's place holds the condition in the step that
    reveals it, and zeros otherwise; and any monitor's reading follows at the end, one-hot.

    ## Reward

    `"savings"`: `(budget × weeks passed − cost) / 10,000`. `"cost"`: minus the cost in dollars. `"expected"`: the mean
    of the step's savings reward given the week, the belief and the action, which has far less noise.

    ## Start and end

    An episode starts in week 0 with a new turbine, unless `reset(options={"week": …, "belief": …})` says otherwise.
    It terminates at the end of the life, and is never truncated.

    ## Arguments

    - `scenario`: a built-in name, a path or a `Scenario`.
    - `observation`: `"belief"` or `"raw"`.
    - `reward`: `"savings"`, `"cost"` or `"expected"`.
    - `sample_years`: under real-year weather, the years from which each episode draws its own.
    - `render_mode`: `"ansi"`, `"rgb_array"` or `"human"`.
    """

    def __init__(
        self,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        observation: str = "belief",
        reward: str = "savings",
        render_mode: str | None = None,
        sample_years: Iterable[int] | None = None,
    ) -> None:
        super().__init__(scenario, render_mode)
        self.observation_mode = observation
        self.lanes = Lanes(1, self.scenario, task_of(self.scenario, observation, reward, sample_years))
        self.observation_space = self.lanes.observation_space
        self.action_space = self.lanes.action_space
        self._action = np.zeros(1, dtype=np.int64)
        self._results = self.lanes.new_results()
        self._keep_views()
        self.episode: Episode | None = None

    def _keep_views(self) -> None:
        """Indexing an array takes as long as the step itself, so the one lane's rows are looked up once."""
        results = self._results
        self._observation, self._mask, self._outcome = (
            results.observations[0],
            results.masks[0],
            results.outcomes.view(np.uint8).data,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_outcome": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._keep_views()

    @property
    def budget(self) -> float:
        """The dollars that the reward credits for each week."""
        return self.lanes.task.reward.budget

    @property
    def condition(self) -> int:
        """The hidden condition, from 1 (as new) to `M`. It is for analysis: an agent that reads it is cheating."""
        self.require_reset("reading the condition")
        return int(self.lanes.state.turbines["condition"][0]) + 1

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        start = start_of(self.lanes.task.model, options)
        if (seed := self._begin(seed)) is not None:
            self.lanes.seed(0, seed)
        self.lanes.reset(np.zeros(1, dtype=np.int64), start, self._results)
        self.episode = Episode(self.scenario) if self._viewer else None
        return self._observation.copy(), self._info()

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        if not self._running:
            self._refuse_step()
        lanes, results = self.lanes, self._results
        self._action[0] = (
            action
            if type(action) in _WHOLE and 0 <= action <= lanes.conditions
            else checked_action(action, lanes.conditions)
        )
        self._running = not lanes.step(self._action, results)
        info = self._info()
        if lanes.watcher is not None:
            entries = lanes.watcher.entries(None if self._running else results.terminated)
            info |= {key: values.item() for key, (values, _) in entries.items()}
        return self._observation.copy(), results.rewards.item(), not self._running, False, info

    def watch(self, kind: Callable[[Lanes], Watcher]) -> None:
        """For `baselines.Regret`, which reaches this through vector environments in other processes too."""
        self.lanes.watch(kind)

    def action_masks(self) -> Flags:
        """True for action 0 and for each action that differs from it now."""
        self.require_reset("action_masks()")
        return self._results.masks[0].astype(bool)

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
        if self.episode is not None:
            self.episode.add(self.lanes.state.beliefs[0], info)
            if self.render_mode == "human":
                self.render()
        return info
