"""Sample means with their uncertainty."""

from dataclasses import dataclass

import numpy as np

from wind_om_env.arrays import Floats

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A simulated mean.

    Attributes:
        mean: That of the samples.
        interval: Its 95% interval, by Student's t.
        standard_error: That of the mean.
    """

    mean: float
    interval: tuple[float, float]
    standard_error: float

    @classmethod
    def of(cls, samples: Floats) -> "Estimate":
        if np.isinf(samples).any():  # As a gap is, where only the optimum is free.
            return cls(np.inf, (np.inf, np.inf), np.inf)
        mean = float(samples.mean())
        error = float(samples.std(ddof=1) / np.sqrt(len(samples)))
        margin = t_quantile(len(samples) - 1) * error
        return cls(mean, (mean - margin, mean + margin), error)


def t_quantile(degrees: int) -> float:
    """The half-width of the interval in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees, (1 + CONFIDENCE) / 2))
