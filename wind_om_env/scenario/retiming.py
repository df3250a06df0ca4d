"""Mean times to failure, and the matrix that has given ones.

With Q the wear among the conditions, N = (I − Q)⁻¹ holds the mean weeks spent in each condition before failure. To
multiply a row's chances of leaving by a factor divides its column of N by that factor. So both times are linear in how
much the first condition, and all the others, are slowed.
"""

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.weather.record import WEEKS_PER_YEAR

_ROUNDING = 1e-9


def weeks_to_failure(transitions: Floats) -> Floats:
    """From each condition, with no maintenance and the week of the failure included. Infinite if it may never fail."""
    return _weeks_in_each(transitions).sum(axis=1)


def failure_shares(transitions: Floats) -> Floats:
    """The share of each mode in the failures of new turbines that get no maintenance."""
    weeks = _weeks_in_each(transitions)[0]
    hazards = transitions[:, len(transitions) :]
    shares = (weeks if np.isfinite(weeks).all() else np.ones(len(weeks))) @ hazards
    return shares / (shares.sum() or 1)


def _weeks_in_each(transitions: Floats) -> Floats:
    size = len(transitions)
    wear = transitions[:, :size]
    hazards = transitions[:, size:].sum(axis=1)
    reaches = np.linalg.matrix_power((wear > 0) + np.eye(size), size) > 0
    must_fail = ~(reaches & ~(reaches & (hazards > 0)).any(axis=1)).any(axis=1)
    # Leaving is summed from its parts: one less the chance of staying would lose the digits of slow wear.
    generator = -wear
    np.fill_diagonal(generator, _leaving(transitions))
    weeks = np.full((size, size), np.inf)
    weeks[must_fail] = 0
    weeks[np.ix_(must_fail, must_fail)] = np.linalg.inv(generator[np.ix_(must_fail, must_fail)])
    return weeks


def _leaving(transitions: Floats) -> Floats:
    return np.where(np.eye(len(transitions), transitions.shape[1]) > 0, 0, transitions).sum(axis=1)


def retimed(transitions: Floats, mean_life_years: float | None, warning_weeks: float | None) -> Floats:
    """A figure that is None stays as the matrix has it. Raises a `ValueError` that says what can be had."""
    weeks = _weeks_in_each(transitions)
    leaving = _leaving(transitions)
    if not np.isfinite(weeks[:2]).all():
        key = "mean_life_years" if mean_life_years else "warning_weeks"
        raise ValueError(f"{key} cannot be set, since under these transitions a turbine may never fail; change them")
    life = weeks[0].sum() if mean_life_years is None else mean_life_years * WEEKS_PER_YEAR
    warning = weeks[1].sum() if warning_weeks is None else warning_weeks

    new = weeks[0, 0]
    worn = weeks[0, 1:].sum()
    recovering = weeks[1, 0] / new
    worn_until_new = weeks[1, 1:].sum() - recovering * worn
    slow_others = (warning - recovering * life) / worn_until_new
    slow_first = (life - worn * slow_others) / new

    # No chance of leaving can pass 1.
    least_first = leaving[0]
    least_others = leaving[1:].max()
    if slow_first < least_first * (1 - _ROUNDING) or slow_others < least_others * (1 - _ROUNDING):
        shortest = new * least_first + worn * least_others
        if life < shortest:
            raise ValueError(
                f"mean_life_years is {life / WEEKS_PER_YEAR:.4g}; these transitions allow no less than "
                f"{shortest / WEEKS_PER_YEAR:.4g}"
            )
        most_others = (life - new * least_first) / worn if worn else np.inf
        low, high = (worn_until_new * slow + recovering * life for slow in (least_others, most_others))
        raise ValueError(
            f"warning_weeks is {warning:.4g}{' in transitions' if warning_weeks is None else ''}; "
            f"with mean_life_years of {life / WEEKS_PER_YEAR:.4g} it can be "
            f"from {low:.4g} to {high:.4g}, so set it within that, or change both"
        )
    changed = transitions / np.array([slow_first] + [slow_others] * (len(transitions) - 1))[:, None]
    np.fill_diagonal(changed, np.maximum(1 - _leaving(changed), 0))
    return np.minimum(changed, 1)
