"""Expectations over joint conditions, taken one component at a time. No joint matrix is ever built."""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.compiled import kernel
from wind_om_env.whole.plant import Plant, quiet_chances

#: So many weeks are worked on side by side, which makes the innermost loops long enough to vectorise. A power of 2.
BLOCK = 8


class Joint(NamedTuple):
    #: By failure and joint condition: the chance that it is the one that counts, and the joint condition after it.
    hazards: Floats
    after_failure: Ints
    #: The share of revenue that each joint condition loses.
    shortfall: Floats
    #: As `quiet_chances` gives them.
    quiet: Floats
    #: The stages of a turbine that runs: no visit on its way, then each visit with 0, 1 … weeks until it is ready.
    visit_of_stage: Ints
    wait_of_stage: Ints
    first_stage: Ints


def joint_of(plant: Plant) -> Joint:
    digits = plant.digits.T
    owners = plant.failures["part"]
    parts = np.arange(len(plant.parts))[:, None]
    surviving = np.vstack([np.ones(digits.shape[1]), np.cumprod(plant.wear.sum(axis=2)[parts, digits], axis=0)])
    changes = (plant.failures["to"][:, None] - digits[owners]) * plant.parts["stride"][owners, None]
    counts = plant.visits["lead_weeks"] + 1
    return Joint(
        np.ascontiguousarray(np.take_along_axis(plant.hazards, digits[owners], axis=1) * surviving[owners]),
        np.ascontiguousarray(np.arange(digits.shape[1]) + changes),
        1 - plant.output[parts, digits].prod(axis=0),
        quiet_chances(plant.wear, plant.alarms, plant.service_weeks),
        np.append(-1, np.repeat(np.arange(len(counts)), counts)),
        np.concatenate([[0], *map(np.arange, counts)]).astype(np.int64),
        1 + np.cumsum(counts) - counts,
    )


@kernel
def transform(parts: Records, matrices: Floats, values: Floats, width: int, is_forward: bool) -> None:
    """Apply each component's triangular matrix in place, to `width` numbers for each joint condition.

    Backward, values become their expectations. Forward, chances move on.
    """
    for part in range(len(parts)):
        size = parts[part].conditions
        inner = parts[part].stride * width
        matrix = matrices[part]
        if size == 3:  # The usual size, in one pass, is twice as fast.
            _transform_three(matrix, values[: parts[0].conditions * parts[0].stride * width], inner, is_forward)
            continue
        for start in range(0, parts[0].conditions * parts[0].stride * width, size * inner):
            for turn in range(size):
                row = size - 1 - turn if is_forward else turn
                target = values[start + row * inner : start + (row + 1) * inner]
                for at in range(len(target)):
                    target[at] *= matrix[row, row]
                for other in range(0 if is_forward else row + 1, row if is_forward else size):
                    source = values[start + other * inner :]
                    weight = matrix[min(row, other), max(row, other)]
                    for at in range(len(target)):
                        target[at] += weight * source[at]


@kernel
def _transform_three(matrix: Floats, values: Floats, inner: int, is_forward: bool) -> None:
    """Going forward is the same sum, with the conditions in reverse."""
    first, last = (2, 0) if is_forward else (0, 2)
    own = matrix[first, first]
    middle = matrix[1, 1]
    end = matrix[last, last]
    near = matrix[first // 2, first // 2 + 1]
    far = matrix[0, 2]
    onward = matrix[last // 2, last // 2 + 1]
    for start in range(0, len(values), 3 * inner):
        # Unsigned places need no check for a count from the end.
        one = np.uint64(start + first * inner)
        two = np.uint64(start + inner)
        three = np.uint64(start + last * inner)
        for at in range(np.uint64(inner)):
            a = values[one + at]
            b = values[two + at]
            c = values[three + at]
            values[one + at] = own * a + near * b + far * c
            values[two + at] = middle * b + onward * c
            values[three + at] = end * c


@kernel
def fill(values: Floats, value: float) -> None:
    for at in range(len(values)):
        values[at] = value
