"""Policies that minimise the expected cost, given what they know of the weather."""

from abc import abstractmethod

import numpy as np

from baselines.planning.plan import Plan, Scratch, action_costs, optimal_plan, solve_weeks, write_action_costs
from baselines.policies.base import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.compiled import kernel
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import AS_NEW, Model, model_of
from wind_om_env.scenario.scenario import Scenario


class Planner(Baseline):
    def __init__(self, scenario: Scenario, weather: Floats) -> None:
        super().__init__(scenario)
        self._model = model_of(scenario)
        self._plan = optimal_plan(self._model, weather)

    @abstractmethod
    def action_costs(self, situations: Situations) -> Floats: ...

    def _choose(self, situations: Situations) -> Ints:
        return self.action_costs(situations).argmin(axis=1)


class Optimal(Planner):
    """The optimum at any belief. It knows all of its scenario's weather, so under real years it is a bound."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, scenario.weather_table())

    def action_costs(self, situations: Situations) -> Floats:
        return action_costs(self._model, self._plan, situations.weeks, situations.beliefs)


class Lookahead(Planner):
    """The optimum for the forecast's weeks followed by seasonal weather, solved again for each decision."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, scenario.climate.seasonal)

    def action_costs(self, situations: Situations) -> Floats:
        if not situations.forecasts.size:
            return action_costs(self._model, self._plan, situations.weeks, situations.beliefs)
        costs = np.empty((len(situations.weeks), self._format.conditions + 1))
        draft = Plan._make(table.copy() for table in self._plan)
        # A draft stays right from the end of each forecast on, so long as the weeks are taken in rising order.
        order = np.argsort(situations.weeks, kind="stable")
        _cost_with_forecasts(self._model, draft, situations, order, Scratch.of(self._model), costs)
        return costs


def optimal_cost(scenario: Scenario) -> float:
    return float(optimal_plan(model_of(scenario), scenario.weather_table()).known[0, AS_NEW])


@kernel
def _cost_with_forecasts(
    model: Model, draft: Plan, situations: Situations, order: Ints, scratch: Scratch, costs: Floats
) -> None:
    solved_week = -1
    for row in order:
        week, forecast = situations.weeks[row], situations.forecasts[row]
        end = min(week + len(forecast), model.weeks)
        stale = week != solved_week
        for ahead in range(end - week):
            for column in range(forecast.shape[1]):
                stale |= draft.weather[week + ahead, column] != forecast[ahead, column]
                draft.weather[week + ahead, column] = forecast[ahead, column]
        if stale:
            solve_weeks(model, draft, week, end, scratch)
            solved_week = week
        write_action_costs(model, draft, week, situations.beliefs[row], scratch, costs[row])
