"""The lanes on which an agent for the paper's turbine learns with a fixed memory."""

import numpy as np
from gymnasium import spaces

from baselines.agents.traces import Traces
from baselines.learning.practice import PracticeVecEnv
from baselines.learning.recipes import Recipe
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.label import LABEL
from wind_om_env.scenario.scenario import Scenario


class TracedVecEnv(PracticeVecEnv):
    """Raw observations with their traces. It serves only the lean loop, which steps by `advance`."""

    def __init__(self, scenario: Scenario, recipe: Recipe) -> None:
        super().__init__(scenario, recipe)
        raw = self._env.lanes.observation_space
        sizes = (len(scenario.conditions), len(scenario.monitor.readings) if scenario.monitor else 0)
        self._traces = Traces(*sizes)
        low, high = (
            np.append(end, np.full(self._traces.size, to, np.float32)) for end, to in ((raw.low, 0), (raw.high, 5))
        )
        self.observation_space = spaces.Box(low, high)
        vars(self.observation_space)[LABEL] = vars(raw)[LABEL] | {"traces": sizes}

    def reset(self) -> np.ndarray:
        return self._traces(super().reset(), starting=True)

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        observations, rewards, ended = super().advance(actions)
        return self._traces(observations, ended), rewards, ended

    def _arrays(self) -> dict[str, np.ndarray]:
        return super()._arrays() | {"traces": self._traces.memory}
