"""Whole lives of a farm under any policy."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from baselines.agents.agent import FarmAgent
from baselines.planning.crew_prices import crew_bound
from baselines.planning.optimum import solve
from baselines.planning.refinement import COARSE_ENTRIES
from baselines.progress import Progress, part_of, unwatched
from baselines.scoring.lives import NUMBERS_AT_ONCE, Lives
from wind_om_env.arrays import Floats
from wind_om_env.farm.dynamics import OUTCOME
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.parameters import model_of
from wind_om_env.model.timeline import weather_of_episode
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import start_of

_TOTALS = tuple(key for key in OUTCOME.names or () if key not in ("week", "weeks"))
_TURBINES_AT_ONCE = 20_000
MAX_SHOWN = 50_000_000


def bound_with_crews(scenario: Scenario, layout: FarmFormat) -> float:
    """A lower bound on the cost per turbine, which counts the crews."""
    return _bound(scenario, layout.usable_crews / layout.turbines)


@lru_cache(maxsize=16)
def _bound(scenario: Scenario, crews_per_turbine: float) -> float:
    return crew_bound(model_of(scenario), scenario.weather_table(), crews_per_turbine)


def default_episodes(turbines: int) -> int:
    """Enough lives for intervals of about half a percent."""
    return min(max(4000 // turbines, 4), 1000)


def require_playable(layout: FarmFormat) -> None:
    """A policy is shown the forecast once for each turbine."""
    if layout.turbines * layout.single.size > MAX_SHOWN:
        raise ValueError(
            f"{layout.turbines:,} turbines would each be shown {layout.single.size:,} numbers, and the limit for a "
            f"farm is {MAX_SHOWN:,} in all; lower forecast_weeks or turbines"
        )


def play_farms(
    agent: FarmAgent, episodes: int, seed: int, sample_years: Iterable[int] | None, progress: Progress = unwatched
) -> Lives:
    """The totals are per turbine, and the optimum is that of one turbine alone."""
    scenario, layout, batches = agent.scenario, agent.layout, []
    require_playable(layout)
    at_once = max(min(_TURBINES_AT_ONCE, NUMBERS_AT_ONCE // layout.single.size) // layout.turbines, 1)
    for first in range(0, episodes, at_once):
        farms = Farms(min(at_once, episodes - first), scenario, layout, "cost", sample_years)
        batches.append(_play(agent, farms, seed + first, part_of(progress, first, len(farms.states.sites), episodes)))
    totals = {key: np.concatenate([batch[key] for batch in batches]) / layout.turbines for key in _TOTALS}
    return Lives(totals, np.concatenate([batch["optimum"] for batch in batches]))


def _play(agent: FarmAgent, farms: Farms, seed: int, progress: Progress) -> dict[str, Floats]:
    states, count = farms.states, len(farms.states.sites)
    for index in range(count):
        farms.reset(index, seed + index, start_of(farms.task.model, None))
    totals, ended, play = {key: np.zeros(count) for key in _TOTALS}, 0, agent.player(seed)
    while ended < count:
        ended = farms.step(np.ascontiguousarray(play(states.observations.copy(), states.masks.astype(bool)), np.int64))
        for key, total in totals.items():
            total += states.outcomes[key]
        progress(states.sites["week"].min(), agent.scenario.weeks)
    return totals | {"optimum": _optima(farms)}


def _optima(farms: Farms) -> Floats:
    (model, timeline), keys = farms.task[:2], farms.states.sites["key"]
    if not timeline.sampled:
        return np.full(len(keys), solve(model, timeline.table).low)
    weathers = (weather_of_episode(timeline, key, model.weeks) for key in keys)
    return np.array([solve(model, weather, most_entries=COARSE_ENTRIES).low for weather in weathers])
