"""The exact 95% interval for the mean of a Poisson count (Garwood 1936)."""

import numpy as np

_TAIL = 0.025


def count_interval(count: int) -> tuple[float, float]:
    return _mean_at(count - 1, 1 - _TAIL) if count else 0.0, _mean_at(count, _TAIL)


def _mean_at(count: int, chance: float) -> float:
    """The mean at which so many events or fewer have this chance."""
    events = np.arange(count + 1)
    log_factorials, low, high = np.cumsum(np.log(np.maximum(events, 1))), 0.0, 2.0 * count + 20
    for _ in range(60):
        mean = (low + high) / 2
        low, high = (
            (mean, high) if np.exp(events * np.log(mean) - mean - log_factorials).sum() > chance else (low, mean)
        )
    return mean
