"""Campaigns, stepped by one kernel."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints, Masks, Observations, Records
from wind_om_env.campaign.assumed import first_beliefs, follow, write_farms
from wind_om_env.campaign.dynamics import (
    HIRE,
    begin_life,
    begin_week,
    charged_in,
    clear_books,
    cost_in,
    draw_turbines,
    play_round,
)
from wind_om_env.campaign.observation import CampaignFormat, Outlook, write_farm, write_masks
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import CHARTERS, OUTCOME, Campaign, Campaigns, Terms, charter_state, farm_at, terms_of
from wind_om_env.core.batch import NO_LIMIT, Lanes, copy_of
from wind_om_env.errors import one_of
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.compiled import kernel, pinned
from wind_om_env.model.ledger import add_costs, clear_costs
from wind_om_env.model.reward import REWARDS
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.loading import assumed_for
from wind_om_env.whole.given_beliefs import checked_beliefs
from wind_om_env.whole.plant import UNIT_WEEKS, Plant, budget_of, first_repair

_CHARTERS = np.array(CHARTERS, object)
#: What a step returns, and leaves as the weeks of a lane, if that lane had ended.
_RESTARTING = -2


class CampaignRules(NamedTuple):
    terms: Terms
    clock: Observations
    most_slots: int
    #: For the whole farm.
    budget: float
    unit: float
    max_steps: int


class CampaignResults(NamedTuple):
    """Those of any lanes, and then what `info` tells of each turbine."""

    observations: Observations
    masks: Masks
    outcomes: Records
    rewards: Floats
    terminated: Flags
    truncated: Flags
    #: By lane and turbine: `deciding` and `down`; and `since`, `on_site` and the conditions `seen`.
    flags: Flags
    numbers: Ints
    turbine_rewards: Floats


class CampaignLanes(Lanes):
    def __init__(
        self,
        count: int,
        scenario: CampaignScenario,
        reward: str,
        run: int | None,
        max_steps: int = NO_LIMIT,
        assumed: Any = None,
    ) -> None:
        self.assumed = assumed_for(scenario, assumed)
        self.format = layout = CampaignFormat(self.assumed or scenario)
        self._true_format = CampaignFormat(scenario) if self.assumed else layout
        self.fields = layout.fields
        super().__init__(count, scenario, layout.space(), layout.actions, OUTCOME, run)
        self.action_space = layout.action_space()
        self._mask_shape = (count, layout.turbines * layout.actions + 2)
        terms = terms_of(scenario, smooths=one_of("reward", reward, REWARDS) == "expected")
        each = 0.0 if reward == "cost" else budget_of(layout.scenario, layout.terms.plant)
        self.budget = each * layout.turbines
        most_slots = scenario.farm.turbines_per_week
        self.unit = UNIT_WEEKS * each or 1.0
        self.task = CampaignRules(terms, layout.single.clock, most_slots, self.budget, self.unit, max_steps)
        self.farms = Campaigns.of(terms, count, layout.turbines)
        self._assumed_beliefs = self.farms.beliefs[: count * bool(self.assumed)].copy()

    @property
    def records(self) -> Records:
        return self.farms.sites

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        arrays = self.farms._asdict() | {"assumed_beliefs": self._assumed_beliefs}
        return {name: array for name, array in arrays.items() if array.size}

    def outlook(self) -> Outlook:
        return Outlook(self.farms.sites, self.farms.turbines)

    def new_results(self) -> CampaignResults:
        shape = self.farms.turbines.shape
        numbers = np.empty((*shape, 2 + len(self.scenario.components)), np.int64)
        return CampaignResults._make([*super().new_results(), np.empty((*shape, 2), bool), numbers, np.empty(shape)])

    def checked(self, actions: Any, shape: tuple[int, ...] | None = None) -> Ints:
        actions = checked_actions(actions, shape or (self.count, self.format.turbines + 1), self.last_action)
        if (actions[..., -1] > HIRE).any():
            raise ValueError("the last action is the charter's: 1 to have the crane, and 0 not to")
        return actions

    def observations(self, rows: Observations) -> dict[str, Observations]:
        return self.format.split(rows)

    def infos(self, results: CampaignResults) -> dict[str, Any]:
        infos = super().infos(results) | turbine_infos(results.flags, results.numbers, results.turbine_rewards)
        infos["charter"] = _CHARTERS.take(infos["charter"])
        return infos

    def start_of(self, options: Mapping[str, Any] | None) -> Campaigns:
        if isinstance(options, Mapping) and "beliefs" in options:
            options = {**options, "beliefs": checked_beliefs(self.scenario, options["beliefs"], self.format.turbines)}
        return start_of(self.task.terms, self.format.turbines, options)

    def random_start(self, generator: np.random.Generator) -> dict[str, Any]:
        """At any age, with as little wear as a well-kept farm has, and visits that are out of step."""
        plant = self.task.terms.plant
        count = self.format.turbines
        return {
            "week": int(generator.integers(plant.weeks)),
            "seen": (generator.random((count, len(plant.parts))) ** 4 * (plant.parts["conditions"] - 0.9)).astype(int),
            "since": generator.integers(-(-plant.service_weeks // 2), size=count),
        }

    def reset(self, lanes: Ints, start: Campaigns, results: CampaignResults) -> None:
        _reset_lanes(self.task, self.farms, lanes, start, results)

    def step(self, actions: Ints, results: CampaignResults) -> int:
        """If an action is out of range, nothing happens and it returns −1."""
        if self._step is None:
            self._step = pinned(_step_lanes, self.task, self.farms, actions, results)
        ended = self._step(self.task, self.farms, actions, results)
        if ended == _RESTARTING:
            ended = self._restart(results)
        if self.assumed is not None and ended >= 0:
            self._observe(np.arange(self.count), results)
        return ended

    def _observe(self, lanes: Ints, results: CampaignResults) -> None:
        if self.assumed is None:
            return
        plants = (self.task.terms.plant, self.format.terms.plant)
        for lane in lanes[self.records["steps"][lanes] == 0]:
            self._assumed_beliefs[lane] = first_beliefs(*plants, self.farms.turbines[lane], self.farms.beliefs[lane])
        follow(plants[1], self.farms._replace(beliefs=self._assumed_beliefs), lanes, results.outcomes)
        self._show_assumed(results)

    def _show_assumed(self, results: CampaignResults) -> None:
        farms = self.farms._replace(beliefs=self._assumed_beliefs)
        write_farms(self.format.terms, self.task.clock, self.task.most_slots, farms, results.observations)

    def _restart(self, results: CampaignResults) -> int:
        """Some lanes had ended, and begin their next episodes in place of a step."""
        lanes = np.flatnonzero(results.outcomes["weeks"] == _RESTARTING)
        self.reset(lanes, self.new_start, results)
        return int((results.terminated | results.truncated).sum())

    def show_again(self, results: CampaignResults) -> None:
        _show_lanes(self.task, self.farms, results)
        if self.assumed is not None:
            self._show_assumed(results)

    def action_masks(self) -> Flags:
        return self._true_format.masks(self.outlook()).reshape(self.count, -1)[:, : self._mask_shape[1]]

    def condition(self, lane: int) -> Ints:
        """By turbine and component, as in `info["seen"]`."""
        return self.task.terms.plant.digits[self.farms.turbines["condition"][lane]]

    def redraw(self, lane: int, seed: int) -> None:
        super().redraw(lane, seed)
        keys = np.random.default_rng(self.records["key"][lane]).integers(
            2**64, size=self.format.turbines, dtype=np.uint64
        )
        self.farms.turbines["key"][lane] = keys

    def forget_the_future(self, seeds: Sequence[int]) -> None:
        for lane, seed in enumerate(seeds):
            self.redraw(lane, seed)
        _draw_lanes(self.task.terms.plant, self.farms)

    def _own_state(self) -> None:
        self.farms = copy_of(self.farms)
        self._assumed_beliefs = self._assumed_beliefs.copy()


def turbine_infos(flags: Flags, numbers: Ints, rewards: Floats) -> dict[str, np.ndarray]:
    return {
        "deciding": flags[..., 0],
        "down": flags[..., 1],
        "since": numbers[..., 0],
        "on_site": numbers[..., 1],
        "seen": numbers[..., 2:],
        "turbine_rewards": rewards,
    }


@kernel
def _draw_lanes(plant: Plant, farms: Campaigns) -> None:
    for lane in range(len(farms.sites)):
        draw_turbines(plant, farm_at(farms, lane))


@kernel
def _close_books(task: CampaignRules, farm: Campaign, weeks: int, lane: int, results: CampaignResults) -> None:
    books = farm.books
    outcome = results.outcomes[lane]
    clear_costs(outcome)
    add_costs(outcome, books)
    outcome.cost = cost_in(books)
    outcome.charter_cost = books.charter_cost
    outcome.cash = books.cash
    outcome.job_weeks = books.job_weeks
    outcome.hours_down = books.hours_down
    outcome.failures = books.failures
    outcome.corrective_repairs = books.corrective_repairs
    outcome.preventive_repairs = books.preventive_repairs
    outcome.inspections = books.inspections
    outcome.retired = books.retirements
    outcome.downtime_weeks = books.downtime_weeks
    outcome.retired_weeks = books.retired_weeks
    outcome.campaigns = books.campaigns
    outcome.hire_weeks = books.hire_weeks
    outcome.lifts = books.lifts
    outcome.declined = books.declined
    outcome.idle_slots = books.idle_slots
    outcome.weeks = weeks
    results.rewards[lane] = (task.budget * weeks - charged_in(task.terms, books)) / task.unit
    credit = task.budget * weeks / len(farm.turbines)
    per_dollar = 1 / task.unit
    for index in range(len(farm.turbines)):
        results.turbine_rewards[lane, index] = (credit - farm.turbines[index].charged) * per_dollar
        farm.turbines[index].charged = 0.0
    clear_books(books)


@kernel
def _show(task: CampaignRules, farm: Campaign, lane: int, results: CampaignResults) -> None:
    plant = task.terms.plant
    outcome = results.outcomes[lane]
    outcome.week = farm.site.week
    outcome.slots = farm.site.slots
    outcome.charter = charter_state(farm.site)
    outcome.first_round = farm.site.is_first_round
    results.terminated[lane] = farm.site.week == plant.weeks
    results.truncated[lane] = farm.site.steps == task.max_steps
    write_farm(task.terms, task.clock, task.most_slots, farm, results.observations[lane])
    write_masks(task.terms, farm.site, farm.turbines, results.masks[lane])
    flags = results.flags[lane]
    numbers = results.numbers[lane]
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        flags[index, 0] = turbine.is_deciding
        flags[index, 1] = turbine.is_down and not turbine.is_retired
        numbers[index, 0] = turbine.since
        numbers[index, 1] = turbine.on_site
    for part in range(len(plant.parts)):  # The long loop is inside, since a short one is slow to set up.
        for index in range(len(farm.turbines)):
            numbers[index, np.uint64(2 + part)] = plant.digits[np.uint64(farm.turbines[index].seen), part]


@kernel
def _show_lanes(task: CampaignRules, farms: Campaigns, results: CampaignResults) -> None:
    for lane in range(len(farms.sites)):
        _show(task, farm_at(farms, lane), lane, results)


@kernel
def _reset_lanes(
    task: CampaignRules, farms: Campaigns, lanes: Ints, start: Campaigns, results: CampaignResults
) -> None:
    for lane in lanes:
        farm = farm_at(farms, lane)
        begin_life(task.terms, farm, farm_at(start, 0))
        _close_books(task, farm, 0, lane, results)
        begin_week(task.terms, farm)
        _show(task, farm, lane, results)


@kernel
def _step_lanes(task: CampaignRules, farms: Campaigns, actions: Ints, results: CampaignResults) -> int:
    plant = task.terms.plant
    strays = 0
    for lane in range(len(actions)):
        strays += actions[lane, -1] > HIRE
        for action in actions[lane]:
            strays += 0 if 0 <= action < first_repair(plant) + len(plant.repairs) else 1
    if strays:
        return -1
    ended = 0
    is_restarting = False
    for lane in range(len(actions)):
        farm = farm_at(farms, lane)
        if farm.site.week == plant.weeks or farm.site.steps == task.max_steps:
            results.outcomes[lane].weeks = _RESTARTING
            is_restarting = True
            continue
        has_passed = play_round(task.terms, farm, actions[lane])
        farm.site.steps += 1
        _close_books(task, farm, int(has_passed), lane, results)
        if has_passed:
            begin_week(task.terms, farm)
        _show(task, farm, lane, results)
        ended += results.terminated[lane] or results.truncated[lane]
    return _RESTARTING if is_restarting else ended
