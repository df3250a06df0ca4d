"""Whole lives of one turbine under any agent, many at a time."""

from collections.abc import Iterable

import numpy as np

from baselines.agents.agent import Agent, Turn
from baselines.scoring.score import COST_PARTS
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.turbine.vector import WindOMVectorEnv

_LANES = 8192


def play_lives(agent: Agent, episodes: int, seed: int, sample_years: Iterable[int] | None) -> dict[str, Floats]:
    """The totals of each episode."""
    batches = []
    for first in range(0, episodes, _LANES):
        lanes = min(_LANES, episodes - first)
        env = WindOMVectorEnv(lanes, agent.scenario, agent.observation, "cost", sample_years=sample_years)
        batches.append(_play(agent, env, seed + first))
    return {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}


def _play(agent: Agent, env: WindOMVectorEnv, seed: int) -> dict[str, Floats]:
    layout, play, state = ObservationFormat(env.scenario), agent.player(seed), env.lanes.state
    totals: dict[str, Floats] = {}
    playing = np.ones(env.num_envs, bool)
    observations, infos = env.reset(seed=seed)

    def situations() -> Situations:
        weeks = np.minimum(state.turbines["week"], layout.weeks - 1)
        return Situations(weeks, state.beliefs, layout.read_forecasts(observations[:, layout.conditions :]))

    while playing.any():
        actions = play(Turn(observations, infos["action_mask"].astype(bool), situations))
        observations, _, terminated, _, infos = env.step(actions)
        failed = infos["failure"] != NO_FAILURE
        amounts = {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks")} | {
            "failures": failed,
            "corrective_repairs": infos["repaired"] & failed,
            "preventive_repairs": infos["repaired"] & ~failed,
            "inspections": infos["action"] == layout.conditions,
        }
        for key, amount in amounts.items():
            totals[key] = totals.get(key, 0.0) + amount * playing
        playing &= ~terminated
    return totals
