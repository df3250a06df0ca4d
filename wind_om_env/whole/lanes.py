"""Whole turbines, stepped by one kernel."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints, Observations, Record, Records
from wind_om_env.core.batch import NO_LIMIT, Lanes, Results, checked_options
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.model.compiled import kernel, pinned
from wind_om_env.model.randomness import subkey
from wind_om_env.model.reward import REWARDS
from wind_om_env.scenario.loading import assumed_for
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.dynamics import OUTCOME, TURBINE, act, clear, draw_condition
from wind_om_env.whole.given_beliefs import checked_beliefs
from wind_om_env.whole.knowledge import recall
from wind_om_env.whole.observation import Moments, WholeFormat, write_mask, write_moment
from wind_om_env.whole.plant import CREW, NO_VISIT, UNIT_WEEKS, Plant, budget_of, plant_of, start_of_life
from wind_om_env.whole.smoothing import Means, means_of


class WholeRules(NamedTuple):
    plant: Plant
    means: Means
    clock: Observations
    budget: float
    unit: float
    max_steps: int
    #: The joint condition at week 0.
    start: int


class WholeStart(NamedTuple):
    #: The week, the joint condition last seen, the weeks since, and the visit on site.
    moment: tuple[int, ...]
    #: Any beliefs from which the conditions are drawn, for the crew to find.
    beliefs: Floats | None


class WholeLanes(Lanes):
    def __init__(
        self,
        count: int,
        scenario: WholeScenario,
        reward: str,
        run: int | None,
        max_steps: int = NO_LIMIT,
        assumed: Any = None,
    ) -> None:
        self.assumed = assumed_for(scenario, assumed)
        self.format = layout = WholeFormat(self.assumed or scenario)
        self.fields = layout.fields
        super().__init__(count, scenario, layout.space(), layout.actions, OUTCOME, run)
        plant = plant_of(scenario) if self.assumed else layout.plant
        is_cost = one_of("reward", reward, REWARDS) == "cost"
        self.budget = 0.0 if is_cost else budget_of(layout.scenario, layout.plant)
        self.unit = 1.0 if is_cost else UNIT_WEEKS * self.budget
        means = means_of(plant, reward == "expected")
        self.task = WholeRules(plant, means, layout.clock, self.budget, self.unit, max_steps, start_of_life(plant))
        self._turbines = np.zeros(count, TURBINE)
        self._beliefs = np.zeros(plant.output.shape)

    @property
    def turbines(self) -> Records:
        return self._turbines

    def moments(self) -> Moments:
        weeks = np.minimum(self.turbines["week"], self.scenario.weeks - 1)
        return Moments(weeks, *(self.turbines[key].copy() for key in ("seen", "since", "on_site")))

    records = turbines

    def start_of(self, options: Mapping[str, Any] | None) -> WholeStart:
        options = checked_options(options, "week", "seen", "since", "on_site", "beliefs")
        week = checked_integer("the starting week", options.get("week", 0), 0, self.scenario.weeks - 1)
        if "beliefs" in options:
            if options.keys() - {"week", "beliefs"}:
                raise ValueError("beliefs takes the place of seen, since and on_site; give one or the others")
            return WholeStart((week, 0, 0, CREW), checked_beliefs(self.scenario, options["beliefs"], 1)[0])
        seen = options.get("seen", self.task.plant.parts["start"])
        moment = self.format.checked(week, [seen], options.get("since", 0), options.get("on_site", NO_VISIT))
        checked_integer("since", moment.since.item(), 0, self.scenario.service_weeks - 1)
        return WholeStart(tuple(each.item() for each in moment), None)

    def random_start(self, generator: np.random.Generator) -> dict[str, Any]:
        """At any age, just after a visit that has found some wear."""
        plant = self.task.plant
        return {
            "week": int(generator.integers(plant.weeks)),
            "seen": (generator.random(len(plant.parts)) ** 2 * plant.parts["conditions"]).astype(int),
            "on_site": int(generator.integers(len(plant.visits))),
        }

    def reset(self, lanes: Ints, start: WholeStart, results: Results) -> None:
        is_given = start.beliefs is not None
        beliefs = self._beliefs if start.beliefs is None else start.beliefs
        _reset_lanes(self.task, self._turbines, lanes, start.moment, beliefs, is_given, results)

    def step(self, actions: Ints, results: Results) -> int:
        if self._step is None:
            self._step = pinned(_step_lanes, self.task, self._turbines, self._beliefs, actions, results)
        if self.watcher is not None:
            self.watcher.before_step(actions)
        ended = self._step(self.task, self._turbines, self._beliefs, actions, results)
        if self.assumed is not None:
            self.show_again(results)
        return ended

    def _observe(self, lanes: Ints, results: Results) -> None:
        if self.assumed is not None:
            self.show_again(results)

    def show_again(self, results: Results) -> None:
        results.observations[:] = self.format.encode(self.moments()._replace(weeks=self.turbines["week"].copy()))
        results.masks[:] = self.action_masks()

    def infos(self, results: Results) -> dict[str, Any]:
        infos = super().infos(results)
        infos["seen"] = self.task.plant.digits.take(infos["seen"], axis=0)
        return infos

    def action_masks(self) -> Flags:
        return self.format.masks(self.moments())

    def condition(self, lane: int) -> Ints:
        """An index for each component, as in `info["seen"]`."""
        return self.task.plant.digits[self.turbines["condition"][lane]].copy()

    def forget_the_future(self, seeds: Sequence[int]) -> None:
        for lane, seed in enumerate(seeds):
            self.redraw(lane, seed)
        _draw_conditions(self.task.plant, self._turbines, self._beliefs)

    def _own_state(self) -> None:
        self._turbines = self._turbines.copy()
        self._beliefs = self._beliefs.copy()


@kernel
def has_ended(task: WholeRules, turbine: Record) -> bool:
    return (turbine.week == task.plant.weeks) | (turbine.steps == task.max_steps)


@kernel
def _draw_conditions(plant: Plant, turbines: Records, beliefs: Floats) -> None:
    for lane in range(len(turbines)):
        recall(plant, turbines[lane], beliefs)
        draw_condition(plant, turbines[lane], beliefs)


@kernel
def _begin_episode(turbine: Record, start: tuple[int, ...], outcome: Record) -> None:
    turbine.key = subkey(turbine.stream, turbine.episodes)
    turbine.steps = 0
    turbine.episodes += 1
    turbine.week, turbine.seen, turbine.since, turbine.on_site = start
    turbine.coming = NO_VISIT
    turbine.is_down = False
    clear(outcome)


@kernel
def _report(task: WholeRules, turbine: Record, cost: float, lane: int, results: Results) -> None:
    outcome = results.outcomes[lane]
    moment = (turbine.week, turbine.seen, turbine.since, turbine.on_site)
    outcome.week, outcome.seen, outcome.since, outcome.on_site = week, seen, since, on_site = moment
    write_moment(task.plant, task.clock, week, seen, since, on_site, results.observations[lane])
    write_mask(task.plant, seen, on_site, results.masks[lane])
    results.rewards[lane] = (task.budget * outcome.weeks - cost) / task.unit
    results.terminated[lane] = week == task.plant.weeks
    results.truncated[lane] = turbine.steps == task.max_steps


@kernel
def _reset_lanes(
    task: WholeRules,
    turbines: Records,
    lanes: Ints,
    start: tuple[int, ...],
    beliefs: Floats,
    is_given: bool,
    results: Results,
) -> None:
    for lane in lanes:
        turbine = turbines[lane]
        _begin_episode(turbine, start, results.outcomes[lane])
        if not is_given:
            recall(task.plant, turbine, beliefs)
        draw_condition(task.plant, turbine, beliefs)
        if is_given:
            turbine.seen = turbine.condition
        _report(task, turbine, 0.0, lane, results)


@kernel
def _step_lanes(task: WholeRules, turbines: Records, beliefs: Floats, actions: Ints, results: Results) -> int:
    """Step each lane, or begin its next episode if the last has ended."""
    ended = 0
    for lane in range(len(actions)):
        turbine = turbines[lane]
        outcome = results.outcomes[lane]
        smoothed = 0.0
        if has_ended(task, turbine):
            _begin_episode(turbine, (np.int64(0), task.start, np.int64(0), np.int64(NO_VISIT)), outcome)  # type: ignore[arg-type]
            turbine.condition = task.start
        else:
            smoothed = act(task.plant, task.means, actions[lane], turbine, beliefs, outcome)
            turbine.steps += 1
        _report(task, turbine, smoothed if task.means.are_wanted else outcome.cost, lane, results)
        ended += has_ended(task, turbine)
    return ended
