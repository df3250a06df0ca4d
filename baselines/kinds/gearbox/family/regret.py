"""Regret in a family: against the floor of a hidden one that has its own, and else against each member's optimum."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.family.bayes import BayesBracket, BayesRoom, BayesTerms, bayes_floor, write_bayes_costs
from baselines.kinds.gearbox.planning.plan import GearboxPlan, Scratch, blank_plan, optimal_plan, write_action_costs
from baselines.kinds.gearbox.planning.regret import plan_at
from baselines.problem.accounts import Accounts, cheapest, enter
from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.belief import effective_action, expected, known_condition
from wind_om_env.model.compiled import kernel, pinned, spare_row
from wind_om_env.model.members import Models, model_at
from wind_om_env.model.parameters import NO_ACTION, model_of, repair_job
from wind_om_env.turbine.family import FamilyLanes
from wind_om_env.turbine.lanes import Rules, State, has_ended


class _Books(NamedTuple):
    task: Rules
    state: State
    joints: Floats
    accounts: Records
    #: Room for the cost of each action.
    costs: Floats


def _books_of(lanes: FamilyLanes, accounts: Records) -> _Books:
    return _Books(lanes.task, lanes.state, lanes.joints, accounts, np.zeros(lanes.conditions + 1))


class BayesRegrets(Accounts):
    def __init__(self, lanes: FamilyLanes, bracket: BayesBracket) -> None:
        super().__init__(lanes.count)
        self._arguments = (_books_of(lanes, self.accounts), bracket.terms, bracket.floors, BayesRoom.of(bracket.terms))

    def before_step(self, actions: Ints) -> None:
        self.regrets = np.zeros(len(actions))
        self._charge = self._charge or pinned(_charge_by_floor, *self._arguments, actions, self.regrets)
        self._charge(*self._arguments, actions, self.regrets)


class MemberRegrets(Accounts):
    """A member is solved when a lane first draws it. Where it is hidden, a gap is to the mean of all their optima."""

    def __init__(self, lanes: FamilyLanes, floor: float | None) -> None:
        super().__init__(lanes.count)
        self._lanes = lanes
        self._floor = floor
        scenarios = lanes.scenario.scenarios
        blank = blank_plan(lanes.task.model, scenarios[0].climate.seasonal)
        self._plans = GearboxPlan._make(np.zeros((len(scenarios), *table.shape)) for table in blank)
        self._is_solved = np.zeros(len(scenarios), bool)
        self._scratch = Scratch.of(lanes.task.model)

    def before_step(self, actions: Ints) -> None:
        lanes = self._lanes
        for member in np.unique(lanes.members[~self._is_solved[lanes.members]]):
            scenario = lanes.scenario.scenarios[member]
            for tables, table in zip(
                self._plans, optimal_plan(model_of(scenario), scenario.climate.seasonal), strict=True
            ):
                tables[member] = table
            self._is_solved[member] = True
        self.regrets = np.zeros(len(actions))
        books = _books_of(lanes, self.accounts)
        arguments = (books, lanes.tables.models, self._plans, lanes.members, self._scratch, actions, self.regrets)
        self._charge = self._charge or pinned(_charge_by_member, *arguments)
        self._charge(*arguments)
        if self._floor is not None:
            self.optima[lanes.turbines["steps"] == 0] = self._floor


@kernel
def _charge_by_floor(
    books: _Books, terms: BayesTerms, floors: Floats, room: BayesRoom, actions: Ints, regrets: Floats
) -> None:
    for lane in range(len(actions)):
        turbine = books.state.turbines[lane]
        account = books.accounts[lane]
        if not has_ended(books.task, turbine):
            write_bayes_costs(terms, floors, turbine.week, books.joints[lane], room, books.costs)
            account.best = cheapest(books.costs)
            value = bayes_floor(terms, floors, turbine.week, books.joints[lane], room)
            regrets[lane] = enter(account, books.costs[actions[lane]], value, turbine.steps == 0 or not account.is_open)


@kernel
def _charge_by_member(
    books: _Books, models: Models, plans: GearboxPlan, members: Ints, scratch: Scratch, actions: Ints, regrets: Floats
) -> None:
    belief = spare_row(len(books.state.conditions))
    for lane in range(len(actions)):
        turbine = books.state.turbines[lane]
        account = books.accounts[lane]
        if has_ended(books.task, turbine):
            continue
        model = model_at(models, members[lane])
        plan = plan_at(plans, members[lane])
        weights = books.joints[lane, min(members[lane], books.joints.shape[1] - 1)]
        for condition in range(len(belief)):
            belief[condition] = weights[condition] / weights.sum()
        write_action_costs(model, plan, turbine.week, belief, False, scratch, books.costs)
        account.best = cheapest(books.costs)
        # An agent that is not told the member may act where one that was told would know it to be idle.
        action = effective_action(actions[lane], known_condition(books.state.beliefs[lane]))
        cost = books.costs[NO_ACTION]
        if action == len(belief):
            cost = model.inspection_cost + expected(belief, plan.known[turbine.week])
        elif action != NO_ACTION:
            cost = plan.job[turbine.week, repair_job(model, action)]
        regrets[lane] = enter(account, cost, books.costs[account.best], turbine.steps == 0 or not account.is_open)
