"""What the built-in policies share. A user's own policy needs none of it: `decide` or `predict` is enough."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import checked_integer
from wind_om_env.model.belief import checked_beliefs, effective_action, known_condition
from wind_om_env.model.compiled import kernel
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.scenario.scenario import Scenario


class BuiltIn:
    #: Whether `chances` has more to say than `act`, and whether it is always to be scored by them.
    has_distribution = acts_at_random = False
    scenario: Any

    def changed_methods(self) -> list[str]:
        """Those that a user has replaced."""
        methods = {name: getattr(self, name, None) for name in ("decide", "predict", "probabilities")}
        modules = {name: getattr(method, "__func__", method).__module__ for name, method in methods.items() if method}
        return [name for name, module in modules.items() if not module.startswith("baselines.") or name in vars(self)]


class Baseline(BuiltIn, ABC):
    scenario: Scenario

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._format = ObservationFormat(scenario)

    def decide(self, week: int, beliefs: Any) -> Ints:
        """The action for each of `(k, M)` beliefs, in a week of the life."""
        return self.act(self._situations(week, beliefs))

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> tuple[Any, Any]:
        """The action for one observation, or the actions for a batch, as in Stable-Baselines3."""
        situations = self._format.decode(observation)
        actions = self.act(situations)
        return (actions[0] if np.ndim(observation) == 1 else actions), state

    def probabilities(self, week: int, beliefs: Any) -> Floats:
        """The probability of each action for each belief."""
        return self.chances(self._situations(week, beliefs))

    def chances(self, situations: Situations) -> Floats:
        return np.eye(self._format.conditions + 1)[self.act(situations)]

    def _situations(self, week: int, beliefs: Any) -> Situations:
        week = checked_integer("week", week, 0, self._format.weeks - 1)
        return self._format.situations(week, checked_beliefs(beliefs, self._format.conditions))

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
