"""Whether rows could have come straight from an environment."""

import numpy as np

from wind_om_env.arrays import Observations
from wind_om_env.model.observation import COSINE, LIFE_LEFT, SINE, YEAR_LEFT


def is_belief(beliefs: Observations, tolerance: float, may_be_blank: bool = False) -> bool:
    sums = beliefs.sum(axis=1)
    fits = (np.abs(sums - 1) <= tolerance) | (may_be_blank & (np.abs(sums) <= tolerance))
    return bool(beliefs.min() >= -tolerance and fits.all())


def is_clock(clocks: Observations, tolerance: float) -> bool:
    shares = clocks[:, [LIFE_LEFT, YEAR_LEFT]]
    is_season = np.abs(np.hypot(clocks[:, SINE], clocks[:, COSINE]) - 1).max() <= tolerance
    return bool(is_season and shares.min() >= -tolerance and shares.max() <= 1 + tolerance)
