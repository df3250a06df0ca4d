"""Two bounds on the optimum under a monitor, by backward recursion on a grid of beliefs.

Lower: a week's wear and reading lead from a node to a belief between nodes. The value is concave there, so the mixture
of the nodes' values is below it, and by induction so is every value of the recursion.

Upper: a plan that keeps a node in place of the belief, and after each reading moves to the best node nearby. Its cost
from each node and hidden condition follows exactly. It is a policy, so it cannot beat the optimum. A node's face is
just what the true belief holds possible, so the plan never counts on an action that would have no effect.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baselines.kinds.gearbox.planning.grid import Grid, Knots, Mixture, locate, new_grid, next_faces, possible, sizes_of
from baselines.kinds.gearbox.planning.plan import (
    Crews,
    GearboxPlan,
    begin_week,
    blank_plan,
    settle_condition,
    settle_failures,
    write_costs_beside,
)
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import expected
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import AS_NEW, Model, reading_count

#: By week and node: the lower bound, less that of a new turbine. Such differences fit in single precision.
ValueTable = NDArray[np.float32]


class Steps(NamedTuple):
    """Where a week of running leads from each node."""

    beliefs: Floats
    #: By node, reading and condition: the chance of surviving into that condition with that reading.
    outcomes: Floats
    #: By node, reading and corner: the same as a mixture of nodes.
    corners: NDArray[np.uint32]
    shares: Floats
    #: The length of a tuple is part of its type, so the compiler unrolls the loops over these.
    conditions: tuple[int, ...]


class Workspace(NamedTuple):
    aged: Floats
    weights: Floats
    mixture: Mixture

    @classmethod
    def of(cls, model: Model) -> "Workspace":
        aged, weights, shares, tails = np.empty((4, len(model.transitions)))
        return cls(aged, weights, Mixture(np.empty(len(aged), np.int64), shares, tails))


class Bracket(NamedTuple):
    knots: Knots
    grid: Grid
    steps: Steps
    plan: GearboxPlan
    table: ValueTable
    low: float
    high: float


def lay_out(model: Model, knots: Knots) -> tuple[Grid, Steps]:
    conditions = len(model.transitions)
    grid, beliefs = new_grid(conditions, knots)
    outcomes = (beliefs @ model.transitions[:, :conditions])[:, None] * model.chances.T
    corners = np.zeros(outcomes.shape, np.uint32)
    shares = np.zeros(outcomes.shape)
    steps = Steps(beliefs, np.ascontiguousarray(outcomes), corners, shares, tuple(range(conditions)))
    faces = np.repeat([next_faces(model, face) for face in knots], sizes_of(knots), axis=0)
    _locate_outcomes(grid, steps, faces, Workspace.of(model))
    return grid, steps


def bracket_on(model: Model, weather: Floats, knots: Knots, crews: Crews | None = None) -> Bracket:
    grid, steps = lay_out(model, knots)
    lower, upper = (blank_plan(model, weather, crews) for _ in range(2))
    nodes, conditions = steps.beliefs.shape
    table = np.zeros((model.weeks + 1, nodes), np.float32)
    _solve_both(
        model, steps, lower, upper, table, np.zeros((2, nodes)), np.zeros((2, nodes, conditions)), np.empty(conditions)
    )
    low = float(lower.known[0, AS_NEW])
    high = float(upper.known[0, AS_NEW])
    return Bracket(knots, grid, steps, lower, table, low, max(low, high))


def lower_bound_on(
    model: Model, steps: Steps, weather: Floats, crews: Crews | None = None
) -> tuple[GearboxPlan, ValueTable]:
    """The lower bound alone, on a grid that is already laid out."""
    plan = blank_plan(model, weather, crews)
    nodes = len(steps.beliefs)
    table = np.zeros((model.weeks + 1, nodes), np.float32)
    solve_lower(model, steps, plan, table, np.zeros((2, nodes)))
    return plan, table


def costs_ahead(model: Model, grid: Grid, plan: GearboxPlan, table: ValueTable, weeks: Ints, beliefs: Floats) -> Floats:
    costs = np.empty((len(beliefs), len(model.transitions) + 1))
    _write_all_costs(model, grid, plan, table, weeks, beliefs, Workspace.of(model), costs)
    return costs


@kernel
def _locate_outcomes(grid: Grid, steps: Steps, faces: Ints, space: Workspace) -> None:
    for node in range(len(faces)):
        for reading in range(faces.shape[1]):
            face = faces[node, reading]
            weights = steps.outcomes[node, reading]
            if face == 0:
                continue
            can_come = possible(weights) != 0
            if not can_come:  # It can from within the face, so the plan needs somewhere to go all the same.
                weights = space.weights
                for condition in range(len(weights)):
                    weights[condition] = face >> condition & 1
            count = locate(grid, face, weights, space.mixture)
            for corner in range(len(weights)):
                steps.corners[node, reading, corner] = space.mixture.nodes[min(corner, count - 1)]
                steps.shares[node, reading, corner] = (
                    space.mixture.shares[corner] if can_come and corner < count else 0.0
                )


@kernel
def _solve_both(
    model: Model,
    steps: Steps,
    lower: GearboxPlan,
    upper: GearboxPlan,
    table: ValueTable,
    values: Floats,
    costs: Floats,
    spare: Floats,
) -> None:
    """`values` and `costs` hold this week's bounds and the next week's, by turns. The plan's costs are by condition."""
    conditions = len(steps.conditions)
    for week in range(model.weeks - 1, -1, -1):
        now = costs[week % 2]
        later = costs[1 - week % 2]
        begin_week(model, upper, week)
        for node in range(conditions):
            _run_plan(model, steps, upper.failing[week], node, later, spare, now[node])
            settle_condition(model, upper, week, node, now[node, node])
            now[node, node] = upper.known[week, node]
        settle_failures(model, upper, week)

        running = values[week % 2]
        _run_lower(model, steps, lower, week, values[1 - week % 2], running)
        for node in range(conditions, len(running)):
            belief = steps.beliefs[node]
            repair = upper.repair[week]
            inspection = model.inspection_cost + _dot(steps, belief, upper.known[week])
            # Where even the lower bound on running is dearer than stopping, the plan stops.
            if running[node] < min(repair, inspection):
                _run_plan(model, steps, upper.failing[week], node, later, spare, now[node])
                if _dot(steps, belief, now[node]) <= min(repair, inspection):
                    continue
            for condition in range(conditions):
                now[node, condition] = (
                    repair if repair <= inspection else model.inspection_cost + upper.known[week, condition]
                )
        _stop_lower(model, steps, lower, week, running, table[week])


@kernel
def solve_lower(model: Model, steps: Steps, plan: GearboxPlan, table: ValueTable, values: Floats) -> None:
    """Fill in the rows of the table before its last, whose values are given."""
    for week in range(len(table) - 2, -1, -1):
        _run_lower(model, steps, plan, week, values[1 - week % 2], values[week % 2])
        _stop_lower(model, steps, plan, week, values[week % 2], table[week])


@kernel
def _run_lower(model: Model, steps: Steps, plan: GearboxPlan, week: int, later: Floats, running: Floats) -> None:
    """Write the lower bound on action 0 at each node, and fill in the plan's week."""
    begin_week(model, plan, week)
    for node in range(len(running)):
        cost = _dot(steps, steps.beliefs[node], plan.failing[week])
        for reading in range(reading_count(model)):
            branch = 0.0
            for corner in range(len(steps.conditions)):
                branch += steps.shares[node, reading, corner] * later[steps.corners[node, reading, corner]]
            cost += branch
        running[node] = cost
    for condition in range(len(steps.conditions)):
        settle_condition(model, plan, week, condition, running[condition])
    settle_failures(model, plan, week)


@kernel
def _stop_lower(model: Model, steps: Steps, plan: GearboxPlan, week: int, values: Floats, row: ValueTable) -> None:
    """Turn the costs of action 0 into values, and keep them in a row of the table."""
    known = plan.known[week]
    repair = plan.repair[week]
    for node in range(len(values)):
        if node < len(known):
            values[node] = known[node]
        else:
            values[node] = min(values[node], repair, model.inspection_cost + _dot(steps, steps.beliefs[node], known))
        row[node] = values[node] - known[AS_NEW]


@kernel
def _run_plan(
    model: Model, steps: Steps, failing: Floats, node: int, later: Floats, after: Floats, costs: Floats
) -> None:
    """Write the plan's cost in each condition, if it runs for a week from a node."""
    conditions = len(steps.conditions)
    for condition in range(conditions):
        after[condition] = 0.0
    for reading in range(reading_count(model)):
        best = steps.corners[node, reading, 0]
        least = np.inf
        for corner in range(conditions):
            nearby = steps.corners[node, reading, corner]
            cost = _dot(steps, steps.outcomes[node, reading], later[nearby])
            best = nearby if cost < least else best
            least = min(cost, least)
        for condition in range(conditions):
            after[condition] += model.chances[condition, reading] * later[best, condition]
    for condition in range(conditions):
        costs[condition] = failing[condition] + _dot(steps, after, model.transitions[condition])


@kernel
def _dot(steps: Steps, first: Floats, second: Floats) -> float:
    total = first[0] * second[0]
    for condition in range(1, len(steps.conditions)):
        total += first[condition] * second[condition]
    return total


@kernel
def lower_bound(
    grid: Grid, plan: GearboxPlan, table: ValueTable, week: int, weights: Floats, space: Workspace
) -> float:
    """The lower bound at a belief. Weights that sum to less than 1 get that share of it."""
    held = possible(weights)
    if held & (held - 1) == 0:
        return expected(weights, plan.known[week])
    value = 0.0
    for corner in range(locate(grid, held, weights, space.mixture)):
        value += space.mixture.shares[corner] * (plan.known[week, AS_NEW] + table[week, space.mixture.nodes[corner]])
    return value


@kernel
def write_costs_ahead(
    model: Model,
    grid: Grid,
    plan: GearboxPlan,
    table: ValueTable,
    week: int,
    belief: Floats,
    space: Workspace,
    costs: Floats,
) -> None:
    """The cost of each action, looking one step ahead to the lower bound."""
    running = expected(belief, plan.failing[week])
    for after in range(len(belief)):
        space.aged[after] = expected(belief, model.transitions[:, after])
    for reading in range(reading_count(model)):
        for after in range(len(belief)):
            space.weights[after] = space.aged[after] * model.chances[after, reading]
        running += lower_bound(grid, plan, table, week + 1, space.weights, space)
    write_costs_beside(running, model, plan, week, belief, costs)


@kernel
def _write_all_costs(
    model: Model,
    grid: Grid,
    plan: GearboxPlan,
    table: ValueTable,
    weeks: Ints,
    beliefs: Floats,
    space: Workspace,
    costs: Floats,
) -> None:
    for row in range(len(weeks)):
        write_costs_ahead(model, grid, plan, table, weeks[row], beliefs[row], space, costs[row])
