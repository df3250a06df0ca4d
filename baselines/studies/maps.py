"""What a policy does, as data to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.agents.asking import HAS_MEMORY, Asker
from baselines.scoring.exact import scenario_for
from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import whole_number
from wind_om_env.model.belief import action_masks, age
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.rendering.episode import Episode
from wind_om_env.scenario.loading import ScenarioLike
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.env import WindOMEnv
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True, eq=False)
class BeliefMap:
    scenario: Scenario
    week: int
    beliefs: Floats
    actions: Ints


@dataclass(frozen=True, eq=False)
class SeasonMap:
    scenario: Scenario
    #: The condition last known, from 1.
    known: int
    #: By weeks since it was known, then by week of the first year.
    actions: Ints


def triangle(divisions: int) -> Floats:
    """The beliefs over three conditions whose probabilities are multiples of 1 / divisions."""
    steps = range(divisions + 1)
    return np.array([(divisions - b - c, b, c) for b in steps for c in steps if b + c <= divisions]) / divisions


def belief_map(policy: Any, scenario: ScenarioLike | None = None, week: int = 0, divisions: int = 20) -> BeliefMap:
    """A policy's action over the triangle of beliefs, in one week of the life."""
    scenario = scenario_for(policy, scenario)
    if len(scenario.conditions) != 3:
        raise ValueError(f"the belief triangle needs 3 conditions, not {len(scenario.conditions)}; use season_map")
    week = whole_number("week", week, 0, scenario.weeks - 1)
    beliefs = triangle(whole_number("divisions", divisions, 1, 200))
    return BeliefMap(scenario, week, beliefs, _actions(_asker(policy, scenario), week, beliefs))


def season_map(policy: Any, scenario: ScenarioLike | None = None, known: int = 1, weeks_since: int = 26) -> SeasonMap:
    """A policy's action in each week of the first year, up to `weeks_since` weeks after condition `known` was seen."""
    scenario = scenario_for(policy, scenario)
    known = whole_number("known", known, 1, len(scenario.conditions))
    start = np.eye(len(scenario.conditions))[known - 1]
    beliefs, asker = (
        path_from(scenario, start, whole_number("weeks_since", weeks_since, 0, 5200)),
        _asker(policy, scenario),
    )
    weeks = range(min(scenario.weeks, WEEKS_PER_YEAR))
    return SeasonMap(scenario, known, np.column_stack([_actions(asker, week, beliefs) for week in weeks]))


def path_from(scenario: Scenario, belief: Floats, weeks: int) -> Floats:
    """A belief and those that follow it under no action, for as many of these weeks as the turbine can survive."""
    model, path, belief = model_of(scenario), [belief], belief.copy()
    while len(path) <= weeks and age(model, belief, np.empty_like(belief)) > 0:
        path.append(belief.copy())
    return np.array(path)


def record_episode(policy: Any, scenario: ScenarioLike | None = None, seed: int = 0) -> Episode:
    """Play one life, and keep its history."""
    scenario = scenario_for(policy, scenario)
    asker = Asker(policy, scenario)
    env = WindOMEnv(scenario, asker.observation, render_mode="ansi")
    (observation, info), memory, terminated = env.reset(seed=seed), None, False
    assert env.episode is not None
    while not terminated:
        if asker.predicts:
            actions, memory = asker.predict(observation[None], env.action_masks()[None], memory, memory is None)
        else:
            actions = asker.actions(info["week"], np.array([env.episode.steps[-1].belief]))
        observation, _, terminated, _, info = env.step(actions[0])
    return env.episode


def _asker(policy: Any, scenario: Scenario) -> Asker:
    asker = Asker(policy, scenario)
    if not asker.has_exact_score:
        raise ValueError(HAS_MEMORY)
    return asker


def _actions(asker: Asker, week: int, beliefs: Floats) -> Ints:
    actions = asker.actions(week, beliefs)
    return np.where(action_masks(beliefs)[np.arange(len(beliefs)), actions], actions, NO_ACTION)
