"""The lanes on which an agent for the paper's turbine learns with a fixed memory, or on spliced weather."""

import numpy as np
from gymnasium import spaces

from baselines.agents.traces import Traces
from baselines.learning.recipes import Recipe
from baselines.learning.training_env import TrainingVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.label import LABEL
from wind_om_env.model.reward import reward_of
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: A spliced week is taken from up to so many weeks earlier or later in the year.
_MOST_SHIFT = 2


class TracedVecEnv(TrainingVecEnv):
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


class SplicedVecEnv(TrainingVecEnv):
    """Each week of its years is drawn from one of the sample years.

    On those years as they are, the season and the forecast tell an agent which year it is in, and it learns by heart
    the weather that follows.
    """

    def __init__(self, scenario: Scenario, recipe: Recipe) -> None:
        super().__init__(scenario, recipe)
        lanes = self._env.lanes
        real = lanes.task.timeline.table
        generator = np.random.default_rng(recipe.seed)
        weeks = np.tile(np.arange(WEEKS_PER_YEAR), recipe.spliced_years or 0)
        years = generator.integers(len(real) // WEEKS_PER_YEAR, size=len(weeks))
        shifts = generator.integers(-_MOST_SHIFT, _MOST_SHIFT + 1, size=len(weeks))
        timeline = lanes.task.timeline._replace(table=real[(WEEKS_PER_YEAR * years + weeks + shifts) % len(real)])
        lanes.task = lanes.task._replace(timeline=timeline, reward=reward_of(scenario, recipe.setup.reward, timeline))
