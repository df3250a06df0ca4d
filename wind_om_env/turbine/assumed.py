"""Turbines whose agent is shown the beliefs of another wear than the true one, or of several."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.core.batch import Results
from wind_om_env.model.average_cost import budget
from wind_om_env.model.belief import known_condition, write_mask
from wind_om_env.model.compiled import kernel, pinned, sized
from wind_om_env.model.family_observation import FamilyFormat
from wind_om_env.model.members import Models, learn, models_of
from wind_om_env.model.observation import CLOCK_SIZE, ObservationFormat, write_outlook
from wind_om_env.model.parameters import model_of, reading_count
from wind_om_env.scenario.family import Family
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.lanes import Rules, State, TurbineLanes, foreseen, task_of


class Posterior(NamedTuple):
    models: Models
    prior: Floats
    #: By lane, member and condition.
    joints: Floats

    @classmethod
    def of(cls, scenario: Scenario | Family, lanes: int) -> "Posterior":
        members, prior = (scenario.scenarios, scenario.weights) if isinstance(scenario, Family) else ([scenario], [1.0])
        return cls(models_of(members), np.array(prior), np.zeros((lanes, len(prior), len(scenario.conditions))))


def layout_of(scenario: Scenario | Family) -> Any:
    return FamilyFormat(scenario) if isinstance(scenario, Family) else ObservationFormat(scenario)


def rules_of(scenario: Scenario | Family, observation: str, reward: str, sample_years: Iterable[int] | None) -> Rules:
    """A family has its first member's, with the mean of their budgets."""
    if not isinstance(scenario, Family):
        return task_of(scenario, observation, reward, sample_years)
    task = task_of(scenario.scenarios[0], observation, reward, sample_years)
    budget = float(scenario.weights @ budgets_of(scenario)) if reward != "cost" else 0.0
    return task._replace(reward=task.reward._replace(budget=budget))


@lru_cache(maxsize=4)
def budgets_of(family: Family) -> Floats:
    return np.array([budget(model_of(each), each.climate.seasonal) for each in family.scenarios])


class AssumingLanes(TurbineLanes):
    """Masks, costs and the mean of the reward stay those of the true scenario."""

    def __init__(self, count: int, scenario: Any, task: Rules, run: int | None, believed: Any, shown: Rules) -> None:
        """The observations are those of the `believed` scenario, whose rules are `shown`."""
        self.format = layout_of(believed)
        task = task._replace(reward=task.reward._replace(budget=shown.reward.budget))
        super().__init__(count, scenario, task, run, self.format)
        self.assumed = None if believed is scenario else believed
        self.shown = shown
        self.posteriors = {"shown": Posterior.of(believed, count)}
        self._all = np.arange(count)
        self._kernels: dict[Callable[..., Any], Callable[..., Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_kernels": {}}

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return super().arrays | {name: each.joints for name, each in self.posteriors.items()}

    def step(self, actions: Ints, results: Results) -> int:
        ended = self._advance(actions, results)
        self._observe(self._all, results)
        return ended

    def show_again(self, results: Results) -> None:
        self._show(self._all, results)

    def forget_the_future(self, seeds: Sequence[int]) -> None:
        if isinstance(self.assumed, Scenario):
            self.shown = foreseen(self.shown, self.assumed, self.turbines["key"], self.turbines["week"])
        super().forget_the_future(seeds)

    def _advance(self, actions: Ints, results: Results) -> int:
        return super().step(actions, results)

    def _observe(self, lanes: Ints, results: Results) -> None:
        for posterior in self.posteriors.values():
            self._run(_update, posterior, self.state, results.outcomes, lanes)
        self._show(lanes, results)

    def _show(self, lanes: Ints, results: Results) -> None:
        self._run(_write_observations, self.shown, self.posteriors["shown"].joints, self.state, lanes, results)

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if function not in self._kernels:
            self._kernels[function] = pinned(function, *arguments)
        return self._kernels[function](*arguments)

    def _own_state(self) -> None:
        super()._own_state()
        self.posteriors = {name: each._replace(joints=each.joints.copy()) for name, each in self.posteriors.items()}


@kernel
def _update(posterior: Posterior, state: State, outcomes: Records, lanes: Ints) -> None:
    conditions = len(state.conditions)
    for lane in lanes:
        turbine = state.turbines[lane]
        joint = posterior.joints[lane]
        if turbine.steps:
            learn(posterior.models, joint, conditions, outcomes[lane], turbine.condition)
            continue
        for member in range(len(joint)):
            for condition in range(conditions):
                joint[member, condition] = posterior.prior[member] * state.beliefs[lane, condition]


@kernel
def _write_observations(shown: Rules, joints: Floats, state: State, lanes: Ints, results: Results) -> None:
    """A raw one ends with any reading, or else with any failure."""
    conditions = len(state.conditions)
    for lane in lanes:
        turbine = state.turbines[lane]
        outcome = results.outcomes[lane]
        belief = sized(state.beliefs[lane], conditions)
        out = results.observations[lane]
        known = known_condition(belief)
        write_mask(known, sized(results.masks[lane], conditions + 1))
        if not shown.raw:
            for member in range(joints.shape[1]):
                for condition in range(conditions):
                    out[member * conditions + condition] = joints[lane, member, condition]
            write_outlook(shown.outlook, shown.timeline, turbine.key, turbine.week, out, joints.shape[1] * conditions)
            continue
        is_revealed = (turbine.steps == 0) | outcome.repaired | (outcome.action == conditions)
        for condition in range(conditions):
            out[condition] = is_revealed & (condition == known)
        write_outlook(shown.outlook, shown.timeline, turbine.key, turbine.week, out, conditions)
        first = conditions + CLOCK_SIZE + shown.outlook.forecast_weeks * shown.timeline.table.shape[1]
        event = outcome.reading if reading_count(shown.model) else outcome.failure
        events = out[first:]
        for entry in range(len(events)):
            events[entry] = 0.0
        if 0 <= event < len(events):
            events[event] = 1.0
