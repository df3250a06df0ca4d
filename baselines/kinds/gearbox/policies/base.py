"""What the policies of the paper's turbine share."""

from abc import abstractmethod

import numpy as np

from baselines.problem.policy import Deciding
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import effective_action, known_condition
from wind_om_env.model.compiled import kernel
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.scenario.scenario import Scenario


class Baseline(Deciding):
    scenario: Scenario

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, ObservationFormat(scenario))

    def act(self, situations: Situations) -> Ints:
        actions = self._choose(situations).astype(np.int64)
        _drop_idle_actions(situations.beliefs, actions)
        return actions

    @abstractmethod
    def _choose(self, situations: Situations) -> Ints: ...


@kernel
def _drop_idle_actions(beliefs: Floats, actions: Ints) -> None:
    for row in range(len(actions)):
        actions[row] = effective_action(actions[row], known_condition(beliefs[row]))
