"""Whole lives of a farm under any policy."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.agents.asking import masks_for
from baselines.policies.crew_aware import CrewAware
from baselines.policies.farm import EachTurbine, FarmPolicy, SharedAgent
from baselines.policies.registry import CREW_AWARE
from wind_om_env.arrays import Floats
from wind_om_env.farm.dynamics import OUTCOME
from wind_om_env.farm.farms import Farms
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.actions import checked_actions
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import start_of

_TOTALS = tuple(key for key in OUTCOME.names or () if key not in ("week", "weeks"))
_TURBINES_AT_ONCE = 20_000


def farm_policy(policy: Any, scenario: Scenario, layout: FarmFormat) -> Any:
    """A policy for the whole farm. One that has an `observation_space` shows by it what it is made for."""
    if isinstance(policy, str) and policy == CREW_AWARE:
        return CrewAware(scenario, layout)
    shape = getattr(getattr(policy, "observation_space", None), "shape", None)
    if isinstance(policy, FarmPolicy) or shape == (layout.size,):
        return policy
    return (SharedAgent if shape == layout.agent_space().shape else EachTurbine)(policy, scenario, layout)


def default_episodes(turbines: int) -> int:
    """Enough lives for intervals of about half a percent."""
    return min(max(4000 // turbines, 4), 1000)


def play_farms(
    policy: Any, scenario: Scenario, layout: FarmFormat, episodes: int, seed: int, sample_years: Iterable[int] | None
) -> dict[str, Floats]:
    """The totals of each episode, per turbine."""
    policy, at_once = farm_policy(policy, scenario, layout), max(_TURBINES_AT_ONCE // layout.turbines, 1)
    batches = [
        _play(policy, Farms(min(at_once, episodes - first), scenario, layout, "cost", sample_years), seed + first)
        for first in range(0, episodes, at_once)
    ]
    return {key: np.concatenate([batch[key] for batch in batches]) / layout.turbines for key in _TOTALS}


def _play(policy: Any, farms: Farms, seed: int) -> dict[str, Floats]:
    states, count = farms.states, len(farms.states.sites)
    for index in range(count):
        farms.reset(index, seed + index, start_of(farms.task.model, None))
    totals, ended, memory = {key: np.zeros(count) for key in _TOTALS}, 0, None
    takes_masks = bool(masks_for(policy, states.masks))
    while ended < count:
        masks = {"action_masks": states.masks.reshape(count, -1).astype(bool)} if takes_masks else {}
        actions, memory = policy.predict(states.observations.copy(), state=memory, deterministic=True, **masks)
        ended = farms.step(checked_actions(actions, states.turbines.shape, farms.format.single.conditions))
        for key, total in totals.items():
            total += states.outcomes[key]
    return totals
