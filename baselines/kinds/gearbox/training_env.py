"""Lanes for training on the paper's turbine: with a fixed memory, on many members, or on spliced weather."""

import numpy as np
from gymnasium import spaces

from baselines.agents.traces import traces_of
from baselines.learning.recipes import Recipe
from baselines.learning.training_env import TrainingVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.fields import sizes_of
from wind_om_env.model.label import LABEL
from wind_om_env.model.reward import reward_of
from wind_om_env.scenario.scenario import BaseScenario, Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: A spliced week is taken from up to so many weeks earlier or later in the year.
_MOST_SHIFT = 2


class TracedVecEnv(TrainingVecEnv):
    """Raw observations with their traces. It serves only the lean loop, which steps by `advance`."""

    def __init__(self, scenario: BaseScenario, recipe: Recipe) -> None:
        super().__init__(scenario, recipe)
        raw = self._env.lanes.observation_space
        parts = sizes_of(self._env.observation_fields)
        sizes = (parts["revealed"], parts.get("reading", 0), *([parts["failure"]] if "failure" in parts else []))
        self._traces = traces_of(sizes)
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


class MemberScaledVecEnv(TrainingVecEnv):
    """In a shown family each member's rewards are over its own budget, since its gap counts as much as any other's."""

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        lanes = self._env.lanes
        scales = lanes.budget / np.maximum(lanes.tables.budgets[lanes.members], 1)
        observations, rewards, ended = super().advance(actions)
        return observations, rewards * scales, ended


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
