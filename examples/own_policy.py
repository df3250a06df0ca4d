"""Write a policy, and learn exactly how far from optimal it is."""

import numpy as np

import baselines

NO_ACTION, MAJOR_REPAIR, INSPECT = 0, 1, 3


class Thresholds:
    """Inspect when wear is plausible, and repair when it is likely."""

    def decide(self, week, beliefs):
        worn = 1 - beliefs[:, 0]
        return np.select([worn > 0.8, worn > 0.15], [MAJOR_REPAIR, INSPECT], NO_ACTION)


score = baselines.evaluate(Thresholds(), "west-texas")
print(f"${score.cost:,.0f} over the life, {score.gap:.2%} above the optimum")

lives = baselines.simulate(Thresholds(), "west-texas", episodes=200, seed=0)
print(f"One life in twenty costs over ${lives.percentile_95:,.0f}")
