"""Whole lives of one turbine under any agent, many at a time."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.agent import Agent, Turn
from baselines.planning.regret import Ledger, bytes_of_a_plan
from baselines.scoring.score import COST_PARTS
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.model.parameters import model_of
from wind_om_env.turbine.vector import WindOMVectorEnv

_LANES = 8192
#: Where each lane draws its own years it needs a plan of its own, and these are to fit in memory.
_PLAN_BYTES = 300_000_000
#: A batch of lives shows at most so many numbers in a step. Only a long forecast comes near it.
NUMBERS_AT_ONCE = 20_000_000


class Step(NamedTuple):
    """One step of a batch of lives. Only the lanes that are `playing` count."""

    first_episode: int
    playing: Flags
    weeks: Ints
    best_actions: Ints
    infos: dict[str, Any]


class Lives(NamedTuple):
    #: The totals of each episode, and the optimum for each.
    totals: dict[str, Floats]
    optima: Floats


def play_lives(
    agent: Agent,
    episodes: int,
    seed: int,
    sample_years: Iterable[int] | None = None,
    visit: Callable[[Step], None] | None = None,
) -> Lives:
    scenario, batches = agent.scenario, []
    at_once = min(_LANES, NUMBERS_AT_ONCE // ObservationFormat(scenario).size)
    if sample_years is not None:
        at_once = min(max(_PLAN_BYTES // bytes_of_a_plan(model_of(scenario)), 1), at_once)
    for first in range(0, episodes, at_once):
        lanes = min(at_once, episodes - first)
        env = WindOMVectorEnv(lanes, scenario, agent.observation, "cost", sample_years=sample_years)
        batches.append(_play(agent, env, seed, first, visit))
    totals = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
    return Lives(totals, totals.pop("optimum"))


def _play(
    agent: Agent, env: WindOMVectorEnv, seed: int, first: int, visit: Callable[[Step], None] | None
) -> dict[str, Floats]:
    layout, play, state = ObservationFormat(env.scenario), agent.player(seed + first), env.lanes.state
    env.lanes.watcher = ledger = Ledger(env.lanes)
    totals: dict[str, Floats] = {}
    playing = np.ones(env.num_envs, bool)
    observations, infos = env.reset(seed=seed + first)

    def situations() -> Situations:
        weeks = np.minimum(state.turbines["week"], layout.weeks - 1)
        return Situations(weeks, state.beliefs, layout.read_forecasts(observations[:, layout.conditions :]))

    while playing.any():
        actions = play(Turn(observations, infos["action_mask"].astype(bool), situations))
        weeks, (observations, _, terminated, _, infos) = infos["week"], env.step(actions)
        failed = infos["failure"] != NO_FAILURE
        amounts = {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks", "regret")} | {
            "failures": failed,
            "corrective_repairs": infos["repaired"] & failed,
            "preventive_repairs": infos["repaired"] & ~failed,
            "inspections": infos["action"] == layout.conditions,
        }
        if not totals:
            totals = {key: np.zeros(env.num_envs) for key in amounts} | {"optimum": ledger.optima.copy()}
        for key, amount in amounts.items():
            np.add(totals[key], amount, out=totals[key], where=playing)
        if visit:
            visit(Step(first, playing, weeks, ledger.best_actions, infos))
        playing &= ~terminated
        ledger.planned = playing
    return totals
