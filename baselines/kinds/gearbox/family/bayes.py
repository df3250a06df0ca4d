"""The best that can be done in a hidden family of a few members, between proven bounds.

Every action but 0 ends at a known condition, so what is known there is the week, that condition and the members'
chances. The value is concave in those chances, and so interpolating it between the nodes of a grid gives a floor
(Lovejoy 1991). Between known conditions the belief follows one path, along which the best stop is searched for.

The ceiling is the exact cost of a policy that moves from node to node. Each node keeps what that costs under each
member, and after an event it goes on as the best of the nodes around the new chances.

Weights are never scaled to sum to 1: a value is then the chance of being there times the value of the belief.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.planning.grid import Grid, Mixture, locate, new_grid
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import UNKNOWN, effective_action, known_condition, write_aged
from wind_om_env.model.compiled import kernel, sized, spare_row
from wind_om_env.model.members import Models, model_at, models_of, write_marginal
from wind_om_env.model.parameters import AS_NEW, NO_ACTION, condition_after, failure_count, repair_job, weather_over
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.family import Family

#: By the number of members, the nodes of the grid.
_NODES = {2: 1000, 3: 1800}
#: The knots of the trial grids, and the most by which one coordinate's may outnumber the other's.
_FEW, _MORE = 5, 17
_MOST_RATIO = 12
#: After so many weeks in doubt, the floor is told the condition for nothing. That keeps the search short.
_LONGEST_RUN = 260
_ROUNDING = 1e-12


class BayesTerms(NamedTuple):
    models: Models
    #: By week: the weather, and the revenue from then to the end.
    weather: Floats
    revenue: Floats
    grid: Grid
    #: The lengths of tuples are part of their type, so kernels are compiled for so many members and conditions.
    members: tuple[int, ...]
    conditions: tuple[int, ...]


class BayesRoom(NamedTuple):
    """By member and condition, the weight that is still running; and by member, that of some event."""

    alive: Floats
    weights: Floats
    mixture: Mixture

    @classmethod
    def of(cls, terms: BayesTerms) -> "BayesRoom":
        members = len(terms.members)
        mixture = Mixture(np.zeros(members, np.int64), np.zeros(members), np.zeros(members))
        return cls(np.zeros((members, len(terms.conditions))), np.zeros(members), mixture)


class BayesBracket(NamedTuple):
    terms: BayesTerms
    #: By week, node and column: each known condition, then each job that is ready. The last axis has one entry.
    floors: Floats
    low: float
    high: float


@lru_cache(maxsize=2)
def bayes_bracket(family: Family) -> BayesBracket | None:
    """None where the proof does not hold.

    It needs the members to agree on which conditions are possible, and that to know the condition never hurts. The
    latter fails only where a repair that improves nothing would pay.
    """
    members = len(family.scenarios)
    possible = np.array([each.transitions for each in family.scenarios])[..., : len(family.conditions)] > 0
    if members not in _NODES or (possible != possible[0]).any():
        return None
    if members == 2:
        return _bracket_on(family, [_NODES[members]])
    trials = [_bracket_on(family, knots) for knots in ([_FEW, _FEW], [_MORE, _FEW], [_FEW, _MORE])]
    if None in trials:
        return None
    # Each coordinate's error falls as one over its knots, so they share the nodes by what more knots gained.
    coarse, *finer = (each.low for each in trials if each)
    first, second = np.maximum(np.subtract(finer, coarse), _ROUNDING)
    ratio = np.clip(first / second, 1 / _MOST_RATIO, _MOST_RATIO)
    return _bracket_on(family, np.sqrt(_NODES[members] * np.array([ratio, 1 / ratio])).round().astype(int).tolist())


def _bracket_on(family: Family, knots: list[int]) -> BayesBracket | None:
    """With so many knots on each coordinate. They lie closer near 0 and 1, since small chances matter."""
    models = models_of(family.scenarios)
    members, conditions, _ = models.transitions.shape
    grid, nodes = new_grid(members, {2**members - 1: [np.sin(np.linspace(0, np.pi / 2, each)) ** 2 for each in knots]})
    weather = weather_over(family.climate.seasonal, family.weeks)
    revenue = np.append(np.cumsum(weather[::-1, REVENUE_LOSS])[::-1], 0)
    terms = BayesTerms(models, weather, revenue, grid, tuple(range(members)), tuple(range(conditions)))
    shape = (family.weeks + 1, len(nodes), conditions + models.job_cost.shape[1])
    floors = np.zeros((*shape, 1))
    ceilings = np.zeros((*shape, members))
    room = BayesRoom.of(terms)
    if not all(_solve_week(terms, nodes, floors, ceilings, week, room) for week in reversed(range(family.weeks))):
        return None
    room.weights[:] = family.weights
    high = (ceilings[0, :, AS_NEW] @ family.weights).min()
    low = _floor_at(terms, floors, 0, AS_NEW, room)
    return BayesBracket(terms, floors, low, max(float(high), low))  # Where they meet, rounding may cross them.


def bayes_costs(bracket: BayesBracket, weeks: Ints, joints: Floats) -> Floats:
    """The cost of each action, one step ahead of the floor."""
    costs = np.empty((len(weeks), joints.shape[2] + 1))
    _write_all_costs(bracket.terms, bracket.floors, weeks, joints, BayesRoom.of(bracket.terms), costs)
    return costs


@kernel
def _write_all_costs(
    terms: BayesTerms, floors: Floats, weeks: Ints, joints: Floats, room: BayesRoom, costs: Floats
) -> None:
    for row in range(len(weeks)):
        write_bayes_costs(terms, floors, weeks[row], joints[row], room, costs[row])


@kernel
def write_bayes_costs(
    terms: BayesTerms, floors: Floats, week: int, joint: Floats, room: BayesRoom, costs: Floats
) -> None:
    inspect = len(terms.conditions)
    _load(joint, room)
    known = _known(terms, room)
    costs[inspect] = terms.models.inspection_cost[0] + _if_told(terms, floors, week, room)
    _weigh_survivors(terms, room)
    for action in range(1, inspect):
        costs[action] = _floor_at(terms, floors, week, _repair_column(terms, action), room)
    costs[NO_ACTION] = _run_a_week(terms, floors, week, room)
    costs[NO_ACTION] += _search(terms, floors, week + 1, room)[0]
    for action in range(1, inspect + 1):
        costs[action] = costs[effective_action(action, known)]


@kernel
def bayes_floor(terms: BayesTerms, floors: Floats, week: int, joint: Floats, room: BayesRoom) -> float:
    """The value that the step before has counted on, so that regrets sum to the cost less the floor."""
    _load(joint, room)
    return _search(terms, floors, week, room)[0]


@kernel
def _search(terms: BayesTerms, floors: Floats, week: int, room: BayesRoom) -> tuple[float, int, int]:
    """The least cost of what is alive, with the week of its best stop and the action there."""
    inspect = len(terms.conditions)
    best = (np.inf, week, inspect)
    spent = 0.0
    for stop in range(week, terms.models.weeks + 1):
        told = spent + _if_told(terms, floors, stop, room)
        if told >= best[0] * (1 - _ROUNDING):
            break
        if stop == min(terms.models.weeks, week + _LONGEST_RUN) or _known(terms, room) != UNKNOWN:
            return told, stop, inspect
        survival = _weigh_survivors(terms, room)
        for action in range(1, inspect + 1):
            if action == inspect:
                cost = told + survival * terms.models.inspection_cost[0]
            else:
                cost = spent + _floor_at(terms, floors, stop, _repair_column(terms, action), room)
            if cost < best[0]:
                best = (cost, stop, action)
        spent += _run_a_week(terms, floors, stop, room)
    return best


@kernel
def _run_a_week(terms: BayesTerms, floors: Floats, week: int, room: BayesRoom) -> float:
    """Age what is alive, and return the cost of what fails."""
    cost = 0.0
    for failure in range(failure_count(model_at(terms.models, 0))):
        ready = min(week + 1 + terms.models.lead_weeks[0, failure], terms.models.weeks)
        cost += _weigh_failure(terms, failure, room) * (terms.revenue[week + 1] - terms.revenue[ready])
        cost += _floor_at(terms, floors, ready, len(terms.conditions) + failure, room)
    _age(terms, room)
    return cost


@kernel
def _if_told(terms: BayesTerms, floors: Floats, week: int, room: BayesRoom) -> float:
    value = 0.0
    for condition in range(len(terms.conditions)):
        for member in range(len(terms.members)):
            room.weights[member] = room.alive[member, condition]
        value += _floor_at(terms, floors, week, condition, room)
    return value


@kernel
def _floor_at(terms: BayesTerms, floors: Floats, week: int, column: int, room: BayesRoom) -> float:
    members = len(terms.members)
    value = 0.0
    for place in range(locate(terms.grid, (1 << members) - 1, sized(room.weights, members), room.mixture)):
        value += room.mixture.shares[place] * floors[week, room.mixture.nodes[place], column, 0]
    return value


@kernel
def _solve_week(terms: BayesTerms, nodes: Floats, floors: Floats, ceilings: Floats, week: int, room: BayesRoom) -> bool:
    """Returns false if a repair that improves nothing would pay."""
    conditions = len(terms.conditions)
    model = model_at(terms.models, 0)
    for node in range(len(nodes)):
        floor = floors[week, node]
        ceiling = ceilings[week, node]
        for condition in range(conditions):  # Best first: a repair that takes no time leads to a better one.
            _start(terms, condition, nodes[node], room)
            failing = _run_a_week(terms, floors, week, room)
            cost, stop, action = _search(terms, floors, week + 1, room)
            floor[condition, 0] = failing + cost
            _write_ceiling(terms, ceilings, (week, stop, action), condition, nodes[node], room, ceiling[condition])
            for column in range(_repair_column(terms, 1), _repair_column(terms, condition + 1)):
                if floor[column, 0] < floor[condition, 0]:
                    floor[condition, 0] = floor[column, 0]
                    for member in range(len(terms.members)):
                        ceiling[condition, member] = ceiling[column, member]
            if condition < conditions - 1:
                _write_job(terms, floors, week, node, repair_job(model, condition + 1))
                _write_job(terms, ceilings, week, node, repair_job(model, condition + 1))
        for failure in range(failure_count(model)):
            _write_job(terms, floors, week, node, failure)
            _write_job(terms, ceilings, week, node, failure)
        for action in range(1, conditions):
            for condition in range(action):
                if floor[_repair_column(terms, action), 0] < floor[condition, 0] * (1 - _ROUNDING):
                    return False
    return True


@kernel
def _write_job(terms: BayesTerms, table: Floats, week: int, node: int, job: int) -> None:
    """Eqs. 5 and 8. A job tells nothing of the member, so it stays at its node."""
    model = model_at(terms.models, 0)
    column = len(terms.conditions) + job
    done = min(week + model.repair_weeks[job], model.weeks)
    blocked = terms.weather[week, FIRST_JOB + job]
    for entry in range(table.shape[3]):
        waiting = terms.weather[week, REVENUE_LOSS] + table[week + 1, node, column, entry]
        after = table[done, node, condition_after(model, job), entry]
        started = model.job_cost[job] + terms.revenue[week] - terms.revenue[done] + after
        table[week, node, column, entry] = blocked * waiting + (1 - blocked) * started


@kernel
def _write_ceiling(
    terms: BayesTerms,
    ceilings: Floats,
    plan: tuple[int, int, int],
    condition: int,
    chances: Floats,
    room: BayesRoom,
    costs: Floats,
) -> None:
    """Under each member, the cost of a `plan`: the week that it runs from, that of its stop, and the action then."""
    first, stop, action = plan
    conditions = len(terms.conditions)
    for member in range(len(terms.members)):
        costs[member] = 0.0
        room.weights[member] = 1.0
    _start(terms, condition, room.weights, room)
    for week in range(first, stop):
        for failure in range(failure_count(model_at(terms.models, 0))):
            ready = min(week + 1 + terms.models.lead_weeks[0, failure], terms.models.weeks)
            lost = terms.revenue[week + 1] - terms.revenue[ready]
            _weigh_failure(terms, failure, room)
            _go_on(terms, ceilings[ready, :, conditions + failure], lost, chances, room, costs)
        _age(terms, room)
    if action < conditions:
        _weigh_survivors(terms, room)
        _go_on(terms, ceilings[stop, :, _repair_column(terms, action)], 0.0, chances, room, costs)
        return
    paid = terms.models.inspection_cost[0] * (stop < terms.models.weeks and _known(terms, room) == UNKNOWN)
    for found in range(conditions):
        for member in range(len(terms.members)):
            room.weights[member] = room.alive[member, found]
        _go_on(terms, ceilings[stop, :, found], paid, chances, room, costs)


@kernel
def _go_on(terms: BayesTerms, later: Floats, paid: float, chances: Floats, room: BayesRoom, costs: Floats) -> None:
    """Add an event whose chance under each member is in the room. `later` has each node's costs after it."""
    members = len(terms.members)
    posterior = spare_row(members)
    for member in range(members):
        posterior[member] = chances[member] * room.weights[member]
    best = 0
    least = np.inf
    for place in range(locate(terms.grid, (1 << members) - 1, posterior, room.mixture)):
        cost = 0.0
        for member in range(members):
            cost += posterior[member] * later[room.mixture.nodes[place], member]
        if cost < least:
            best = room.mixture.nodes[place]
            least = cost
    for member in range(members):
        costs[member] += room.weights[member] * (paid + later[best, member])


@kernel
def _repair_column(terms: BayesTerms, action: int) -> int:
    return len(terms.conditions) + repair_job(model_at(terms.models, 0), action)


@kernel
def _load(joint: Floats, room: BayesRoom) -> None:
    for member in range(len(joint)):
        for condition in range(joint.shape[1]):
            room.alive[member, condition] = joint[member, condition]


@kernel
def _start(terms: BayesTerms, condition: int, weights: Floats, room: BayesRoom) -> None:
    for member in range(len(terms.members)):
        for each in range(len(terms.conditions)):
            room.alive[member, each] = weights[member] * (each == condition)


@kernel
def _age(terms: BayesTerms, room: BayesRoom) -> None:
    conditions = len(terms.conditions)
    aged = spare_row(conditions)
    for member in range(len(terms.members)):
        write_aged(model_at(terms.models, member), sized(room.alive[member], conditions), aged)
        for condition in range(conditions):
            room.alive[member, condition] = aged[condition]


@kernel
def _known(terms: BayesTerms, room: BayesRoom) -> int:
    marginal = spare_row(len(terms.conditions))
    write_marginal(room.alive, marginal)
    return known_condition(marginal)


@kernel
def _weigh_survivors(terms: BayesTerms, room: BayesRoom) -> float:
    total = 0.0
    for member in range(len(terms.members)):
        room.weights[member] = sized(room.alive[member], len(terms.conditions)).sum()
        total += room.weights[member]
    return total


@kernel
def _weigh_failure(terms: BayesTerms, failure: int, room: BayesRoom) -> float:
    conditions = len(terms.conditions)
    total = 0.0
    for member in range(len(terms.members)):
        weight = 0.0
        for condition in range(conditions):
            weight += room.alive[member, condition] * terms.models.transitions[member, condition, conditions + failure]
        room.weights[member] = weight
        total += weight
    return total
