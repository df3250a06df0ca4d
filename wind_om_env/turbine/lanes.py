"""Independent turbines stepped by one kernel. The single environment is one lane, the vector environment many."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Masks, Observations, Record, Records
from wind_om_env.errors import one_of, whole_number
from wind_om_env.model.belief import UNKNOWN, checked_beliefs, known_condition, reveal, write_mask
from wind_om_env.model.compiled import kernel, pinned, sized
from wind_om_env.model.dynamics import OUTCOME, TURBINE, act, clear
from wind_om_env.model.label import BELIEF, RAW, labelled
from wind_om_env.model.observation import (
    CLOCK_SIZE,
    ObservationFormat,
    Outlook,
    outlook_of,
    write_clock,
    write_forecast,
)
from wind_om_env.model.parameters import AS_NEW, Model, model_of, reading_count
from wind_om_env.model.randomness import FIRST_CONDITION, draw, pick, stream_of, subkey
from wind_om_env.model.reward import Reward, expected_reward, reward_for, reward_of
from wind_om_env.model.timeline import Timeline, timeline_of
from wind_om_env.scenario.scenario import Scenario

OBSERVATIONS = (BELIEF, RAW)
NO_LIMIT = 2**62


class Task(NamedTuple):
    model: Model
    timeline: Timeline
    outlook: Outlook
    reward: Reward
    raw: bool
    #: An episode is truncated after so many steps.
    max_steps: int = NO_LIMIT


class State(NamedTuple):
    turbines: Records
    beliefs: Floats
    #: The length of a tuple is part of its type, so the step is compiled for this many conditions.
    conditions: tuple[int, ...]


class Results(NamedTuple):
    """What a step or a reset hands back, with a row for each lane."""

    observations: Observations
    masks: Masks
    outcomes: Records
    rewards: Floats
    terminated: Flags
    truncated: Flags


def task_of(scenario: Scenario, observation: str, reward: str, sample_years: Iterable[int] | None) -> Task:
    raw = one_of("observation", observation, OBSERVATIONS) == RAW
    timeline = timeline_of(scenario, sample_years)
    return Task(model_of(scenario), timeline, outlook_of(scenario), reward_of(scenario, reward, timeline), raw)


def start_of(model: Model, options: Mapping[str, Any] | None) -> tuple[int, Floats]:
    """The week and the belief that reset options ask for."""
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise ValueError(f'reset options must be a dict with "week" or "belief", not {options!r:.60}')
    for key in options:
        one_of("reset option", key, ("week", "belief"))
    week = whole_number("the starting week", options.get("week", 0), 0, model.weeks - 1)
    return week, checked_beliefs(
        options.get("belief", np.eye(len(model.transitions))[AS_NEW]), len(model.transitions), ndim=1
    )


class Watcher(Protocol):
    """Sees each step before it is taken, and adds to its `info`."""

    def before_step(self, actions: Ints) -> None: ...

    def entries(self, ended: Flags | None) -> dict[str, tuple[Floats, Flags | None]]:
        """For each new key, a value for each lane, and the lanes for which it holds, or None for all.

        `ended` marks the lanes whose episodes the step ended, and is None if there are none.
        """


class Lanes:
    """The task and state of some lanes."""

    def __init__(self, count: int, scenario: Scenario, task: Task) -> None:
        observations = ObservationFormat(scenario)
        self.task = task
        self.conditions = len(scenario.conditions)
        self.state = State(
            np.zeros(count, TURBINE),
            np.zeros((count, self.conditions)),
            tuple(range(self.conditions)),
        )
        self.observation_space = labelled(observations.space(task.raw), scenario, RAW if task.raw else BELIEF)
        self.action_space: spaces.Discrete = spaces.Discrete(self.conditions + 1)
        self._observation_shape, self._mask_shape = (count, *self.observation_space.shape), (count, self.conditions + 1)
        self.watcher: Watcher | None = None
        self._step: Callable[..., int] | None = None
        self._expect: Callable[..., None] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_step": None, "_expect": None}

    def new_results(self) -> Results:
        count = self._mask_shape[0]
        return Results(
            np.empty(self._observation_shape, np.float32),
            np.empty(self._mask_shape, np.int8),
            np.empty(count, OUTCOME),
            np.empty(count),
            np.empty(count, bool),
            np.empty(count, bool),
        )

    def watch(self, kind: Callable[["Lanes"], Watcher]) -> None:
        self.watcher = self.watcher or kind(self)

    def seed(self, lane: int, seed: int) -> None:
        self.state.turbines["stream"][lane] = stream_of(seed)
        self.state.turbines["episodes"][lane] = 0

    def reset(self, lanes: Ints, start: tuple[int, Floats], results: Results) -> None:
        _reset_lanes(self.task, self.state, lanes, *start, results)

    def step(self, actions: Ints, results: Results) -> int:
        """Take checked actions, one per lane. Returns how many lanes have now ended."""
        if self._step is None:
            self._step = pinned(_step_lanes, self.task, self.state, actions, results)
        if self.watcher is not None:
            self.watcher.before_step(actions)
        if self.task.reward.is_expected:
            return self._step_expecting(self._step, actions, results)
        return self._step(self.task, self.state, actions, results)

    def _step_expecting(self, step: Callable[..., int], actions: Ints, results: Results) -> int:
        means = np.empty(len(actions))
        if self._expect is None:
            self._expect = pinned(_expect_rewards, self.task, self.state, actions, means)
        self._expect(self.task, self.state, actions, means)
        ended = step(self.task, self.state, actions, results)
        results.rewards[:] = means
        return ended


@kernel
def has_ended(task: Task, turbine: Record) -> bool:
    return (turbine.week == task.model.weeks) | (turbine.steps == task.max_steps)


@kernel
def _begin_episode(turbine: Record, week: int, belief: Floats, outcome: Record) -> None:
    turbine.key = subkey(turbine.stream, turbine.episodes)
    turbine.episodes += 1
    turbine.week, turbine.steps, turbine.weather_checks = week, 0, 0
    turbine.condition = pick(belief, draw(turbine.key, week, FIRST_CONDITION))
    clear(outcome, week)


@kernel
def _report(task: Task, state: State, lane: int, results: Results) -> None:
    turbine, outcome = state.turbines[lane], results.outcomes[lane]
    belief = sized(state.beliefs[lane], len(state.conditions))
    observation = results.observations[lane]
    for condition in range(len(belief)):
        observation[condition] = belief[condition]
    write_clock(task.outlook, turbine.week, observation, len(belief))
    write_mask(known_condition(belief), sized(results.masks[lane], len(belief) + 1))
    results.rewards[lane] = reward_for(task.reward, outcome.weeks, outcome.cost)
    results.terminated[lane] = turbine.week == task.model.weeks
    results.truncated[lane] = turbine.steps == task.max_steps


@kernel
def _report_options(task: Task, state: State, lane: int, results: Results) -> None:
    """Add any forecast, and make the observation raw if it is to be."""
    turbine, outcome = state.turbines[lane], results.outcomes[lane]
    belief = sized(state.beliefs[lane], len(state.conditions))
    observation, readings = results.observations[lane], reading_count(task.model)
    write_forecast(task.outlook, task.timeline, turbine.key, turbine.week, observation, len(belief) + CLOCK_SIZE)
    if task.raw:
        revealed = turbine.steps == 0 or outcome.repaired or outcome.action == len(belief)
        if not revealed or known_condition(belief) == UNKNOWN:
            for condition in range(len(belief)):
                observation[condition] = 0.0
        for reading in range(readings):
            observation[reading - readings] = reading == outcome.reading


@kernel
def _reset_lanes(task: Task, state: State, lanes: Ints, week: int, belief: Floats, results: Results) -> None:
    for lane in lanes:
        for condition in range(len(belief)):
            state.beliefs[lane, condition] = belief[condition]
        _begin_episode(state.turbines[lane], week, belief, results.outcomes[lane])
        _report(task, state, lane, results)
        _report_options(task, state, lane, results)


@kernel
def _step_lanes(task: Task, state: State, actions: Ints, results: Results) -> int:
    """Step each lane, or begin its next episode if the last has ended."""
    for lane in range(len(actions)):
        turbine, outcome = state.turbines[lane], results.outcomes[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        if has_ended(task, turbine):
            reveal(belief, AS_NEW)
            _begin_episode(turbine, 0, belief, outcome)
        else:
            act(task.model, task.timeline, actions[lane], turbine, belief, outcome)
            turbine.steps += 1
    ended = 0
    for lane in range(len(actions)):  # A loop of its own has no branch to mispredict, and is faster.
        _report(task, state, lane, results)
        ended += has_ended(task, state.turbines[lane])
    if task.raw or task.outlook.forecast_weeks:
        for lane in range(len(actions)):
            _report_options(task, state, lane, results)
    return ended


@kernel
def _expect_rewards(task: Task, state: State, actions: Ints, means: Floats) -> None:
    for lane in range(len(actions)):
        turbine, belief = state.turbines[lane], sized(state.beliefs[lane], len(state.conditions))
        means[lane] = 0.0
        if not has_ended(task, turbine):
            means[lane] = expected_reward(
                task.reward, task.model, task.timeline, turbine.key, turbine.week, belief, actions[lane]
            )
