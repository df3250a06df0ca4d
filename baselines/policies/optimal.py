"""Policies that minimise the expected cost, given what they know of the weather."""

from baselines.planning.optimum import Optimum, solve, without_inspections
from baselines.policies.base import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.scenario import Scenario


class Planner(Baseline):
    def __init__(self, scenario: Scenario, optimum: Optimum, reads_forecasts: bool) -> None:
        super().__init__(scenario)
        self._optimum, self._reads_forecasts = optimum, reads_forecasts and scenario.forecast_weeks > 0

    def action_costs(self, situations: Situations, ranking: bool = False) -> Floats:
        if self._reads_forecasts:
            return self._optimum.costs_with_forecasts(situations, ranking)
        return self._optimum.action_costs(situations.weeks, situations.beliefs, ranking)

    def _choose(self, situations: Situations) -> Ints:
        return self.action_costs(situations, ranking=True).argmin(axis=1)


def optimal(scenario: Scenario) -> Planner:
    """The optimum at any belief. It knows all of its scenario's weather, so under real years it is a bound."""
    return Planner(scenario, solve(model_of(scenario), scenario.weather_table()), reads_forecasts=False)


def lookahead(scenario: Scenario) -> Planner:
    """The optimum for the forecast's weeks followed by seasonal weather, solved again for each decision."""
    return Planner(scenario, solve(model_of(scenario), scenario.climate.seasonal), reads_forecasts=True)


def no_inspection(scenario: Scenario) -> Planner:
    """The best policy that never inspects. It knows what `lookahead` knows."""
    optimum = solve(without_inspections(model_of(scenario)), scenario.climate.seasonal)
    return Planner(scenario, optimum, reads_forecasts=True)
