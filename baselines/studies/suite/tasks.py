"""Fixed problems, so that results from different people compare. A task never changes once it is released."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv

from baselines.agents.adapt_policy import PolicyLike, Wrap, as_agent, is_built_in
from baselines.agents.saved import require_training
from baselines.learning.trainable import Trains
from baselines.problem.abilities import Compared, HasManyAgents
from baselines.problem.interface import Problem, TaskKeys
from baselines.problem.table import KINDS, need, problem_of
from baselines.problem.turns import Setup
from baselines.scoring.estimate import Estimate, t_quantile
from baselines.scoring.evaluation import assess
from baselines.scoring.simulated import simulation_of
from baselines.studies.suite.counting import Counted, CountedLanes, StepCounter
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.model.label import BELIEF, LABEL
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.weather.record import built_in_record

#: Scores are sampled on lives that no one is likely to have trained on.
_SCORING_SEED = 10**15
_OPTIONS = ("reward", "start", "render_mode", "max_episode_steps", "autoreset_mode", "action_key")


@dataclass(frozen=True, eq=False)
class Task:
    """A problem of the suite. `baselines.task(name)` makes one, with its count of steps at 0."""

    name: str
    _source: Any
    _overrides: Mapping[str, Any] = field(repr=False)
    observation: str
    #: The years that training draws from.
    sample_years: range | None
    #: The `turbines` and `crews` of a farm.
    farm: Mapping[str, Any] | None
    #: The steps that `wind-om benchmark` allows by default. On a farm, a step is a round of all the turbines.
    budget: int
    #: Tasks with different seeds share no episode.
    seed: int | None = None
    _other_views: list[str] = field(default_factory=list, repr=False)
    counter: StepCounter = field(default_factory=StepCounter, repr=False)

    @cached_property
    def scenario(self) -> Any:
        """The scenario that it is scored on."""
        return self._source(False) if callable(self._source) else load_scenario(self._source, **self._overrides)

    @property
    def steps(self) -> int:
        """The steps that its environments have taken so far, in all lanes and processes."""
        return self.counter.total()

    @cached_property
    def problem(self) -> Problem:
        """The problem that it trains on, which holds nothing of any years or members that it is scored on."""
        if callable(self._source):
            return problem_of(self._source(True))
        if self.sample_years is None:
            return problem_of(self.scenario, self.farm)
        record = built_in_record(self.scenario.site.wind or "")
        hours = int((record.calendar[0] <= self.sample_years[-1]).sum())
        known = replace(record, wind=record.wind[:hours].copy(), waves=None)
        scenario = load_scenario(self._source, **{**self._overrides, "years": None, "site": {"wind": known}})
        return problem_of(replace(scenario, name=f"{self.scenario.name} until {self.sample_years[-1]}"), self.farm)

    def make_env(self, **options: Any) -> gym.Env:
        """An environment to train on. The options may choose the `reward` and the `start`, but not the problem."""
        setup, count = self._setup(options)
        return Counted(self.problem.make_env(setup, run=self.seed, **options), count)

    def make_vec(self, lanes: int, **options: Any) -> VectorEnv:
        """A vector environment of so many lanes, with the options of `make_env`."""
        setup, count = self._setup(options)
        return CountedLanes(self.problem.make_vec(lanes, setup, run=self.seed, **options), count)

    def make_sb3(self, lanes: int, reward: str = "savings", start: str | None = None) -> Any:
        """A `VecEnv` of Stable-Baselines3. On `farm` it has a lane for each turbine of so many farms."""
        require_training()
        setup, count = self._setup({"reward": reward})
        env = need(self.problem, Trains, "make_sb3").lanes(lanes, setup, self.seed, start)
        env.on_step = partial(count, lanes)
        self._other_views.append(vars(env.observation_space)[LABEL]["observation"])
        return env

    def make_parallel(self, **options: Any) -> Any:
        """The farm as a PettingZoo environment."""
        setup, count = self._setup(options)
        env = need(self.problem, HasManyAgents, "make_parallel").make_parallel(setup, run=self.seed, **options)
        env.on_step = partial(count, 1)
        self._other_views.append(vars(env.observation_space(env.possible_agents[0]))[LABEL]["observation"])
        return env

    def score(self, policy: PolicyLike, *, wrap: Wrap = None, deterministic: bool = True) -> Estimate:
        """The policy's gap. Where that is exact, its interval has no width."""
        rewards = self.counter.rewards()
        has_agents = self.farm or (self._other_views and isinstance(self.problem, HasManyAgents))
        agent = as_agent(
            policy,
            self.scenario,
            deterministic,
            wrap=wrap,
            # The built-in policies form the belief from the model, and serve as yardsticks for those that cannot.
            observation=None if is_built_in(policy) or self.observation == BELIEF else self.observation,
            reward=rewards[0] if len(rewards) == 1 else None,
            size=self.farm,
            likely_views=(self.problem.native, *self._other_views) if has_agents else (),
        )
        problem = agent.problem
        if type(problem) is not type(self.problem):
            raise ValueError(f"the policy is for {problem.name}, and the task {self.name} for {self.problem.name}")
        lives = problem.scored_episodes
        optimum = problem.floor()
        if not isinstance(problem, Compared):
            return Estimate.of(simulation_of(agent, lives, _SCORING_SEED).costs / optimum - 1)
        score, _, _, gap = assess(agent, lives, _SCORING_SEED)
        if gap:
            return gap
        if score.interval is None:
            return Estimate(score.gap, (score.gap, score.gap), 0.0)
        low, high = (np.array(score.interval) / optimum - 1).tolist()
        return Estimate(score.gap, (low, high), (high - low) / 2 / t_quantile(lives - 1))

    def _setup(self, options: dict[str, Any]) -> tuple[Setup, Callable[[int], None]]:
        """It takes the reward out of the options."""
        for option in options:
            one_of("option of a task", option, _OPTIONS)
        view = self.problem.native if self.observation == BELIEF else self.observation
        setup = Setup(view, options.pop("reward", "savings"), self.sample_years and tuple(self.sample_years))  # type: ignore[arg-type]
        return setup, partial(self.counter.add, reward=setup.reward)


def task_keys() -> dict[str, TaskKeys]:
    return {name: keys for kind in KINDS for name, keys in kind.tasks.items()}


TASKS = tuple(task_keys())
"""The names of the suite's tasks."""


def task(name: str, seed: int | None = None) -> Task:
    """One of the fixed problems of the suite.

    Args:
        name: One of `TASKS`.
        seed: That of a run. Its environments then share no episode with any other run's.

    Returns:
        The task, with its count of steps at 0.

    Examples:
        >>> env = task("basic", seed=0).make_env(reward="expected")
    """
    seed = None if seed is None else checked_integer("seed", seed, 0)
    return Task(name, *copy.deepcopy(task_keys()[one_of("task", name, task_keys())]), seed)
