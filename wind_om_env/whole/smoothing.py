"""A smoothed cost with the same mean as the real one, for the expected reward.

Each week is charged the chance of a failure or an alarm times all that it would commit to, and a call its mean wait for
weather. What then really happens is not charged again.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.model.belief import expected
from wind_om_env.model.compiled import kernel
from wind_om_env.whole.plant import NO_VISIT, Plant, aftermath


class Means(NamedTuple):
    """What waiting for weather costs on average, by the week in which a visit is ready and the visit."""

    running: Floats
    standing: Floats
    #: By weeks since, component and condition last seen: the share of output.
    output: Floats
    are_wanted: bool
    #: For a turbine with no visit on its way: a failure's chance, by weeks since, failure and condition last seen; and
    #: all that it commits to, by week and failure.
    hazards: Floats
    losses: Floats


def means_of(plant: Plant, are_wanted: bool) -> Means:
    running, standing = np.zeros((2, plant.weeks + 1, len(plant.visits)))
    for week in reversed(range(plant.weeks)):
        waiting = plant.calendar["discount"][week] * plant.visits["waiting_cost"]
        running[week] = plant.blocked[week] * (waiting + running[week + 1])
        standing[week] = plant.blocked[week] * (waiting + plant.calendar["revenue"][week] + standing[week + 1])
    output = (plant.beliefs * plant.output[:, None]).sum(axis=-1)
    hazards = (plant.beliefs[:, plant.failures["part"]] * plant.hazards[:, None]).sum(axis=-1)
    losses = np.zeros((plant.weeks, len(plant.failures)))
    means = Means(running, standing, output, are_wanted, np.ascontiguousarray(hazards), losses)
    if are_wanted:
        _fill_losses(plant, means)
    return means


@kernel
def _fill_losses(plant: Plant, means: Means) -> None:
    for week in range(plant.weeks):
        for failure in range(len(plant.failures)):
            means.losses[week, failure] = _loss(plant, means, failure, week, NO_VISIT, 0)


@kernel
def _loss(plant: Plant, means: Means, failure: int, week: int, visit: int, ready: int) -> float:
    then = aftermath(plant, failure, week, visit, ready)
    return then.paid + then.lost + means.standing[then.ready, then.visit]


@kernel
def mean_price_of_call(plant: Plant, means: Means, visit: int, week: int) -> float:
    ready = min(week + plant.visits[visit].lead_weeks, plant.weeks)
    return plant.calendar[week].discount * plant.visits[visit].cost + means.running[ready, visit]


@kernel
def risk_while_quiet(plant: Plant, means: Means, week: int, seen: int, since: int) -> tuple[float, float]:
    """What a failure in this week adds on average, and the chance of none."""
    risk = 0.0
    survival = 1.0
    for part in range(len(plant.parts)):
        failing = 0.0
        for failure in range(plant.parts[part].first_failure, plant.parts[part].end_failure):
            chance = means.hazards[since, failure, plant.digits[seen, part]]
            risk += survival * chance * means.losses[week, failure]
            failing += chance
        survival *= 1 - failing
    return risk, survival


@kernel
def risk_while_waiting(plant: Plant, means: Means, beliefs: Floats, week: int, visit: int, ready: int) -> float:
    spared = means.running[min(max(ready, week + 1), plant.weeks), visit]
    risk = 0.0
    survival = 1.0
    for part in range(len(beliefs)):
        failing = 0.0
        for failure in range(plant.parts[part].first_failure, plant.parts[part].end_failure):
            chance = expected(beliefs[part], plant.hazards[failure])
            risk += survival * chance * (_loss(plant, means, failure, week, visit, ready) - spared)
            failing += chance
        survival *= 1 - failing
    return risk
