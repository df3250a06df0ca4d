"""How long turbines last from new: in the log, and by a model."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.fitting.spells import NOTHING, Weeks
from wind_om_env.arrays import Floats
from wind_om_env.model.parameters import AS_NEW


class Survival(NamedTuple):
    """The share that has not failed, by weeks since new. A repair or the record's end censors a turbine."""

    #: By Kaplan and Meier's method, with its 95% band by Greenwood's.
    observed: Floats
    band: Floats
    #: From the model's hazards for the very turbines that were still running. Repairs pick out the worn ones, so this
    #: is the curve to set beside the observed one.
    fitted: Floats
    unmaintained: Floats


def survival_of(weeks: Weeks, hazards: Floats, transitions: Floats) -> Survival:
    """`hazards` has the model's chance of failing in each week."""
    lengths = np.diff(weeks.bounds)
    ages = np.arange(weeks.bounds[-1]) - np.repeat(weeks.bounds[:-1], lengths)
    failed = np.zeros(len(ages))
    ran = np.repeat(weeks.starts == AS_NEW, lengths)
    failed[weeks.bounds[1:] - 1] = weeks.failures != NOTHING
    ran[weeks.bounds[1:] - 1] &= weeks.failures != NOTHING
    at_risk, failures, expected = (np.bincount(ages[ran], values) for values in (None, failed[ran], hazards[ran]))
    observed, fitted = (np.append(1, np.cumprod(1 - each / at_risk)) for each in (failures, expected))
    error = observed * np.sqrt(np.append(0, np.cumsum(failures / at_risk / np.maximum(at_risk - failures, 1))))
    band = np.clip([observed - 1.96 * error, observed + 1.96 * error], 0, 1)
    unmaintained = fitted.copy()
    alive = np.eye(len(transitions))[AS_NEW]
    for age in range(1, len(unmaintained)):
        alive = alive @ transitions[:, : len(alive)]
        unmaintained[age] = alive.sum()
    return Survival(observed, band, fitted, unmaintained)
