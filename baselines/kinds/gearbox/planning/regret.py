"""Regret: what each action costs beyond the best one, if the optimum is followed from then on.

A step's regret is Q(week, belief, action) − V(week, belief). The mean of a step's cost plus the next V is Q, so over a
life the V cancel, and the regrets sum on average to the policy's cost less the optimum. That holds for any policy at
all, and the luck of failures and weather drops out. Under a monitor V is the lower bound, and Q looks one step ahead to
it. The V cancel all the same, so the regrets sum to the cost less that bound, however coarse its grid.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from baselines.kinds.gearbox.planning.bracket import (
    ValueTable,
    Workspace,
    lower_bound,
    lower_bound_on,
    write_costs_ahead,
)
from baselines.kinds.gearbox.planning.grid import Grid
from baselines.kinds.gearbox.planning.optimum import BracketedOptimum, readings_tell, solve
from baselines.kinds.gearbox.planning.plan import (
    GearboxPlan,
    Scratch,
    cost_of_running,
    optimal_plan,
    write_costs_beside,
)
from baselines.kinds.gearbox.planning.refinement import COARSE_ENTRIES, MOST_ENTRIES
from baselines.problem.accounts import Accounts, cheapest, enter
from wind_om_env.arrays import Floats, Ints, Record, Records
from wind_om_env.model.belief import UNKNOWN, known_condition
from wind_om_env.model.compiled import kernel, pinned, sized
from wind_om_env.model.parameters import Model
from wind_om_env.model.timeline import weather_of_episode
from wind_om_env.turbine.lanes import Rules, State, TurbineLanes, has_ended

_MOST_REMEMBERED = 4_000_000


class _Books(NamedTuple):
    accounts: Records
    #: Each table has a leading axis: one plan for all lanes, or one for each where each draws its own years.
    plans: GearboxPlan
    costs: Floats


class _Paths(NamedTuple):
    #: By weeks since the condition was known, week, and that condition: each action's cost, then 1 + the best action,
    #: which is 0 until they are worked out.
    remembered: Floats
    scratch: Scratch


class _Bounds(NamedTuple):
    grid: Grid
    #: With a leading axis, as the plans have.
    tables: ValueTable
    space: Workspace


class GearboxRegrets(Accounts):
    """Watches some lanes, and charges each step its regret."""

    def __init__(self, lanes: TurbineLanes) -> None:
        self._task = lanes.task
        self._state = lanes.state
        (model, timeline) = lanes.task[:2]
        count = len(lanes.state.turbines)
        super().__init__(count)
        self._optimum = optimum = solve(
            model, timeline.table, most_entries=COARSE_ENTRIES if timeline.differs_by_episode else MOST_ENTRIES
        )

        def stacked(table: np.ndarray) -> Any:
            return np.repeat(table[None], count, axis=0) if timeline.differs_by_episode else table[None]

        plans = GearboxPlan._make(map(stacked, optimum.plan))
        self._books = _Books(self.accounts, plans, np.zeros(lanes.conditions + 2))
        self._values: _Paths | _Bounds
        if isinstance(optimum, BracketedOptimum):
            self._values = _Bounds(optimum.bracket.grid, stacked(optimum.bracket.table), Workspace.of(model))
        else:
            shape = (model.weeks, lanes.conditions, lanes.conditions + 2)
            depth = 0 if timeline.differs_by_episode else min(_MOST_REMEMBERED // math.prod(shape), model.weeks)
            self._values = _Paths(np.zeros((depth, *shape)), Scratch.of(model))
        self._planned_keys = np.zeros(count, np.uint64)

    def before_step(self, actions: Ints) -> None:
        if self._task.timeline.differs_by_episode:
            self._plan_new_episodes()
        self.regrets = np.empty(len(actions))
        arguments: Any = (self._task, self._state, self._books, self._values, actions, self.regrets)
        if self._charge is None:
            self._charge = pinned(
                _charge_by_paths if isinstance(self._values, _Paths) else _charge_by_bounds, *arguments
            )
        self._charge(*arguments)

    def _plan_new_episodes(self) -> None:
        (model, timeline) = self._task[:2]
        turbines = self._state.turbines
        for lane in np.flatnonzero((turbines["key"] != self._planned_keys) & self.planned):
            self._planned_keys[lane] = turbines["key"][lane]
            weather = weather_of_episode(timeline, turbines["key"][lane], model.weeks)
            if isinstance(self._optimum, BracketedOptimum) and isinstance(self._values, _Bounds):
                plan, self._values.tables[lane] = lower_bound_on(model, self._optimum.bracket.steps, weather)
            else:
                plan = optimal_plan(model, weather)
            for tables, table in zip(self._books.plans, plan, strict=True):
                tables[lane] = table


def bytes_of_a_plan(model: Model) -> int:
    """What a lane needs where each draws its own years."""
    tables = 8 * model.weeks * (3 * len(model.job_cost) + 4 * len(model.transitions) + 5)
    return tables + 4 * COARSE_ENTRIES * readings_tell(model)


@kernel
def plan_at(plans: GearboxPlan, lane: int) -> GearboxPlan:
    at = min(lane, len(plans.known) - 1)
    weather, crew_charge, revenue, job, ready, idling, repair, known, failing, unattended, floor = plans
    return GearboxPlan(
        weather[at], crew_charge[at], revenue[at], job[at], ready[at], idling[at],
        repair[at], known[at], failing[at], unattended[at], floor[at],
    )  # fmt: skip


@kernel
def _charge_by_paths(task: Rules, state: State, books: _Books, paths: _Paths, actions: Ints, regrets: Floats) -> None:
    model = task.model
    count = len(state.conditions) + 1
    for lane in range(len(actions)):  # In a loop of its own, the next loop's reads need not wait for it.
        turbine = state.turbines[lane]
        account = books.accounts[lane]
        known = known_condition(sized(state.beliefs[lane], len(state.conditions)))
        _follow(account, turbine.week, known, (turbine.steps == 0) | (not account.is_open))
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        account = books.accounts[lane]
        if has_ended(task, turbine):  # This step only begins the next episode.
            regrets[lane] = 0.0
            continue
        week = turbine.week
        since = week - account.known_week
        has_place = account.origin != UNKNOWN and since < len(paths.remembered)
        row = (
            paths.remembered[np.uint64(since), np.uint64(week), np.uint64(account.origin)] if has_place else books.costs
        )
        if not has_place or row[count] == 0:
            belief = sized(state.beliefs[lane], len(state.conditions))
            plan = plan_at(books.plans, lane)
            running = cost_of_running(model, plan, week, belief, np.inf, -np.inf, paths.scratch)
            write_costs_beside(running, model, plan, week, belief, row)
            row[count] = 1 + cheapest(row[:count])
        account.best = best = int(row[count]) - 1
        is_first = turbine.steps == 0 or not account.is_open
        regrets[lane] = enter(account, row[np.uint64(actions[lane])], row[np.uint64(best)], is_first)


@kernel
def _charge_by_bounds(
    task: Rules, state: State, books: _Books, bounds: _Bounds, actions: Ints, regrets: Floats
) -> None:
    (grid, tables, space) = bounds
    costs = sized(books.costs[:-1], len(state.conditions) + 1)
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        account = books.accounts[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        if has_ended(task, turbine):
            regrets[lane] = 0.0
            continue
        plan = plan_at(books.plans, lane)
        table = tables[min(lane, len(tables) - 1)]
        write_costs_ahead(task.model, grid, plan, table, turbine.week, belief, space, costs)
        account.best = cheapest(costs)
        value = lower_bound(grid, plan, table, turbine.week, belief, space)
        regrets[lane] = enter(account, costs[actions[lane]], value, turbine.steps == 0 or not account.is_open)


@kernel
def _follow(account: Record, week: int, known: int, is_first: bool) -> None:
    """A belief is fixed by the condition last known and the weeks since, unless the episode began in doubt."""
    is_known = (known != UNKNOWN) | is_first  # Products are faster here than a branch that cannot be predicted.
    account.origin += is_known * (known - account.origin)
    account.known_week += is_known * (week - account.known_week)
