"""A network's view of observations, with a column for each."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from wind_om_env.model.fields import CLOCK, fields_of, whole_fields
from wind_om_env.model.observation import CLOCK_SIZE, COSINE, LIFE_LEFT, SINE, YEAR_LEFT

#: From observations, the probabilities that they begin with, and the harmonics of the season.
Features = Callable[..., np.ndarray]
_USUAL_FORECAST = 0.3
_LEAST_CHANCE = 1e-3


def belief_features(
    observations: np.ndarray, conditions: int, harmonics: int, stretch: float | None = None
) -> np.ndarray:
    """Those of `BeliefFeatures`."""
    belief, rest = np.split(np.ascontiguousarray(observations.T), [conditions])
    past = np.square(1 - rest[YEAR_LEFT])
    forecast = stretched(rest[CLOCK_SIZE:], stretch)
    return np.vstack([2 * np.sqrt(belief) - 1, rest[:LIFE_LEFT], past * past, forecast, *_overtones(rest, harmonics)])


def family_features(
    observations: np.ndarray,
    conditions: int,
    harmonics: int,
    stretch: float | None = None,
    standard: Mapping[str, Any] | None = None,
) -> np.ndarray:
    """Those of `FamilyFeatures`."""
    if standard is None:
        return belief_features(observations, conditions, harmonics, stretch)
    fields = fields_of({"belief": conditions} | CLOCK)
    centres, spreads = (np.array(standard[key], observations.dtype)[:, None] for key in ("centres", "spreads"))
    rest = (observations.T[standard["columns"]] - centres) / spreads
    # A member's wear and costs are shown by their logarithms, so beside the belief's a product becomes a sum.
    logs = 1 + np.log10(observations.T[fields["belief"]][1:] + _LEAST_CHANCE) * (2 / 3)
    return np.vstack([belief_features(observations[:, : fields["year_left"].stop], conditions, harmonics), logs, rest])


def stretched(forecast: Any, stretch: float | None) -> Any:
    return forecast if stretch is None else stretch * (forecast - _USUAL_FORECAST)


def feature_options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What the settings of a run say of its features."""
    return {"harmonics": 1} | {key: settings[key] for key in ("harmonics", "stretch", "standard") if key in settings}


def whole_features(observations: np.ndarray, conditions: int, harmonics: int) -> np.ndarray:
    """Those of `WholeFeatures`."""
    columns = np.ascontiguousarray(observations.T)
    fields = whole_fields(conditions, len(columns) - 2 * conditions - 1 - CLOCK_SIZE)
    beliefs, seen, since, on_site = (columns[fields[name]] for name in ("belief", "seen", "since", "on_site"))
    when = clock_features(columns[fields["season"].start :], harmonics)
    return np.vstack([2 * (np.sqrt(beliefs) - seen), seen, 2 * np.sqrt(since), on_site, when])


def clock_features(clock: np.ndarray, harmonics: int) -> np.ndarray:
    """The season with its overtones, and the nearness of the end."""
    left = clock[LIFE_LEFT]
    ending = [left, np.exp(-6 * left), np.exp(-20 * left), np.square(1 - clock[YEAR_LEFT])]
    return np.vstack([clock[:LIFE_LEFT], *_overtones(clock, harmonics), *ending])


def _overtones(clock: np.ndarray, harmonics: int) -> tuple[np.ndarray, np.ndarray]:
    speeds = np.arange(2, harmonics + 1, dtype=clock.dtype)[:, None]
    angles = np.arctan2(clock[SINE], clock[COSINE]) * speeds
    return np.sin(angles) / speeds, np.cos(angles) / speeds
