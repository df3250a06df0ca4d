"""A farm of the paper's turbines. Its totals are per turbine."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium import spaces

import wind_om_env
from baselines.kinds.farm.crew_prices import crew_bound
from baselines.kinds.farm.policies import each_situation
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.refinement import COARSE_ENTRIES
from baselines.kinds.gearbox.problem import TurbineProblem
from baselines.policies.registry import FARM_POLICIES, POLICIES
from baselines.problem.interface import (
    NUMBERS_AT_ONCE,
    Choices,
    Deal,
    Lives,
    Player,
    Problem,
    Setup,
    Step,
    Turn,
    View,
    is_belief,
    is_clock,
    sample,
)
from baselines.progress import Progress, part_of, unwatched
from wind_om_env.arrays import Floats, Ints, Observations
from wind_om_env.farm.dynamics import OUTCOME
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.label import FARM, FARM_RANKED, FARM_TURBINE
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.model.timeline import weather_of_episode
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import start_of

_TOTALS = tuple(key for key in OUTCOME.names or () if key not in ("week", "weeks"))
_TURBINES_AT_ONCE = 20_000
MAX_SHOWN = 50_000_000


class FarmProblem(Problem):
    env_id, native, policies = "WindOMFarm-v0", FARM, (*FARM_POLICIES, *POLICIES)
    name = "a farm"
    inexact, has_regret, scored_episodes = "the policy is for a farm", False, 100

    def __init__(self, scenario: Scenario, **size: Any) -> None:
        self.scenario, self.format, self._turbine = scenario, FarmFormat(scenario, **size), TurbineProblem(scenario)
        layout, count = self.format, len(scenario.actions)
        if layout.turbines * layout.single.size > MAX_SHOWN:  # A policy is shown the forecast once for each turbine.
            raise ValueError(
                f"{layout.turbines:,} turbines would each be shown {layout.single.size:,} numbers, and the limit for a "
                f"farm is {MAX_SHOWN:,} in all; lower forecast_weeks or turbines"
            )
        self.size, self.lanes_per_step = layout.farm, layout.turbines
        self.views = self._turbine.views | {
            FARM: View(layout.space(), spaces.MultiDiscrete([count] * layout.turbines), "the whole farm"),
            FARM_TURBINE: View(layout.agent_space(), spaces.Discrete(count), "each turbine's view of the farm"),
            FARM_RANKED: View(
                layout.agent_space(FARM_RANKED), spaces.Discrete(count), "each turbine's view, with its rank"
            ),
        }
        self.episodes = min(max(4000 // layout.turbines, 4), 1000)  # Enough for intervals of about half a percent.

    def bounds(self) -> tuple[float, float]:
        """The first counts the crews."""
        return _bound(self.scenario, self.format.usable_crews / self.format.turbines), np.inf

    def env_arguments(self, view: str, sample_years: Any) -> dict[str, Any]:
        if view != FARM:
            raise ValueError("wrappers on a farm must wrap WindOMFarm-v0, and the policy must be for the whole farm")
        return {"scenario": self.scenario, "sample_years": sample_years, **self.size}

    def make_vec(self, lanes: int, setup: Setup, **options: Any) -> Any:
        if "autoreset_mode" in options:
            options["vector_kwargs"] = {"autoreset_mode": gym.vector.AutoresetMode(options.pop("autoreset_mode"))}
        return super().make_vec(lanes, setup, **options)

    def make_parallel(self, setup: Setup, **options: Any) -> Any:
        return wind_om_env.parallel_env(reward=setup.reward, **self.env_arguments(FARM, setup.sample_years), **options)

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        conditions = self.format.single.conditions
        clocks = observations[:, self.format.rows_size if view == FARM else conditions :]
        return is_belief(observations[:, :conditions], tolerance) and is_clock(clocks, tolerance)

    def member(self, view: str) -> Problem | None:
        return self._turbine if view in self._turbine.views else None

    def spread(self, choices: Choices, is_free_of_noise: bool) -> Callable[[Deal], Player]:
        def begin(deal: Deal) -> Player:
            generator = np.random.default_rng(deal.seed)

            def play(turn: Turn) -> Ints:
                view = self.format.view(turn.observations)
                actions = np.full(view.deciding.shape, NO_ACTION)
                if view.deciding.any():
                    # Turbines with one belief can share an answer only if it is free of noise.
                    situations, which = each_situation(self.format, view, merge=is_free_of_noise)
                    chances = choices(situations)
                    is_certain = (chances.max(axis=1) == 1).all()
                    chosen = chances.argmax(axis=1)[which] if is_certain else sample(chances[which], generator)
                    actions[view.deciding] = chosen
                return actions

            return play

        return begin

    def play(
        self,
        begin: Callable[[Deal], Player],
        deal: Deal,
        visit: Callable[[Step], None] | None = None,
        progress: Progress = unwatched,
    ) -> Lives:
        """The optimum of each life is that of one turbine alone."""
        layout, batches = self.format, []
        at_once = max(min(_TURBINES_AT_ONCE, NUMBERS_AT_ONCE // layout.single.size) // layout.turbines, 1)
        for first in range(0, deal.lives, at_once):
            part = Deal(deal.seed + first, min(at_once, deal.lives - first), deal.setup)
            batches.append(self._play(begin(part), part, part_of(progress, first, part.lives, deal.lives)))
        totals = {key: np.concatenate([batch[key] for batch in batches]) / layout.turbines for key in _TOTALS}
        return Lives(totals, np.concatenate([batch["optimum"] for batch in batches]))

    def _play(self, player: Player, deal: Deal, progress: Progress) -> dict[str, Floats]:
        layout, farms = self.format, Farms(deal.lives, self.scenario, self.format, "cost", deal.setup.sample_years)
        for index in range(deal.lives):
            farms.reset(index, deal.seed + index, start_of(farms.task.model, None))
        states, totals, ended = farms.states, {key: np.zeros(deal.lives) for key in _TOTALS}, 0
        shape = (deal.lives, layout.turbines)
        while ended < deal.lives:
            seen, masks = states.observations.copy(), states.masks.astype(bool)
            if deal.setup.view != FARM:  # As in training, each turbine is a lane that is asked in every round.
                seen, masks = (
                    np.concatenate(each)
                    for each in (layout.agent_observations(layout.view(seen), deal.setup.view), masks)
                )
            actions = player(Turn(seen, masks, tuple))
            ended = farms.step(checked_actions(np.reshape(actions, shape), shape, len(self.actions) - 1))
            for key, total in totals.items():
                total += states.outcomes[key]
            progress(states.sites["week"].min(), self.scenario.weeks)
        return totals | {"optimum": _optima(farms)}


@lru_cache(maxsize=16)
def _bound(scenario: Scenario, crews_per_turbine: float) -> float:
    return crew_bound(model_of(scenario), scenario.weather_table(), crews_per_turbine)


def _optima(farms: Farms) -> Floats:
    (model, timeline), keys = farms.task[:2], farms.states.sites["key"]
    if not timeline.sampled:
        return np.full(len(keys), solve(model, timeline.table).low)
    weathers = (weather_of_episode(timeline, key, model.weeks) for key in keys)
    return np.array([solve(model, weather, most_entries=COARSE_ENTRIES).low for weather in weathers])
