"""The lanes that `wind-om train` learns on."""

from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from baselines.agents.traces import Traces
from baselines.learning.vec_env import WindOMVecEnv
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.label import LABEL

_SHORTEST_PRACTICE = 26


class PracticeVecEnv(WindOMVecEnv):
    """Starts each episode at a random age, most often a high one, and in a random known condition.

    Lanes that all start new stay in step, so each update sees one stage of life and unlearns the others. And the last
    months, when repairs stop paying, would be too rare to learn, as would the conditions that only inspections show.
    """

    reward_scale = 1.0

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, infos = super().step_wait()
        return observations, rewards * self.reward_scale, ended, infos

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        observations, rewards, ended = super().advance(actions)
        return observations, rewards * self.reward_scale, ended

    def reset(self) -> np.ndarray:
        self._generator = np.random.default_rng(self._seeds[0])
        self.set_options([self._next_start() for _ in range(self.num_envs)])
        return super().reset()

    def _next_start(self) -> dict[str, Any]:
        scenario = self._env.scenario
        known = self._generator.permutation(np.eye(len(scenario.conditions))[0])
        return practice_start(self._generator, scenario.weeks) | {"belief": known}


def practice_start(generator: np.random.Generator, life: int) -> dict[str, Any]:
    weeks_left = np.exp(generator.uniform(np.log(min(_SHORTEST_PRACTICE, life)), np.log(life)))
    return {"week": life - round(weeks_left)}


class WholePracticeVecEnv(PracticeVecEnv):
    """Starts each episode at any age, just after a visit that has found some wear.

    Its rewards are values in their own week, not at week 0, so one policy suits all ages. A learner then discounts each
    week by the scenario's own rate, and its aim is the scenario's.
    """

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        task, weeks = self._env.lanes.task, self._env.lanes.turbines["week"].copy()
        observations, rewards, ended = super().advance(actions)
        costs, discounts = (
            task.budget * self.weeks_passed / task.unit - rewards / self.reward_scale,
            task.plant.calendar["discount"],
        )
        passed = self._weeks_so_far[weeks + self.weeks_passed] - self._weeks_so_far[weeks]
        return observations, self.reward_scale * (task.budget * passed / task.unit - costs) / discounts[weeks], ended

    @cached_property
    def _weeks_so_far(self) -> Floats:
        """Each counted at its present value."""
        return np.append(0, np.cumsum(self._env.lanes.task.plant.calendar["discount"]))

    def _next_start(self) -> dict[str, Any]:
        scenario, generator = self._env.scenario, self._generator
        sizes = np.array([len(each.conditions) for each in scenario.components])
        return {
            "week": int(generator.integers(scenario.weeks)),
            "seen": (generator.random(len(sizes)) ** 2 * sizes).astype(int),
            "on_site": int(generator.integers(len(scenario.visits))),
        }


class TracedVecEnv(PracticeVecEnv):
    """Raw observations with their traces. It serves only the lean loop, which steps by `advance`."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        scenario, raw = self._env.scenario, self._env.lanes.observation_space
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
