"""Beliefs: the probability of each hidden condition, given all that has been seen."""

from typing import Any

import numpy as np

from wind_om_env.arrays import Flags, Floats, Masks
from wind_om_env.model.compiled import kernel, spare_row
from wind_om_env.model.parameters import Model

UNKNOWN = -1
_FEW_CONDITIONS = 6
SUM_TOLERANCE = 1e-5


def checked_beliefs(values: Any, conditions: int, ndim: int = 2) -> Floats:
    """A new array of one belief (`ndim=1`) or of several, each summing to 1; or an error that says why not."""
    try:
        beliefs = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"a belief must be {conditions} probabilities, not {values!r:.60}") from None
    if beliefs.ndim != ndim or beliefs.shape[-1] != conditions:
        shape = f"({conditions},)" if ndim == 1 else f"(k, {conditions})"
        raise ValueError(f"a belief has one probability per condition: expected shape {shape}, not {beliefs.shape}")
    with np.errstate(invalid="ignore", over="ignore"):
        sums = beliefs @ np.ones(conditions)
    if beliefs.size and not (beliefs.min() >= 0 and np.abs(sums - 1).max() <= SUM_TOLERANCE):
        wrong = ~((beliefs >= 0).all(axis=-1) & (np.abs(sums - 1) <= SUM_TOLERANCE))
        first = np.atleast_2d(beliefs)[np.argmax(wrong)].tolist()
        raise ValueError(f"the belief {first} is no distribution: its probabilities must be at least 0 and sum to 1")
    return beliefs / sums[..., None]


@kernel
def known_condition(belief: Floats) -> int:
    """The one condition that is possible, or UNKNOWN."""
    possible = 0
    total = 0
    for condition in range(len(belief)):
        possible += belief[condition] > 0
        total += condition * (belief[condition] > 0)
    return total if possible == 1 else UNKNOWN


@kernel
def has_effect(action: int, known: int) -> bool:
    """At a known condition, an inspection and a repair that improves nothing are no action."""
    return (known == UNKNOWN) | (action <= known)


@kernel
def effective_action(action: int, known: int) -> int:
    return action * has_effect(action, known)  # No action is 0, and a product is faster than a branch.


@kernel
def write_mask(known: int, mask: Masks) -> None:
    for action in range(len(mask)):
        mask[action] = has_effect(action, known)


def action_masks(beliefs: Floats) -> Flags:
    masks = np.empty((len(beliefs), beliefs.shape[1] + 1), dtype=np.int8)
    _write_masks(beliefs, masks)
    return masks.view(bool)


@kernel
def _write_masks(beliefs: Floats, masks: Masks) -> None:
    for row in range(len(beliefs)):
        write_mask(known_condition(beliefs[row]), masks[row])


@kernel
def reveal(belief: Floats, condition: int) -> None:
    for other in range(len(belief)):
        belief[other] = 0.0
    belief[condition] = 1.0


@kernel
def write_aged(model: Model, belief: Floats, aged: Floats) -> float:
    """Write the chance of being in each condition after a week, and return their sum."""
    conditions = len(belief)
    survival = 0.0
    if conditions <= _FEW_CONDITIONS:
        for after in range(conditions):
            weight = 0.0
            for before in range(conditions):
                weight += belief[before] * model.transitions[before, after]
            aged[after] = weight
            survival += weight
        return survival
    # The same sums in the same order, but side by side, so that none waits for its last addition.
    for after in range(conditions):
        aged[after] = 0.0
    for before in range(conditions):
        if belief[before] != 0:
            weight = belief[before]
            for after in range(conditions):
                aged[after] += weight * model.transitions[before, after]
    for after in range(conditions):
        survival += aged[after]
    return survival


@kernel
def age(model: Model, belief: Floats) -> float:
    """Move the belief through a week that the turbine survives (Eq. 2), and return the chance of surviving it."""
    conditions = len(belief)
    spare = spare_row(conditions)
    survival = write_aged(model, belief, spare)
    if survival > 0:
        for condition in range(conditions):
            belief[condition] = spare[condition] / survival
    return survival


@kernel
def observe(model: Model, belief: Floats, reading: int) -> float:
    """Move the belief by Bayes's rule, and return the chance of the reading. An impossible one changes nothing."""
    chance = 0.0
    for condition in range(len(belief)):
        chance += belief[condition] * model.chances[condition, reading]
    if chance > 0:
        for condition in range(len(belief)):
            belief[condition] = belief[condition] * model.chances[condition, reading] / chance
    return chance


@kernel
def expected(belief: Floats, values: Floats) -> float:
    total = 0.0
    for condition in range(len(belief)):
        total += belief[condition] * values[condition]
    return total
