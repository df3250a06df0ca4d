"""The score of a policy that has no exact one: the optimum, or its lower bound, plus the mean regret of some lives."""

import numpy as np

from baselines.agents.agent import Agent
from baselines.scoring.estimate import Estimate
from baselines.scoring.lives import Step, play_lives
from baselines.scoring.score import COST_PARTS, Score, score_of
from wind_om_env.arrays import Floats

EPISODES = 1000


def estimated_score(agent: Agent, episodes: int = EPISODES, seed: int = 0, table: Floats | None = None) -> Score:
    """The mean regrets are added to `table`, by week, action taken and best action."""

    def tabulate(step: Step) -> None:
        places = tuple(each[step.playing] for each in (step.weeks, step.infos["action"], step.best_actions))
        np.add.at(table, places, step.infos["regret"][step.playing] / episodes)  # type: ignore[arg-type]

    totals, optima = play_lives(agent, episodes, seed, visit=None if table is None else tabulate)
    cost = Estimate.of(optima + totals.pop("regret"))
    means = {key: float(values.mean()) for key, values in totals.items()}
    if sampled := means.pop("cost"):
        means |= {part: means[part] * cost.mean / sampled for part in COST_PARTS}
    else:  # No life met a failure, which is all that the cost can then be.
        means["corrective_cost"] = cost.mean
    return score_of(means, agent.scenario, cost.interval)
