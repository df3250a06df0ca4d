"""The paper's turbines, stepped by one kernel."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints, Record, Records
from wind_om_env.core.batch import NO_LIMIT, Lanes, Results, checked_options
from wind_om_env.core.starts import late_start
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.model.belief import UNKNOWN, action_masks, checked_beliefs, known_condition, reveal, write_mask
from wind_om_env.model.compiled import kernel, pinned, sized
from wind_om_env.model.dynamics import OUTCOME, TURBINE, act, clear
from wind_om_env.model.label import BELIEF, RAW, labelled
from wind_om_env.model.observation import (
    CLOCK_SIZE,
    ClockAndForecast,
    ObservationFormat,
    outlook_of,
    write_clock,
    write_forecast,
)
from wind_om_env.model.parameters import AS_NEW, Model, model_of, reading_count
from wind_om_env.model.randomness import FIRST_CONDITION, draw, pick, subkey
from wind_om_env.model.reward import Reward, expected_reward, no_means_yet, reward_for, reward_of
from wind_om_env.model.timeline import Timeline, as_foreseen, timeline_of
from wind_om_env.scenario.scenario import Scenario

OBSERVATIONS = (BELIEF, RAW)


class Rules(NamedTuple):
    model: Model
    timeline: Timeline
    outlook: ClockAndForecast
    reward: Reward
    raw: bool
    #: An episode is truncated after so many steps.
    max_steps: int = NO_LIMIT


class State(NamedTuple):
    turbines: Records
    beliefs: Floats
    #: The length of a tuple is part of its type, so the step is compiled for this many conditions.
    conditions: tuple[int, ...]


def task_of(scenario: Scenario, observation: str, reward: str, sample_years: Iterable[int] | None) -> Rules:
    raw = one_of("observation", observation, OBSERVATIONS) == RAW
    timeline = timeline_of(scenario, sample_years)
    return Rules(model_of(scenario), timeline, outlook_of(scenario), reward_of(scenario, reward, timeline), raw)


def start_of(model: Model, options: Mapping[str, Any] | None) -> tuple[int, Floats]:
    """The week and the belief that reset options ask for."""
    options = checked_options(options, "week", "belief")
    week = checked_integer("the starting week", options.get("week", 0), 0, model.weeks - 1)
    return week, checked_beliefs(
        options.get("belief", np.eye(len(model.transitions))[AS_NEW]), len(model.transitions), ndim=1
    )


def foreseen(task: Rules, scenario: Scenario, keys: np.ndarray, weeks: np.ndarray) -> Rules:
    """The task with no more of the real weather than episodes in these weeks have been shown."""
    timeline = as_foreseen(task.timeline, scenario, keys, weeks)
    if timeline is task.timeline:
        return task
    means = no_means_yet(scenario, task.reward.is_expected, timeline)
    return task._replace(timeline=timeline, reward=task.reward._replace(means=means))


class TurbineLanes(Lanes):
    outcome = OUTCOME

    def __init__(self, count: int, scenario: Any, task: Rules, run: int | None = None, layout: Any = None) -> None:
        """The `layout` is that of what the agent is shown, and by default the scenario's own."""
        layout = layout or ObservationFormat(scenario)
        self.fields = layout.fields(task.raw)
        self.task = task
        self.conditions = len(scenario.conditions)
        self.budget = task.reward.budget
        self.unit = task.reward.unit
        space = labelled(layout.space(task.raw), layout.scenario, RAW if task.raw else BELIEF)
        super().__init__(count, scenario, space, self.conditions + 1, self.outcome, run)
        beliefs = np.zeros((count, self.conditions))
        self.state = State(np.zeros(count, TURBINE), beliefs, tuple(range(self.conditions)))
        self._expect: Callable[..., None] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_expect": None}

    @property
    def turbines(self) -> Records:
        return self.state.turbines

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return super().arrays | {"beliefs": self.state.beliefs}

    records = turbines

    def start_of(self, options: Mapping[str, Any] | None) -> tuple[int, Floats]:
        return start_of(self.task.model, options)

    def random_start(self, generator: np.random.Generator) -> dict[str, Any]:
        """In any known condition, since those that only inspections show would be too rare to learn."""
        known = generator.permutation(np.eye(self.conditions)[0])
        return late_start(generator, self.scenario.weeks) | {"belief": known}

    def reset(self, lanes: Ints, start: tuple[int, Floats], results: Results) -> None:
        _reset_lanes(self.task, self.state, lanes, *start, results)

    def step(self, actions: Ints, results: Results) -> int:
        if self._step is None:
            self._step = pinned(_step_lanes, self.task, self.state, actions, results)
        if self.watcher is not None:
            self.watcher.before_step(actions)
        if self.task.reward.is_expected:
            return self._step_expecting(self._step, actions, results)
        return self._step(self.task, self.state, actions, results)

    def show_again(self, results: Results) -> None:
        _report_lanes(self.task, self.state, results)

    def action_masks(self) -> Flags:
        return action_masks(self.state.beliefs)

    def condition(self, lane: int) -> int:
        return int(self.turbines["condition"][lane]) + 1

    def forget_the_future(self, seeds: Sequence[int]) -> None:
        turbines = self.turbines
        count = np.uint64(self.count)
        self.task = foreseen(self.task, self.scenario, turbines["key"], turbines["week"])
        for lane, seed in enumerate(seeds):
            self.redraw(lane, seed)
        # A lane finds its own weather by its key's remainder.
        turbines["key"] = (turbines["key"] // count // np.uint64(2)) * count + np.arange(count, dtype=np.uint64)
        for turbine, belief in zip(turbines, self.state.beliefs, strict=True):
            turbine["condition"] = pick(belief, draw(turbine["key"], 0, FIRST_CONDITION))

    def _own_state(self) -> None:
        self.state = self.state._replace(turbines=self.turbines.copy(), beliefs=self.state.beliefs.copy())

    def _step_expecting(self, step: Callable[..., int], actions: Ints, results: Results) -> int:
        means = np.empty(len(actions))
        if self._expect is None:
            self._expect = pinned(_expect_rewards, self.task, self.state, actions, means)
        self._expect(self.task, self.state, actions, means)
        ended = step(self.task, self.state, actions, results)
        results.rewards[:] = means
        return ended


@kernel
def has_ended(task: Rules, turbine: Record) -> bool:
    return (turbine.week == task.model.weeks) | (turbine.steps == task.max_steps)


@kernel
def begin_episode(turbine: Record, week: int, belief: Floats, outcome: Record) -> None:
    turbine.key = subkey(turbine.stream, turbine.episodes)
    turbine.episodes += 1
    turbine.week = week
    turbine.steps = 0
    turbine.weather_checks = 0
    turbine.condition = pick(belief, draw(turbine.key, week, FIRST_CONDITION))
    clear(outcome, week)


@kernel
def show(task: Rules, state: State, lane: int, results: Results) -> None:
    """The belief, the clock and the mask."""
    turbine = state.turbines[lane]
    belief = sized(state.beliefs[lane], len(state.conditions))
    observation = results.observations[lane]
    for condition in range(len(belief)):
        observation[condition] = belief[condition]
    write_clock(task.outlook, turbine.week, observation, len(belief))
    write_mask(known_condition(belief), sized(results.masks[lane], len(belief) + 1))


@kernel
def _report(task: Rules, state: State, lane: int, results: Results) -> None:
    turbine = state.turbines[lane]
    outcome = results.outcomes[lane]
    show(task, state, lane, results)
    results.rewards[lane] = reward_for(task.reward, outcome.weeks, outcome.cost)
    results.terminated[lane] = turbine.week == task.model.weeks
    results.truncated[lane] = turbine.steps == task.max_steps


@kernel
def show_options(task: Rules, state: State, lane: int, results: Results) -> None:
    """Add any forecast, and make the observation raw if it is to be."""
    turbine = state.turbines[lane]
    outcome = results.outcomes[lane]
    belief = sized(state.beliefs[lane], len(state.conditions))
    observation = results.observations[lane]
    readings = reading_count(task.model)
    write_forecast(task.outlook, task.timeline, turbine.key, turbine.week, observation, len(belief) + CLOCK_SIZE)
    if task.raw:
        revealed = turbine.steps == 0 or outcome.repaired or outcome.action == len(belief)
        if not revealed or known_condition(belief) == UNKNOWN:
            for condition in range(len(belief)):
                observation[condition] = 0.0
        for reading in range(readings):
            observation[reading - readings] = reading == outcome.reading


@kernel
def _report_lanes(task: Rules, state: State, results: Results) -> None:
    for lane in range(len(state.turbines)):
        _report(task, state, lane, results)
        show_options(task, state, lane, results)


@kernel
def _reset_lanes(task: Rules, state: State, lanes: Ints, week: int, belief: Floats, results: Results) -> None:
    for lane in lanes:
        for condition in range(len(belief)):
            state.beliefs[lane, condition] = belief[condition]
        begin_episode(state.turbines[lane], week, belief, results.outcomes[lane])
        _report(task, state, lane, results)
        show_options(task, state, lane, results)


@kernel
def _step_lanes(task: Rules, state: State, actions: Ints, results: Results) -> int:
    """Step each lane, or begin its next episode if the last has ended."""
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        outcome = results.outcomes[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        if has_ended(task, turbine):
            reveal(belief, AS_NEW)
            begin_episode(turbine, 0, belief, outcome)
        else:
            act(task.model, task.timeline, actions[lane], turbine, belief, outcome)
            turbine.steps += 1
    ended = 0
    for lane in range(len(actions)):  # A loop of its own has no branch to mispredict, and is faster.
        _report(task, state, lane, results)
        ended += has_ended(task, state.turbines[lane])
    if task.raw or task.outlook.forecast_weeks:
        for lane in range(len(actions)):
            show_options(task, state, lane, results)
    return ended


@kernel
def _expect_rewards(task: Rules, state: State, actions: Ints, means: Floats) -> None:
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        means[lane] = 0.0
        if not has_ended(task, turbine):
            means[lane] = expected_reward(
                task.reward, task.model, task.timeline, turbine.key, turbine.week, belief, actions[lane]
            )
