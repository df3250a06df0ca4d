"""The score of a policy that has no exact one: the optimum plus the mean regret of some lives."""

from baselines.agents.agent import Agent
from baselines.scoring.estimate import Estimate
from baselines.scoring.lives import play_lives
from baselines.scoring.score import COST_PARTS, Score, score_of

EPISODES = 1000


def estimated_score(agent: Agent, episodes: int = EPISODES, seed: int = 0) -> Score:
    totals, optima, _ = play_lives(agent, episodes, seed)
    cost = Estimate.of(optima + totals.pop("regret"))
    means = {key: float(values.mean()) for key, values in totals.items()}
    if sampled := means.pop("cost"):
        means |= {part: means[part] * cost.mean / sampled for part in COST_PARTS}
    else:  # No life met a failure, which is all that the cost can then be.
        means["corrective_cost"] = cost.mean
    return score_of(means, agent.scenario, cost.interval)
