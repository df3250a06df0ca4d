"""A policy's score: exact where play bears that out, and otherwise with an interval."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from baselines.agents.agent import Agent
from baselines.agents.door import PolicyLike, Wrap, as_agent
from baselines.agents.minds import NoExactScoreError
from baselines.problem.interface import COST_PARTS, Lives, Step
from baselines.scoring import trial
from baselines.scoring.estimate import Estimate
from baselines.scoring.score import Score, score_of
from wind_om_env.arrays import Floats
from wind_om_env.scenario.loading import ScenarioLike


class Assessment(NamedTuple):
    score: Score
    #: The regrets by week, action taken and best action, if they were asked for.
    table: Floats | None


def evaluate(
    policy: PolicyLike,
    scenario: ScenarioLike | None = None,
    *,
    deterministic: bool = True,
    wrap: Wrap = None,
    reward: str | None = None,
) -> Score:
    """Score a policy exactly. Under a monitor, or on a whole turbine, the score is estimated and has an `interval`.

    The policy is a name, a saved agent's path, a function from a batch of observations to actions, or anything with
    `decide` or `predict`, such as a Stable-Baselines3 model. With `deterministic=False` its actions are weighed by its
    `probabilities`, or by the model's distribution. The scenario defaults to the policy's own, or else to `west-texas`.

    `wrap` puts one bare environment in the wrappers that the agent was trained behind, and `reward` says which reward
    they are shown. The agent is played first, and is refused if it strays from what the exact score takes it to do.
    """
    agent = as_agent(policy, scenario, deterministic, wrap=wrap, reward=reward)
    return assess(agent).score if agent.problem.inexact else _exact(agent, tabulate=False).score


def regret_table(
    policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True, wrap: Wrap = None
) -> Floats:
    """A policy's expected regret in dollars, by week of the life, action taken and best action.

    For a policy with an exact score it is exact, and sums to the cost less the optimum. For any other it is the mean
    of 1,000 lives from fixed seeds.
    """
    table = assess(as_agent(policy, scenario, deterministic, wrap=wrap), tabulate=True).table
    assert table is not None
    return table


def assess(agent: Agent, episodes: int | None = None, seed: int = 0, tabulate: bool = False) -> Assessment:
    """The best score that can be had of any agent."""
    problem, table = agent.problem, _new_table(agent, tabulate)
    episodes = episodes or problem.episodes
    if not problem.has_regret:
        raise ValueError(
            "the policy is for a farm, which has other spaces and no exact score; "
            "use baselines.simulate(policy), or wind-om farm"
        )
    if problem.inexact and (totals := problem.own_totals(agent.own, table)) is not None:
        return Assessment(score_of(totals, problem, agent.played_on), table)
    if problem.inexact or agent.inexact:
        return _estimated(agent, agent.play, episodes, seed, table)
    if agent.mind.is_steady or agent.mind.samples or episodes < trial.LIVES:
        with suppress(NoExactScoreError):
            return _exact(agent, tabulate)
        return _estimated(agent, agent.play, episodes, seed, table)
    # It may have a memory that it does not declare, so it is played only once.
    played = trial.Trial(agent)
    estimate = _estimated(agent, played.play, episodes, seed, table)
    with suppress(NoExactScoreError):
        return _exact(agent, tabulate, played)
    return estimate


def _exact(agent: Agent, tabulate: bool, played: trial.Trial | None = None) -> Assessment:
    table = _new_table(agent, tabulate)
    if agent.own is None:
        if played is None:
            (played := trial.Trial(agent)).play()
        played.require_agreement()
    totals = agent.problem.exact_totals(partial(trial.asked, agent) if played else agent.choices, table)
    return Assessment(score_of(totals, agent.problem, agent.played_on), table)


def _estimated(agent: Agent, play: Callable[..., Lives], episodes: int, seed: int, table: Floats | None) -> Assessment:
    """The optimum, or its lower bound, plus the mean regret of some lives."""

    def tabulate(step: Step) -> None:
        places = tuple(each[step.playing] for each in (step.weeks, step.infos["action"], step.best_actions))
        np.add.at(table, places, step.infos["regret"][step.playing] / episodes)  # type: ignore[arg-type]

    totals, optima = play(episodes, seed, visit=None if table is None else tabulate)
    cost = Estimate.of(optima + totals.pop("regret"))
    means = {key: float(values.mean()) for key, values in totals.items()}
    if sampled := means.pop("cost"):
        means |= {part: means[part] * cost.mean / sampled for part in COST_PARTS}
    else:  # No life met a failure, which is all that the cost can then be.
        means["corrective_cost"] = cost.mean
    return Assessment(score_of(means, agent.problem, agent.played_on, cost.interval), table)


def _new_table(agent: Agent, is_wanted: bool) -> Floats | None:
    actions = len(agent.problem.actions)
    return np.zeros((agent.scenario.weeks, actions, actions)) if is_wanted else None
