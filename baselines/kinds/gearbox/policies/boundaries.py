"""The decision boundaries of Table 2, and step 4 of Algorithm 1, which applies them.

With C_l the relative cost of failure l, C_PM that of the best repair and C_OB(π) = c + Σ_i π_i b(e_i), each test of
step 4 is linear in the belief π:

    repair beats no action      Σ_l (C_l − C_PM) H_l(π) − g > 0
    repair beats inspection     C_OB(π) − C_PM > 0
    inspection beats no action  Σ_l (C_l − C_OB(π)) H_l(π) + R(π) Σ_i b(e_i) (π'_i − π_i) − g ≥ 0

So a boundary is the M values of its left side at the known conditions.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.average_cost import AverageCost, JobTerms
from wind_om_env.model.parameters import NO_ACTION, Model


class Boundaries(NamedTuple):
    """The boundaries of one week, or of a batch if each field has a leading axis."""

    best_repair: Ints
    repair_over_none: Floats
    repair_over_inspection: Floats
    inspection_over_none: Floats


def boundaries_of(model: Model, jobs: JobTerms, average: AverageCost) -> Boundaries:
    gain, bias = average
    wear, hazards = np.split(model.transitions, [len(bias)], axis=1)
    failure_costs, repair_costs = np.split(jobs.relative_cost(gain), [hazards.shape[1]])
    repair_costs = repair_costs + bias[:-1]
    failing = hazards @ failure_costs - gain
    hazard = hazards.sum(axis=1)
    repair = repair_costs.min()
    return Boundaries(
        best_repair=np.asarray(repair_costs.argmin() + 1),
        repair_over_none=failing - hazard * repair,
        repair_over_inspection=model.inspection_cost + bias - repair,
        inspection_over_none=failing - hazard * model.inspection_cost + wear @ bias - bias,
    )


def apply_rules(boundaries: Boundaries, beliefs: Floats) -> Ints:
    """At a known condition only the first test counts: there is nothing to inspect."""
    over_none, over_inspection, inspection_over_none = (
        np.einsum("...i,...i", side, beliefs) for side in boundaries[1:]
    )
    known = np.count_nonzero(beliefs, axis=1) == 1
    inspect = beliefs.shape[1]
    if_worth_repairing = np.where(known | (over_inspection > 0), boundaries.best_repair, inspect)
    otherwise = np.where(known | (inspection_over_none < 0), NO_ACTION, inspect)
    return np.where(over_none > 0, if_worth_repairing, otherwise)
