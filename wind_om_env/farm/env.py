"""The farm as one Gymnasium environment."""

import struct
from collections.abc import Iterable
from typing import Any

import gymnasium as gym
import numpy as np

from wind_om_env.arrays import Flags, Observations
from wind_om_env.core.conventions import Fixed
from wind_om_env.core.episodic import EpisodicEnv
from wind_om_env.core.spaces import FarmActions
from wind_om_env.core.starts import NEW
from wind_om_env.farm.dynamics import OUTCOME
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import DEFAULT_CREWS, DEFAULT_TURBINES, FarmFormat
from wind_om_env.model.actions import checked_actions
from wind_om_env.rendering.farm import FarmEpisode
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, assumed_for, scenario_for
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import start_of

_INFO_KEYS = tuple(OUTCOME.names or ())
_read_outcome = struct.Struct("".join(OUTCOME[key].char for key in _INFO_KEYS)).unpack_from
_INTEGER = np.dtype(np.int64)


class WindOMFarmEnv(EpisodicEnv, gym.Env):
    """Turbines that wear independently, and share one draw of the weather each week and a few crews.

    ## Actions

    `MultiDiscrete`: an action of `WindOM-v0` for each turbine. A step is a round. In the first round of a week every
    running turbine decides. If any inspects, those that did get a second round. Then the week passes.

    A job holds a crew from the week when its parts are there until it is done. Failures get crews first, oldest
    first. Repair orders are served in random order, and one that finds no crew is declined: the turbine runs on.

    ## Observation

    For each turbine: its belief; its status, one-hot (running, awaiting parts, awaiting a crew, awaiting weather, under
    repair); 1 if it decides in this round; and the years, up to 1, until its parts come or its repair ends. Then the
    clock and forecast of `WindOM-v0`, 1 in a second round, and the number of free crews.

    ## Reward

    The sum over the turbines of the reward of `WindOM-v0`. `"expected"` charges each running week its risk of
    failure, and a failure only what the queue and the weather make it cost beyond its mean.

    ## Info

    The whole farm's `cost` and its parts, `week`, `weeks`, `failures`, `inspections`, `preventive_repairs`,
    `corrective_repairs`, `declined`, `downtime_weeks`, `crew_weeks` and `waiting_weeks` (for a crew). For each turbine,
    any monitor's `reading`, and a row of `action_mask`. `action_masks()` gives the rows end to end, for MaskablePPO.

    ## Arguments

    - `turbines`: up to 10,000.
    - `crews`: at least 1, or None for no limit.
    - `scenario`, `reward`, `sample_years`, `render_mode`, `run`, `start`, `assumed`, reset options and `fork`:
      as in `WindOM-v0`.
    """

    turbines: Any = Fixed()
    crews: Any = Fixed()

    def __init__(
        self,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        turbines: int = DEFAULT_TURBINES,
        crews: int | None = DEFAULT_CREWS,
        reward: str = "savings",
        render_mode: str | None = None,
        sample_years: Iterable[int] | None = None,
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        super().__init__(scenario_for(Scenario, scenario, "a farm"), reward, render_mode)
        self.assumed = assumed_for(self.scenario, assumed)
        layout = FarmFormat(scenario_for(Scenario, self.assumed or self.scenario, "a farm"), turbines, crews)
        self.observation_fields = dict(layout.fields)
        self.turbines = layout.turbines
        self.crews = layout.crews
        self.farms = Farms(1, self.scenario, layout, reward, sample_years, run, start)
        self._inspect = len(self.scenario.conditions)
        self.observation_space = layout.space()
        self.action_space = FarmActions(np.full(self.turbines, self._inspect + 1))
        self.episode: FarmEpisode | None = None
        self._shape = (self.turbines,)
        self._keep_views()

    def _keep_views(self) -> None:
        """Looking these up would take as long as the step itself."""
        states = self.farms.states
        self._actions = np.zeros((1, self.turbines), np.int64)
        self._observation = states.observations[0]
        self._masks = states.masks[0]
        self._readings = states.turbines["reading"][0]
        self._outcome = states.outcomes.view(np.uint8).data

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        start_of(self.farms.task.model, options)  # Bad options are refused before the episode under way is lost.
        seed = self._begin(seed)
        self.farms.reset(0, seed, self.farms.start_for(options, self.np_random))
        self.episode = FarmEpisode(self.scenario, crews=self.crews) if self._viewer else None
        return self.farms.states.observations[0].copy(), self._info()

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        if not self._running:
            self._refuse_step()
        farms = self.farms
        is_plain = type(action) is np.ndarray and action.dtype == _INTEGER and action.shape == self._shape
        self._actions[0] = action if is_plain else checked_actions(action, self._shape, self._inspect)
        if (ended := farms.step(self._actions)) < 0:
            checked_actions(action, self._shape, self._inspect)  # It raises the error.
        self._running = not ended
        info = self._info()
        (budget, unit, is_expected, _) = farms.task.reward
        cost = float(farms.states.turbines["smoothed"].sum()) if is_expected else info["cost"]
        reward = (budget * self.turbines * info["weeks"] - cost) / unit
        return self._observation.copy(), reward, not self._running, False, info

    def action_masks(self) -> Flags:
        """Each turbine's mask, end to end, as MaskablePPO takes them. `info["action_mask"]` has them as rows."""
        self.require_reset("action_masks()")
        return self.farms.states.masks.ravel().astype(bool)

    def _own_state(self) -> None:
        self.farms = self.farms.twin()
        self._keep_views()

    def _forget_the_future(self, seed: int) -> None:
        self.farms.forget_the_future(seed)

    def _redraw(self) -> None:
        if self._running:
            self.farms.redraw(self._new_seed())

    def _info(self) -> dict[str, Any]:
        states = self.farms.states
        info = dict(zip(_INFO_KEYS, _read_outcome(self._outcome)))  # noqa: B905 (the check would slow each step)
        info["action_mask"] = self._masks.copy()
        info["reading"] = self._readings.copy()
        if self.episode is not None:
            self.episode.add(states.turbines[0], states.beliefs[0], info)
            if self.render_mode == "human":
                self.render()
        return info
