"""A network's view of observations, with a column for each."""

from collections.abc import Callable

import numpy as np

from wind_om_env.model.observation import CLOCK_SIZE, COSINE, LIFE_LEFT, SINE, YEAR_LEFT

#: From observations, the probabilities that they begin with, and the harmonics of the season.
Features = Callable[..., np.ndarray]


def belief_features(observations: np.ndarray, conditions: int, harmonics: int) -> np.ndarray:
    """Those of `BeliefFeatures`."""
    belief, rest = np.split(np.ascontiguousarray(observations.T), [conditions])
    past = np.square(1 - rest[YEAR_LEFT])
    return np.vstack(
        [2 * np.sqrt(belief) - 1, rest[:LIFE_LEFT], past * past, rest[CLOCK_SIZE:], *_overtones(rest, harmonics)]
    )


def whole_features(observations: np.ndarray, conditions: int, harmonics: int) -> np.ndarray:
    """Those of `WholeFeatures`."""
    beliefs, seen, visit, clock = np.split(
        np.ascontiguousarray(observations.T), [conditions, 2 * conditions, -CLOCK_SIZE]
    )
    when = clock_features(clock, harmonics)
    return np.vstack([2 * (np.sqrt(beliefs) - seen), seen, 2 * np.sqrt(visit[:1]), visit[1:], when])


def clock_features(clock: np.ndarray, harmonics: int) -> np.ndarray:
    """The season with its overtones, and the nearness of the end."""
    left = clock[LIFE_LEFT]
    ending = [left, np.exp(-6 * left), np.exp(-20 * left), np.square(1 - clock[YEAR_LEFT])]
    return np.vstack([clock[:LIFE_LEFT], *_overtones(clock, harmonics), *ending])


def _overtones(clock: np.ndarray, harmonics: int) -> tuple[np.ndarray, np.ndarray]:
    speeds = np.arange(2, harmonics + 1, dtype=clock.dtype)[:, None]
    angles = np.arctan2(clock[SINE], clock[COSINE]) * speeds
    return np.sin(angles) / speeds, np.cos(angles) / speeds
