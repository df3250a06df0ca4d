"""A triangulated grid of beliefs (Lovejoy 1991), with one block of nodes for each set of possible conditions.

The value of a belief is concave among the beliefs that hold the same conditions possible: a face of the simplex. Across
faces it need not be. A turbine that is almost surely new may be repaired, one known to be new may not, and where
standing still is cheap such a repair pays. So each face has nodes of its own, its border included, and a value there
is the limit from within. A known condition is a face with one node.

Within a face, a belief has a coordinate for each condition but the best: the chance of being at least so worn, given
that it is at least as worn as the condition before. The belief is linear in each, and each has knots of its own.
"""

from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import Model

#: For each face, the rising knots of each coordinate, from 0 to 1. A face is a number whose bits are its conditions.
Knots: TypeAlias = dict[int, list[Floats]]


class Grid(NamedTuple):
    """Nodes 0 to M − 1 are the known conditions."""

    #: By set of conditions: the smallest face that holds it, and that face's first node.
    faces: Ints
    first_nodes: Ints
    #: By face and condition: where its coordinate's knots begin, how many cells they make, and the step between nodes.
    starts: Ints
    cells: Ints
    strides: Ints
    knots: Floats


def members(face: int, conditions: int) -> list[int]:
    return [condition for condition in range(conditions) if face >> condition & 1]


def next_faces(model: Model, face: int) -> list[int]:
    """For each reading, the conditions that are possible a week later. 0: the reading cannot come."""
    conditions = len(model.transitions)
    reached: Any = model.transitions[members(face, conditions), :conditions].any(axis=0)
    return ((1 << np.arange(conditions)) @ (reached[:, None] & (model.chances > 0))).tolist()


def reachable_faces(model: Model) -> list[int]:
    """The known conditions first, then the whole simplex and all that readings lead to."""
    conditions = len(model.transitions)
    faces = [*(1 << condition for condition in range(conditions)), (1 << conditions) - 1]
    for face in faces:
        faces.extend(dict.fromkeys(after for after in next_faces(model, face) if after and after not in faces))
    return faces


def sizes_of(knots: Knots) -> list[int]:
    """The number of nodes in each face."""
    return [prod(map(len, axes)) for axes in knots.values()]


def new_grid(conditions: int, knots: Knots) -> tuple[Grid, Floats]:
    """The grid, and the belief at each node."""
    starts, cells, strides = np.zeros((3, 1 << conditions, conditions), np.int64)
    blocks = []
    every_knot = list[float]()
    for face, axes in knots.items():
        held = members(face, conditions)
        tails = np.ones((1, 1))
        for index, (condition, axis) in enumerate(zip(held[1:], axes, strict=True)):
            starts[face, condition] = len(every_knot)
            cells[face, condition] = len(axis) - 1
            strides[face, condition] = prod(map(len, axes[index + 1 :]))
            every_knot += axis.tolist()
            tails = np.column_stack([tails.repeat(len(axis), axis=0), np.outer(tails[:, -1], axis).ravel()])
        blocks.append(np.zeros((len(tails), conditions)))
        blocks[-1][:, held] = np.abs(np.diff(tails, append=0))
    firsts = dict(zip(knots, np.cumsum([0, *sizes_of(knots)]), strict=False))
    faces = [min((face for face in knots if face & held == held), key=int.bit_count) for held in range(1 << conditions)]
    first_nodes = np.array([firsts[face] for face in faces])
    return Grid(np.array(faces), first_nodes, starts, cells, strides, np.array(every_knot)), np.concatenate(blocks)


@kernel
def possible(weights: Floats) -> int:
    held = 0
    for condition in range(len(weights)):
        held |= (weights[condition] > 0) << condition
    return held


class Mixture(NamedTuple):
    """Room for a mixture of nodes. `tails` is each one's part of the weight that is at least so worn."""

    nodes: Ints
    shares: Floats
    tails: Floats


@kernel
def locate(grid: Grid, held: int, weights: Floats, mixture: Mixture) -> int:
    """Write some weights of the conditions in `held` as a mixture of nodes. Returns how many nodes it takes.

    Coordinate by coordinate, whole nodes move to the upper knot of the cell and one is split, until the mean is right.
    """
    face = grid.faces[held]
    (nodes, shares, tails) = mixture
    tail = _weight_from(weights, 0)
    nodes[0] = grid.first_nodes[held]
    shares[0] = tail
    tails[0] = tail
    count = 1
    for condition in range(1, len(weights)):
        if grid.cells[face, condition] == 0:
            continue
        worse = _weight_from(weights, condition)
        start = grid.starts[face, condition]
        stride = grid.strides[face, condition]
        cell = _cell_of(worse / tail if worse > 0 else 0.0, grid.knots, start, grid.cells[face, condition])
        low = grid.knots[start + cell]
        high = grid.knots[start + cell + 1]
        to_move = (worse - low * tail) / (high - low)
        for place in range(count):
            nodes[place] += cell * stride
            if to_move >= tails[place]:
                to_move -= tails[place]
                nodes[place] += stride
                tails[place] *= high
                continue
            if to_move > 0:
                moved = shares[place] * to_move / tails[place]
                nodes[count] = nodes[place] + stride
                shares[count] = moved
                tails[count] = to_move * high
                shares[place] -= moved
                tails[place] -= to_move
                to_move = -1.0
                count = count + 1
            tails[place] *= low
        tail = worse
    return count


@kernel
def _weight_from(weights: Floats, first: int) -> float:
    total = 0.0
    for condition in range(len(weights) - 1, first - 1, -1):
        total += weights[condition]
    return total


@kernel
def _cell_of(position: float, knots: Floats, start: int, cells: int) -> int:
    cell = 0
    while cells > 1:
        half = cells // 2
        cell += half * (knots[start + cell + half] <= position)
        cells -= half
    return cell
