"""Sample means with their uncertainty."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from wind_om_env.arrays import Floats

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A simulated mean, with its 95% interval by Student's t."""

    mean: float
    interval: tuple[float, float]
    standard_error: float

    @classmethod
    def of(cls, samples: Floats) -> "Estimate":
        if np.isinf(samples).any():  # As a gap is, where only the optimum is free.
            return cls(np.inf, (np.inf, np.inf), np.inf)
        mean, error = float(samples.mean()), float(samples.std(ddof=1) / np.sqrt(len(samples)))
        margin = t_quantile(len(samples) - 1) * error
        return cls(mean, (mean - margin, mean + margin), error)


@cache
def t_quantile(degrees: int) -> float:
    """The half-width of the interval in standard errors. Integrating it here spares a dependency on SciPy."""
    # With t = √ν tan θ, the density of θ is proportional to cos θ to the power ν − 1.
    angles = np.linspace(0, min(np.pi / 2, 12 / np.sqrt(degrees)), 20_001)
    shares = np.cumsum(np.cos((angles[:-1] + angles[1:]) / 2) ** (degrees - 1))
    return float(np.sqrt(degrees) * np.tan(np.interp(CONFIDENCE * shares[-1], shares, angles[1:])))
