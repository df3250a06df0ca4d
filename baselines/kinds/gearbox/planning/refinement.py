"""Choosing the grid: solve on a coarse one, see where its error lies, and move the knots there.

Interpolating over a cell of width h loses about h² times the curvature of the value, at each visit. So cells are made
to share alike the cube root of visits × curvature × h². This only chooses knots: the bounds hold on any grid.
"""

from math import prod

import numpy as np

from baselines.kinds.gearbox.planning.bracket import Bracket, bracket_on
from baselines.kinds.gearbox.planning.grid import Knots, reachable_faces, sizes_of
from baselines.kinds.gearbox.planning.plan import Crews
from wind_om_env.arrays import Floats
from wind_om_env.model.parameters import AS_NEW, Model

#: The width to reach, as a share of the cost, by the number of conditions.
_WIDTHS = {2: 2e-5, 3: 9.5e-5, 4: 1e-3, 5: 2e-3, 6: 4e-3}
_FIRST_NODES = 150
#: Past so many nodes, this width will do.
_MANY_NODES = 5000
_FAIR_WIDTH = 5e-4
_LEAST_GROWTH = 2
_MOST_GROWTH = 4.5
_MOST_ROUNDS = 9
_FEWEST_CELLS = 3
_MOST_CELLS = 2000
#: Of the table, and of nodes × weeks × readings × conditions, which is what takes the time.
MOST_ENTRIES = 80_000_000
_MOST_WORK = 1_600_000_000
_MOST_NODES = 100_000
#: Where each episode draws its own years, and so needs a table of its own.
COARSE_ENTRIES = 600_000
_EVEN_SHARE = 0.1
_VISITING_WEEKS = 150
_SAMPLED_WEEKS = 53


def tight_bracket(
    model: Model, weather: Floats, crews: Crews | None = None, most_entries: int = MOST_ENTRIES
) -> Bracket:
    conditions = len(model.transitions)
    most = min(most_entries // model.weeks, _MOST_WORK // (model.weeks * model.chances.size), _MOST_NODES)
    bracket = bracket_on(model, weather, first_knots(model, min(_FIRST_NODES, most)), crews)
    for _ in range(_MOST_ROUNDS):
        nodes = len(bracket.steps.beliefs)
        width = max(_WIDTHS[conditions], _FAIR_WIDTH * (nodes > _MANY_NODES))
        too_wide = (bracket.high - bracket.low) / (width * bracket.high or 1)
        if too_wide <= 1 or nodes > most / 2:
            break
        growth = min(_LEAST_GROWTH * too_wide ** ((conditions - 1) / 2), _MOST_GROWTH)
        knots = _better_knots(model, bracket, most if nodes * growth > most / 2 else nodes * growth)
        del bracket  # Its table need not stand beside the next.
        bracket = bracket_on(model, weather, knots, crews)
    return bracket


def first_knots(model: Model, nodes: int) -> Knots:
    """Knots at (i/n)² lie thickest at small chances, which is where decisions turn."""
    cells = max(int(nodes ** (1 / (len(model.transitions) - 1))) - 1, _FEWEST_CELLS)
    return {face: [np.linspace(0, 1, cells + 1) ** 2] * (face.bit_count() - 1) for face in reachable_faces(model)}


def _better_knots(model: Model, bracket: Bracket, nodes: float) -> Knots:
    weeks = np.linspace(0, model.weeks - 1, min(_SAMPLED_WEEKS, model.weeks)).astype(int)
    values = bracket.table[weeks].astype(float)
    ends = np.cumsum(sizes_of(bracket.knots))[:-1]
    by_face = (np.split(each, ends) for each in (values.mean(axis=0), _visits(model, bracket, weeks, values)))
    needs = {
        face: [_needs(axes, index, value, visits) for index in range(len(axes))]
        for (face, axes), value, visits in zip(bracket.knots.items(), *by_face, strict=True)
    }
    # A coordinate with n cells has an error of (its need)³ / n², and all coordinates are to have the same.
    weights = {face: np.array([need.sum() ** 1.5 for need in each]) for face, each in needs.items()}
    largest = max(each.max(initial=0) for each in weights.values()) or 1
    cells: dict[int, np.ndarray] = {}
    for scale in np.geomspace(1, _MOST_CELLS, 150):
        more = {face: np.maximum(scale * each / largest, _FEWEST_CELLS).astype(int) for face, each in weights.items()}
        if cells and sum(prod((each + 1).tolist()) for each in more.values()) > nodes:
            break
        cells = more
    return {face: list(map(_shared_out, axes, needs[face], cells[face])) for face, axes in bracket.knots.items()}


def _needs(axes: list[Floats], index: int, values: Floats, visits: Floats) -> Floats:
    """For each cell of one coordinate, the cube root of its error."""
    shape = [len(axis) for axis in axes]
    widths = np.diff(axes[index])
    values, visits = (
        np.moveaxis(each.reshape(shape), index, -1).reshape(-1, shape[index]) for each in (values, visits)
    )
    inner = np.abs(np.diff(np.diff(values) / widths)) / (widths[1:] + widths[:-1])
    curvature = np.pad(inner, ((0, 0), (1, 1)), mode="edge")
    errors = ((curvature[:, 1:] + curvature[:, :-1]) * (visits[:, 1:] + visits[:, :-1])).sum(axis=0) * widths**2
    return np.cbrt(errors)


def _shared_out(axis: Floats, needs: Floats, cells: int) -> Floats:
    # Some knots go everywhere, since other policies meet other beliefs.
    shares = _EVEN_SHARE * np.diff(np.sqrt(axis)) + needs / (needs.sum() or 1)
    knots = np.interp(np.linspace(0, shares.sum(), cells + 1), np.append(0, shares.cumsum()), np.sqrt(axis)) ** 2
    return np.unique(np.append(knots[:-1], 1))


def _visits(model: Model, bracket: Bracket, weeks: np.ndarray, values: Floats) -> Floats:
    """Roughly how often the bound's own policy comes to each node. Jobs are taken to be over at once."""
    plan = bracket.plan
    steps = bracket.steps
    conditions = len(model.transitions)
    known = plan.known[weeks]
    repair = plan.repair[weeks, None]
    inspection = model.inspection_cost + known @ steps.beliefs.T
    stops = values + known[:, [AS_NEW]] >= np.minimum(inspection, repair) - 1e-6 * np.abs(values)
    stops[:, AS_NEW] = False
    inspects = (stops & (inspection < repair)).mean(axis=0)
    running = 1 - stops.mean(axis=0)
    repaired_to = np.bincount(plan.job[weeks, 1 - conditions :].argmin(axis=1), minlength=conditions) / len(weeks)

    corners = steps.corners.ravel().astype(np.intp)
    shares = steps.shares.reshape(len(running), -1)
    mass = np.eye(1, len(running), AS_NEW)[0]
    visits = np.zeros(len(running))
    for _ in range(min(_VISITING_WEEKS, model.weeks)):
        after = np.bincount(corners, (shares * (mass * running)[:, None]).ravel(), len(running))
        visits += after
        after[:conditions] += (mass * inspects) @ steps.beliefs + mass @ (1 - running - inspects) * repaired_to
        after[AS_NEW] += max(1 - after.sum(), 0)
        mass = after
    return visits
