"""Lives that are drawn from the interval of a fit."""

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.scenario.whole_settings import Component


def life_multiples(shortest: float, longest: float, order: Ints) -> Floats:
    """Evenly spaced quantiles, in this order. On each side of its estimate a life is log-normal.

    The ends of its 95% interval are given as multiples of the estimate.
    """
    from scipy.special import ndtri

    scores = ndtri((order + 0.5) / len(order)) / ndtri(0.975)
    return np.where(scores < 0, shortest, longest) ** np.abs(scores)


def lasting(component: Component, times: float) -> Component:
    """No chance of leaving a condition can pass 1."""
    return component.faster(min(1 / times, 1 / max(1 - component.matrix.diagonal().min(), 1e-12)))
