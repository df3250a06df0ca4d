"""The optimum's own action values."""

from typing import Any

import numpy as np

from baselines.problem.abilities import HasRegret
from baselines.problem.table import need, problem_of
from baselines.problem.turns import Setup
from wind_om_env.arrays import Floats
from wind_om_env.scenario.loading import ScenarioLike


def action_values(observations: Any, scenario: ScenarioLike, reward: str = "savings") -> Floats:
    """The expected return of each action, if the optimum is followed after it. It is for one turbine.

    The return is the plain sum of the rewards to come. An action that the mask forbids has the value of action 0. With
    a monitor the values are upper bounds, and under real years they are of one who knows all the weather to come.

    Args:
        observations: One observation of beliefs, or a batch of them. The last of an episode counts as a week earlier.
        scenario: The one that they are from.
        reward: The units of the values. `"cost"` gives minus the dollars.

    Returns:
        A value for each action, with a row for each observation of a batch.

    Examples:
        >>> observation, info = WindOMEnv("west-texas").reset(seed=0)
        >>> best_action = action_values(observation, "west-texas").argmax()
    """
    problem = need(problem_of(scenario), HasRegret, "action_values")
    lanes = problem.make_vec(1, Setup(problem.native, reward)).lanes
    situations = problem.layout.decode(observations)
    credits = problem.budgets_in(lanes, situations) * (problem.scenario.weeks - situations.weeks)
    values = (credits[:, None] - problem.action_costs(situations)) / lanes.unit
    return values[0] if np.ndim(observations) == 1 else values
