"""Where a policy loses its money."""

from contextlib import suppress

import numpy as np

from baselines.agents.agent import Agent, NoExactScoreError
from baselines.agents.door import PolicyLike, as_agent
from baselines.planning.plan import action_costs, optimal_plan
from baselines.scoring.by_regret import EPISODES
from baselines.scoring.exact import follow
from baselines.scoring.lives import play_lives
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import action_masks
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.scenario.loading import ScenarioLike


def regret_table(policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True) -> Floats:
    """A policy's expected regret in dollars, by week of the life, action taken and best action.

    For a policy with an exact score it is exact, and sums to the cost less the optimum. For any other it is the mean
    of 1,000 lives from fixed seeds.
    """
    agent = as_agent(policy, scenario, deterministic)
    if not (agent.inexact or agent.is_trusted):
        # Played first, since the questions of an exact score would upset any memory that it has not declared.
        sampled = _sampled(agent)
        with suppress(NoExactScoreError):
            return _exact(agent)
        return sampled
    return _sampled(agent) if agent.inexact else _exact(agent)


def _sampled(agent: Agent) -> Floats:
    table = play_lives(agent, EPISODES, 0, tabulate=True).regret_table
    assert table is not None
    return table


def _exact(agent: Agent) -> Floats:
    scenario, model = agent.scenario, model_of(agent.scenario)
    plan, actions = optimal_plan(model, scenario.weather_table()), np.arange(len(scenario.actions))
    table = np.zeros((scenario.weeks, len(actions), len(actions)))

    def visit(week: int, beliefs: Floats, chances: Floats) -> None:
        costs = action_costs(model, plan, np.full(len(beliefs), week), beliefs)
        taken, best = np.where(action_masks(beliefs), actions, NO_ACTION), costs.argmin(axis=1, keepdims=True)
        np.add.at(table[week], (taken, best), chances * (costs - costs.min(axis=1, keepdims=True)))

    follow(agent, visit)
    return table
