"""Fixed problems, so that results from different people compare. A task never changes once it is released."""

import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv

from baselines.agents.agent import Agent
from baselines.agents.door import PolicyLike, as_any_agent, is_built_in
from baselines.planning.optimum import optimum_bounds
from baselines.scoring.estimate import Estimate, t_quantile
from baselines.scoring.evaluation import assess
from baselines.scoring.farm import bound_with_crews
from baselines.scoring.simulated import simulate
from baselines.studies.suite.counting import Counted, CountedLanes, StepCounter
from wind_om_env.errors import one_of
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import Scenario

#: Scores are sampled on lives that no one is likely to have trained on.
_SCORING_SEED = 10**15
_LIVES, _FARM_LIVES = 2000, 100
_OPTIONS = ("reward", "render_mode", "max_episode_steps", "autoreset_mode", "action_key")


@dataclass(frozen=True, eq=False)
class Task:
    """A problem of the suite. `baselines.task(name)` makes one, with its count of steps at 0."""

    name: str
    _source: str
    _overrides: dict[str, Any] = field(default_factory=dict, repr=False)
    observation: str = "belief"
    #: The years that training draws from.
    sample_years: range | None = None
    #: The `turbines` and `crews` of a farm.
    farm: dict[str, int] | None = None
    #: The steps that `wind-om benchmark` allows by default. On a farm, a step is a round of all the turbines.
    budget: int = 26_000_000
    counter: StepCounter = field(default_factory=StepCounter, repr=False)

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that it is scored on."""
        return load_scenario(self._source, **self._overrides)

    @property
    def steps(self) -> int:
        """The steps that its environments have taken so far, in all lanes and processes."""
        return self.counter.total()

    def make_env(self, **options: Any) -> gym.Env:
        """An environment to train on. The options may choose the `reward`, but cannot change the problem."""
        return Counted(gym.make(**self._arguments(options)), self.counter)

    def make_vec(self, lanes: int, **options: Any) -> VectorEnv:
        if self.farm and "autoreset_mode" in options:
            modes = {"autoreset_mode": gym.vector.AutoresetMode(options.pop("autoreset_mode"))}
            return CountedLanes(
                gym.make_vec(num_envs=lanes, vector_kwargs=modes, **self._arguments(options)), self.counter
            )
        return CountedLanes(gym.make_vec(num_envs=lanes, **self._arguments(options)), self.counter)

    def score(self, policy: PolicyLike) -> Estimate:
        """The policy's gap. Where that is exact, its interval has no width."""
        # The built-in policies form the belief from the model, and serve as yardsticks for those that cannot.
        shown = None if is_built_in(policy) or self.farm or self.observation == "belief" else self.observation
        agent = as_any_agent(policy, self.scenario, observation=shown, size=self.farm)
        if not isinstance(agent, Agent):
            if not self.farm:
                raise ValueError(f"the policy is for a farm, and the task {self.name} has one turbine")
            costs = simulate(agent, episodes=_FARM_LIVES, seed=_SCORING_SEED).costs
            return Estimate.of(costs / bound_with_crews(self.scenario, agent.layout) - 1)
        score, (optimum, _) = assess(agent, _LIVES, _SCORING_SEED).score, optimum_bounds(self.scenario)
        if score.interval is None:
            return Estimate(score.gap, (score.gap, score.gap), 0.0)
        low, high = (np.array(score.interval) / optimum - 1).tolist()
        return Estimate(score.gap, (low, high), (high - low) / 2 / t_quantile(_LIVES - 1))

    def _arguments(self, options: dict[str, Any]) -> dict[str, Any]:
        for option in options:
            one_of("option of a task", option, _OPTIONS)
        if self.farm:
            return {"id": "WindOMFarm-v0", "scenario": self.scenario, **self.farm, **options}
        problem = {"scenario": self.scenario, "observation": self.observation, "sample_years": self.sample_years}
        return {"id": "WindOM-v0", **problem, **options}


_REAL_YEARS = {"weather": "history", "years": range(2004, 2024), "forecast_weeks": 2}
_DEFINITIONS: dict[str, dict[str, Any]] = {
    "basic": {"_source": "west-texas"},
    "storms": {"_source": "new-york-bight"},
    "forecast": {"_source": "west-texas", "_overrides": _REAL_YEARS, "sample_years": range(1980, 2004)},
    "monitor": {"_source": "west-texas-monitored"},
    "memory": {"_source": "west-texas-monitored", "observation": "raw"},
    "farm": {"_source": "west-texas", "farm": {"turbines": 100, "crews": 4}, "budget": 300_000},
}
TASKS = tuple(_DEFINITIONS)


def task(name: str) -> Task:
    """One of the `TASKS`."""
    return Task(name, **copy.deepcopy(_DEFINITIONS[one_of("task", name, TASKS)]))
