"""The rewards. Each is (budget × weeks passed − cost) / unit, or the mean of that before the step is taken."""

import math
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import one_of
from wind_om_env.model.average_cost import budget
from wind_om_env.model.belief import effective_action, known_condition
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import NO_ACTION, Model, condition_count, failure_count, model_of, repair_job
from wind_om_env.model.timeline import Timeline, weather_row
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario

SAVINGS_UNIT = 10_000.0
REWARDS = ("savings", "cost", "expected")
_NEGLIGIBLE = 1e-12


class Reward(NamedTuple):
    budget: float
    unit: float
    is_expected: bool
    #: By week: the mean reward of running in each condition, then of each repair. NaN: not yet worked out.
    #: It has no rows where each episode has weather of its own.
    means: Floats


def no_means_yet(scenario: Scenario, is_expected: bool, timeline: Timeline) -> Floats:
    weeks = scenario.weeks * (is_expected and not timeline.differs_by_episode)
    return np.full((weeks, 2 * len(scenario.conditions)), np.nan)


def reward_of(scenario: Scenario, name: str, timeline: Timeline) -> Reward:
    is_expected = one_of("reward", name, REWARDS) == "expected"
    means = no_means_yet(scenario, is_expected, timeline)
    if name == "cost":
        return Reward(0.0, 1.0, False, means)
    return Reward(budget(model_of(scenario), scenario.climate.seasonal), SAVINGS_UNIT, is_expected, means)


@kernel
def reward_for(reward: Reward, weeks: int, cost: float) -> float:
    return (reward.budget * weeks - cost) / reward.unit


@kernel
def expected_reward(
    reward: Reward, model: Model, timeline: Timeline, key: Any, week: int, belief: Floats, action: int
) -> float:
    """The mean savings reward of a step, given the week, the belief and the action, and the episode's own years."""
    action = effective_action(action, known_condition(belief))
    conditions = len(belief)
    if action == conditions:
        return reward_for(reward, 0, model.inspection_cost)
    first, end = (0, conditions) if action == NO_ACTION else (conditions + action - 1, conditions + action)
    mean = 0.0
    for case in range(first, end):
        chance = belief[case] if action == NO_ACTION else 1.0
        if chance > 0:
            value = reward.means[week, case] if len(reward.means) else np.nan
            if math.isnan(value):
                value = _mean_savings(reward.budget, model, timeline, key, week, case) / reward.unit
                if len(reward.means):
                    reward.means[week, case] = value
            mean += chance * value
    return mean


@kernel
def _mean_savings(budget: float, model: Model, timeline: Timeline, key: Any, week: int, case: int) -> float:
    conditions = condition_count(model)
    if case >= conditions:
        return job_savings(budget, model, timeline, key, week, repair_job(model, case - conditions + 1))
    savings = budget
    for failure in range(failure_count(model)):
        chance = model.transitions[case, conditions + failure]
        if chance > 0:
            savings += chance * job_savings(budget, model, timeline, key, week + 1, failure)
    return savings


@kernel
def job_savings(budget: float, model: Model, timeline: Timeline, key: Any, week: int, job: int) -> float:
    """From the week in which a job is ordered until it is done."""
    savings = _standstill(budget, model, timeline, key, week, model.lead_weeks[job])
    waiting = 1.0
    for attempt in range(week + model.lead_weeks[job], model.weeks):
        weather = timeline.table[weather_row(timeline, key, attempt)]
        blocked = waiting * weather[FIRST_JOB + job]
        working = _standstill(budget, model, timeline, key, attempt, model.repair_weeks[job]) - model.job_cost[job]
        savings += (waiting - blocked) * working + blocked * (budget - weather[REVENUE_LOSS])
        waiting = blocked
        if waiting < _NEGLIGIBLE:
            break
    return savings


@kernel
def _standstill(budget: float, model: Model, timeline: Timeline, key: Any, first: int, weeks: int) -> float:
    savings = 0.0
    for week in range(first, min(first + weeks, model.weeks)):
        savings += budget - timeline.table[weather_row(timeline, key, week), REVENUE_LOSS]
    return savings
