"""A policy's score: exact where that can be done, and otherwise with an interval."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from baselines.agents.agent import Agent, NoExactScoreError
from baselines.agents.door import PolicyLike, as_agent
from baselines.scoring.by_regret import EPISODES, estimated_score
from baselines.scoring.exact import exact_score
from baselines.scoring.score import Score
from wind_om_env.arrays import Floats
from wind_om_env.scenario.loading import ScenarioLike


def evaluate(policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True) -> Score:
    """Score a policy exactly, with no sampling. Under a monitor the score is estimated, and has an `interval`.

    The policy is a name, a saved agent's path, a function from a batch of observations to actions, or anything with
    `decide(week, beliefs)` or `predict(observations)`, such as a Stable-Baselines3 model. With `deterministic=False`
    its actions are weighed by its `probabilities(week, beliefs)`, or by the model's distribution. The scenario
    defaults to the policy's own, or else to `west-texas`.
    """
    agent = as_agent(policy, scenario, deterministic)
    return estimated_score(agent) if agent.scenario.monitor else exact_score(agent)


def regret_table(policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True) -> Floats:
    """A policy's expected regret in dollars, by week of the life, action taken and best action.

    For a policy with an exact score it is exact, and sums to the cost less the optimum. For any other it is the mean
    of 1,000 lives from fixed seeds.
    """
    table = assess(as_agent(policy, scenario, deterministic), tabulate=True).table
    assert table is not None
    return table


class Assessment(NamedTuple):
    score: Score
    table: Floats | None


def assess(agent: Agent, episodes: int = EPISODES, seed: int = 0, tabulate: bool = False) -> Assessment:
    """The best score that can be had of any agent."""
    scenario = agent.scenario
    shape = (scenario.weeks, len(scenario.actions), len(scenario.actions))
    exact_table, sampled_table = (np.zeros(shape) if tabulate else None for _ in range(2))
    may_be_exact = not (agent.inexact or scenario.monitor)
    if may_be_exact and agent.is_trusted:
        return Assessment(exact_score(agent, exact_table), exact_table)
    # It plays first, since the questions of an exact score would upset any memory that it has not declared.
    estimate = estimated_score(agent, episodes, seed, sampled_table)
    if may_be_exact:
        with suppress(NoExactScoreError):
            return Assessment(exact_score(agent, exact_table), exact_table)
    return Assessment(estimate, sampled_table)
