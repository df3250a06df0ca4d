"""The paper's turbines, each of which points to the tables of its own member of a family."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Observations
from wind_om_env.core.batch import Results
from wind_om_env.model.belief import effective_action, known_condition, reveal
from wind_om_env.model.compiled import copy_row, kernel, prefetch, record_type, sized
from wind_om_env.model.dynamics import OUTCOME, act
from wind_om_env.model.family_observation import NO_MEMBER, FamilyFormat
from wind_om_env.model.members import Models, model_at, write_marginal
from wind_om_env.model.observation import CLOCK_SIZE
from wind_om_env.model.parameters import AS_NEW, NO_ACTION
from wind_om_env.model.randomness import FIRST_CONDITION, MEMBER, draw, pick
from wind_om_env.model.reward import Reward, expected_reward
from wind_om_env.model.timeline import Timeline
from wind_om_env.scenario.family import Family
from wind_om_env.turbine.assumed import AssumingLanes, Posterior, budgets_of
from wind_om_env.turbine.lanes import Rules, State, begin_episode, has_ended, show, show_options
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: A large family's tables outgrow the processor's cache, so a row is asked for so many lanes before it is read.
_AHEAD = 8


class Tables(NamedTuple):
    """Each has a row for each member."""

    models: Models
    weathers: Floats
    budgets: Floats
    #: Those of a `Reward`.
    means: Floats
    #: The chance of this member or an earlier one.
    cumulative: Floats


class FamilyLanes(AssumingLanes):
    """In a hidden family, `state.beliefs` are the chances of the conditions, whichever the member."""

    outcome = record_type(*((name, OUTCOME[name].str) for name in OUTCOME.names or ()), ("member", "i4"))

    def __init__(self, count: int, family: Family, task: Rules, run: int | None, believed: Any, shown: Rules) -> None:
        super().__init__(count, family, task, run, believed, shown)
        layout = FamilyFormat(family) if self.assumed else self.format
        members = len(family.scenarios)
        self._is_described = family.shown and not self.assumed
        budgets = budgets_of(family) if self._is_described and self.budget else np.full(members, self.budget)
        means = np.full((members, *task.reward.means.shape), np.nan)
        self.tables = Tables(layout.models, layout.weathers, budgets, means, np.cumsum(family.weights))
        self.members = np.zeros(count, np.int64)
        if self._is_described:
            self.posteriors = {}
        elif self.assumed and not family.shown:
            self.posteriors["true"] = Posterior.of(family, count)

    @property
    def joints(self) -> Floats:
        """By lane, the true chance of each condition: with each member if that is hidden, and else given it."""
        if self.scenario.shown:
            return self.state.beliefs[:, None]
        return self.posteriors["true" if self.assumed else "shown"].joints

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return super().arrays | {"members": self.members}

    def reset(self, lanes: Ints, start: tuple[int, Floats], results: Results) -> None:
        self._run(_reset_lanes, self.task, self.tables, self.state, self.members, lanes, *start, results)

    def infos(self, results: Results) -> dict[str, Any]:
        infos = super().infos(results)
        members = infos.pop("member")
        may_have_ended = results.terminated.any() or results.truncated.any()  # That is quicker to ask.
        if may_have_ended and (has_ended := members != NO_MEMBER).any():
            infos |= {"member": members, "_member": has_ended}
        return infos

    def forget_the_future(self, seeds: Sequence[int]) -> None:
        super().forget_the_future(seeds)
        for lane, turbine in enumerate(() if self.scenario.shown else self.turbines):
            drawn = pick(self.joints[lane].ravel(), draw(turbine["key"], 0, FIRST_CONDITION))
            self.members[lane], turbine["condition"] = divmod(drawn, self.conditions)

    def _advance(self, actions: Ints, results: Results) -> int:
        if self.watcher is not None:
            self.watcher.before_step(actions)
        lanes = (self.task, self.tables, self.state, self.members)
        if self.task.reward.is_expected:
            self._run(_expect_rewards, *lanes, self.joints, actions, results.rewards)
        return self._run(_step_lanes, *lanes, actions, results)

    def _show(self, lanes: Ints, results: Results) -> None:
        if self._is_described:
            layout = self.format
            self._run(_describe, self.task, self.state, self.members, layout.lasting, layout.weather, lanes, results)
            return
        if not self.scenario.shown:
            self._run(_write_marginals, self.joints, self.state, lanes)
        super()._show(lanes, results)

    def _own_state(self) -> None:
        super()._own_state()
        self.members = self.members.copy()


@kernel
def _draw_member(tables: Tables, key: Any) -> int:
    return np.searchsorted(tables.cumulative, draw(key, 0, MEMBER) * tables.cumulative[-1], side="right")


@kernel
def _reset_lanes(
    task: Rules, tables: Tables, state: State, members: Ints, lanes: Ints, week: int, belief: Floats, results: Results
) -> None:
    for lane in lanes:
        for condition in range(len(belief)):
            state.beliefs[lane, condition] = belief[condition]
        begin_episode(state.turbines[lane], week, belief, results.outcomes[lane])
        members[lane] = _draw_member(tables, state.turbines[lane].key)
        results.outcomes[lane].member = NO_MEMBER
        results.rewards[lane] = 0.0
        results.terminated[lane] = results.truncated[lane] = False


@kernel
def _step_lanes(task: Rules, tables: Tables, state: State, members: Ints, actions: Ints, results: Results) -> int:
    """Step each lane, or begin its next episode if the last has ended."""
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        outcome = results.outcomes[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        member = members[lane]
        if lane + _AHEAD < len(actions):
            _prefetch_member(tables, members[lane + _AHEAD], state.turbines[lane + _AHEAD].week)
        if has_ended(task, turbine):
            reveal(belief, AS_NEW)
            begin_episode(turbine, 0, belief, outcome)
            members[lane] = _draw_member(tables, turbine.key)
        else:
            timeline = Timeline(tables.weathers[member], False, 0)
            act(model_at(tables.models, member), timeline, actions[lane], turbine, belief, outcome)
            turbine.steps += 1
    ended = 0
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        outcome = results.outcomes[lane]
        member = members[lane]
        if not task.reward.is_expected:
            results.rewards[lane] = (tables.budgets[member] * outcome.weeks - outcome.cost) / task.reward.unit
        results.terminated[lane] = turbine.week == task.model.weeks
        results.truncated[lane] = turbine.steps == task.max_steps
        outcome.member = member if has_ended(task, turbine) else NO_MEMBER
        ended += has_ended(task, turbine)
    return ended


@kernel
def _prefetch_member(tables: Tables, member: int, week: int) -> None:
    prefetch(tables.weathers[member, week % WEEKS_PER_YEAR], 3)
    prefetch(tables.models.transitions[member], 2)
    prefetch(tables.models.job_cost[member], 2)
    prefetch(tables.models.lead_weeks[member], 2)
    prefetch(tables.models.repair_weeks[member], 2)


@kernel
def _expect_rewards(
    task: Rules, tables: Tables, state: State, members: Ints, joints: Floats, actions: Ints, rewards: Floats
) -> None:
    """Only the mean of action 0 differs between hidden members."""
    for lane in range(len(actions)):
        turbine = state.turbines[lane]
        belief = sized(state.beliefs[lane], len(state.conditions))
        action = effective_action(actions[lane], known_condition(belief))
        is_mixed = joints.shape[1] > 1 and action == NO_ACTION
        rewards[lane] = 0.0
        for row in range(0 if has_ended(task, turbine) else joints.shape[1] if is_mixed else 1):
            member = row if joints.shape[1] > 1 else members[lane]
            rewards[lane] += expected_reward(
                Reward(tables.budgets[member], task.reward.unit, True, tables.means[member]),
                model_at(tables.models, member),
                Timeline(tables.weathers[member], False, 0),
                turbine.key,
                turbine.week,
                sized(joints[lane, row], len(belief)) if is_mixed else belief,
                action,
            )


@kernel
def _write_marginals(joints: Floats, state: State, lanes: Ints) -> None:
    for lane in lanes:
        write_marginal(joints[lane], sized(state.beliefs[lane], len(state.conditions)))


@kernel
def _describe(
    task: Rules,
    state: State,
    members: Ints,
    lasting: Observations,
    weather: Observations,
    lanes: Ints,
    results: Results,
) -> None:
    first = len(state.conditions) + CLOCK_SIZE
    for at in range(len(lanes)):
        later = lanes[min(at + _AHEAD, len(lanes) - 1)]
        prefetch(lasting[members[later]], 3)
        prefetch(weather[members[later], state.turbines[later].week % WEEKS_PER_YEAR], 2)
        lane = lanes[at]
        out = results.observations[lane, first:]
        show(task, state, lane, results)
        copy_row(lasting[members[lane]], out)
        copy_row(weather[members[lane], state.turbines[lane].week % WEEKS_PER_YEAR], out[lasting.shape[1] :])
    if task.raw:
        for lane in lanes:
            show_options(task, state, lane, results)
