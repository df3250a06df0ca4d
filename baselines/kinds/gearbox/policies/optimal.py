"""Policies that minimise the expected cost, given what they know of the weather."""

import numpy as np

from baselines.kinds.gearbox.planning.optimum import Optimum, solve, without_inspections
from baselines.kinds.gearbox.planning.plan import watched_plan
from baselines.kinds.gearbox.policies.base import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.scenario import Scenario


class GearboxPlanner(Baseline):
    def __init__(self, scenario: Scenario, optimum: Optimum, reads_forecasts: bool) -> None:
        super().__init__(scenario)
        self.optimum = optimum
        self._reads_forecasts = reads_forecasts and scenario.forecast_weeks > 0

    def action_costs(self, situations: Situations, ranking: bool = False) -> Floats:
        if self._reads_forecasts:
            return self.optimum.costs_with_forecasts(situations, ranking)
        return self.optimum.action_costs(situations.weeks, situations.beliefs, ranking)

    def _choose(self, situations: Situations) -> Ints:
        return self.action_costs(situations, ranking=True).argmin(axis=1)


def optimal(scenario: Scenario) -> GearboxPlanner:
    """The optimum at any belief. It knows all of its scenario's weather, so under real years it is a bound."""
    return GearboxPlanner(scenario, solve(model_of(scenario), scenario.weather_table()), reads_forecasts=False)


def lookahead(scenario: Scenario) -> GearboxPlanner:
    """The optimum for the forecast's weeks followed by seasonal weather, solved again for each decision."""
    return GearboxPlanner(scenario, solve(model_of(scenario), scenario.climate.seasonal), reads_forecasts=True)


def no_inspection(scenario: Scenario) -> GearboxPlanner:
    """The best policy that never inspects. It knows what `lookahead` knows."""
    optimum = solve(without_inspections(model_of(scenario)), scenario.climate.seasonal)
    return GearboxPlanner(scenario, optimum, reads_forecasts=True)


class Watching(Baseline):
    """The optimum under a perfect monitor, played where inspections are free: it looks whenever it is in doubt."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        model = model_of(scenario)
        self._conditions = len(scenario.conditions)
        plan = watched_plan(model, scenario.weather_table())
        running = plan.failing[:-1] + plan.known[1:] @ model.transitions[:, : self._conditions].T
        improves = np.tri(self._conditions, self._conditions - 1, -1, dtype=bool)
        repairs = np.where(improves, plan.job[:-1, None, len(scenario.failures) :], np.inf)
        self._actions = np.concatenate([running[..., None], repairs], axis=2).argmin(axis=2)

    def _choose(self, situations: Situations) -> Ints:
        is_known = np.count_nonzero(situations.beliefs, axis=1) == 1
        return np.where(is_known, self._actions[situations.weeks, situations.beliefs.argmax(axis=1)], self._conditions)
