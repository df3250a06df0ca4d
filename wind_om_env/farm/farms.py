"""Independent farms stepped by one kernel. An environment holds one; simulation and training hold several."""

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from wind_om_env.arrays import Floats, Ints, Masks, Observations, Records
from wind_om_env.core.batch import fresh_key
from wind_om_env.core.starts import NEW, is_random, late_start
from wind_om_env.errors import checked_integer
from wind_om_env.farm.dynamics import OUTCOME, SITE, TURBINE, Farm, begin_life, clear, play_round
from wind_om_env.farm.observation import STATE_SIZE, FarmFormat, write_farm
from wind_om_env.model.belief import age, observe, reveal
from wind_om_env.model.compiled import kernel, pinned
from wind_om_env.model.dynamics import NO_READING
from wind_om_env.model.observation import write_outlook
from wind_om_env.model.parameters import Model, condition_count, failure_count
from wind_om_env.model.randomness import FIRST_CONDITION, draw, pick, stream_of
from wind_om_env.model.reward import job_savings
from wind_om_env.model.statuses import RUNNING
from wind_om_env.model.timeline import Timeline
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import Rules, foreseen, start_of, task_of


class FarmStates(NamedTuple):
    """The fields of a `Farm`, and what each farm shows, with a row for each farm."""

    sites: Records
    turbines: Records
    beliefs: Floats
    queues: Ints
    orders: Ints
    outcomes: Records
    observations: Observations
    masks: Masks
    risks: Floats


class Farms:
    def __init__(
        self,
        count: int,
        scenario: Scenario,
        layout: FarmFormat,
        reward: str = "savings",
        sample_years: Iterable[int] | None = None,
        run: int | None = None,
        start: str = NEW,
    ) -> None:
        """The `layout` may be that of an assumed scenario."""
        self._starts_at_random = is_random(start)
        self.format = layout
        self._scenario = scenario
        self._run = None if run is None else checked_integer("run", run, 0)
        self.task = task_of(scenario, "belief", reward, sample_years)
        self.assumed = None if layout.single.scenario.fingerprint == scenario.fingerprint else layout.single.scenario
        self._shown = self.task
        if self.assumed:
            self._shown = task_of(self.assumed, "belief", reward, sample_years if scenario.forecast_weeks else None)
            self.task = self.task._replace(reward=self.task.reward._replace(budget=self._shown.reward.budget))
        shape = (count, layout.turbines)
        conditions = len(scenario.conditions)
        self.states = FarmStates(
            np.zeros(count, SITE),
            np.zeros(shape, TURBINE),
            np.zeros((*shape, conditions)),
            np.zeros(shape, np.int64),
            np.zeros(layout.turbines, np.int64),
            np.zeros(count, OUTCOME),
            np.zeros((count, layout.size), np.float32),
            np.zeros((*shape, conditions + 1), np.int8),
            np.zeros((scenario.weeks * self.task.reward.is_expected, self.task.model.transitions.shape[1])),
        )
        if self.task.reward.is_expected:
            _write_risks(self.task.model, Timeline(scenario.climate.seasonal.copy(), False), self.states.risks)
        self.states.sites["crews"] = layout.usable_crews
        self._assumed_beliefs = self.states.beliefs[: count * bool(self.assumed)].copy()
        self._step: Callable[..., int] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_step": None}

    def twin(self) -> Self:
        twin = copy.copy(self)
        twin.states = FarmStates._make(array.copy() for array in self.states)
        twin._assumed_beliefs = self._assumed_beliefs.copy()  # noqa: SLF001
        twin._step = self._step  # noqa: SLF001
        return twin

    def redraw(self, seed: int) -> None:
        """The rest of the first farm's episode, and those after it, take their luck from this seed."""
        site = self.states.sites[0]
        turbines = self.states.turbines[0]
        site["stream"] = stream_of(seed, self._run)
        site["episodes"] = 0
        site["key"] = fresh_key(seed, self._run)
        turbines["key"] = np.random.default_rng(site["key"]).integers(2**64, size=len(turbines), dtype=np.uint64)

    def forget_the_future(self, seed: int) -> None:
        """Give the first farm new luck, and draw all that is hidden again from what the agent knows."""
        sites = self.states.sites
        self.task = foreseen(self.task, self._scenario, sites["key"][:1], sites["week"][:1])
        if self.assumed:
            self._shown = foreseen(self._shown, self.assumed, sites["key"][:1], sites["week"][:1])
        self.redraw(seed)
        for turbine, belief in zip(self.states.turbines[0], self.states.beliefs[0], strict=True):
            turbine["condition"] = pick(belief, draw(turbine["key"], 0, FIRST_CONDITION))

    def start_for(self, options: Mapping[str, Any] | None, generator: np.random.Generator) -> tuple[int, Floats]:
        if self._starts_at_random and not options:
            options = late_start(generator, self.task.model.weeks)
        return start_of(self.task.model, options)

    def reset(self, index: int, seed: int | None, start: tuple[int, Floats]) -> None:
        """Begin an episode on one farm: the first of a seed, or else its next."""
        if seed is not None:
            self.states.sites["stream"][index] = stream_of(seed, self._run)
            self.states.sites["episodes"][index] = 0
        self.states.outcomes[index] = 0
        _reset_farm(self.task, self.states, index, *start)
        if self.assumed is not None:
            self._assumed_beliefs[index] = start[1]
            _show_assumed(self._shown, self.states, self._assumed_beliefs, index, index + 1)

    def step(self, actions: Ints) -> int:
        """Take a row of actions for each farm; a farm at its end stays there. Returns how many are.

        If an action is out of range, nothing happens and it returns −1.
        """
        if self._step is None:
            self._step = pinned(_step_farms, self.task, self.states, actions)
        ended = self._step(self.task, self.states, actions)
        if self.assumed is not None and ended >= 0:
            _show_assumed(self._shown, self.states, self._assumed_beliefs, 0, len(actions))
        return ended

    def turbine_rewards(self) -> Floats:
        """Each turbine's own part of the last step's reward."""
        (budget, unit) = self.task.reward[:2]
        charged = "smoothed" if self.task.reward.is_expected else "cost"
        return (budget * self.states.outcomes["weeks"][:, None] - self.states.turbines[charged]) / unit


@kernel
def _write_risks(model: Model, seasons: Timeline, risks: Floats) -> None:
    """With crews to spare and in seasonal weather, so that the reward tells nothing of the weather to come."""
    conditions = condition_count(model)
    for week in range(len(risks)):
        for failure in range(failure_count(model)):
            cost = risks[week, conditions + failure] = -job_savings(
                0.0, model, seasons, np.uint64(0), week + 1, failure
            )
            for condition in range(conditions):
                risks[week, condition] += model.transitions[condition, conditions + failure] * cost


@kernel
def _reset_farm(task: Rules, states: FarmStates, index: int, week: int, belief: Floats) -> None:
    sites, turbines, beliefs, queues, orders, outcomes, observations, masks, risks = states
    farm = Farm(sites[index], turbines[index], beliefs[index], queues[index], orders, outcomes[index], risks)
    begin_life(farm, week, belief)
    write_farm(task.outlook, task.timeline, farm, observations[index], masks[index])


@kernel
def _step_farms(task: Rules, states: FarmStates, actions: Ints) -> int:
    sites, turbines, beliefs, queues, orders, outcomes, observations, masks, risks = states
    ended = strays = 0
    for action in actions.flat:
        strays += 0 if 0 <= action <= condition_count(task.model) else 1
    if strays:
        return -1
    for index in range(len(sites)):
        farm = Farm(sites[index], turbines[index], beliefs[index], queues[index], orders, outcomes[index], risks)
        clear(farm.outcome)
        if farm.site.week < task.model.weeks:
            play_round(task.model, task.timeline, farm, actions[index])
            write_farm(task.outlook, task.timeline, farm, observations[index], masks[index])
        ended += farm.site.week == task.model.weeks
    return ended


@kernel
def _show_assumed(shown: Rules, states: FarmStates, assumed: Floats, first: int, end: int) -> None:
    """Move the assumed beliefs of some farms through their last step, and show them in place of the true ones."""
    conditions = assumed.shape[2]
    for farm in range(first, end):
        site = states.sites[farm]
        weeks = states.outcomes[farm].weeks
        out = states.observations[farm]
        for index in range(assumed.shape[1]):
            turbine = states.turbines[farm, index]
            belief = assumed[farm, index]
            if turbine.revealed_week >= site.week - weeks:
                reveal(belief, turbine.revealed)
            if weeks and turbine.revealed_week < site.week and turbine.spent == RUNNING and turbine.status == RUNNING:
                age(shown.model, belief)
                if turbine.reading != NO_READING:
                    observe(shown.model, belief, turbine.reading)
            for condition in range(conditions):
                out[index * (conditions + STATE_SIZE) + condition] = belief[condition]
        rows = assumed.shape[1] * (conditions + STATE_SIZE)
        write_outlook(shown.outlook, shown.timeline, site.key, site.week, out, rows)
