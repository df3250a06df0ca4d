"""What a policy does, as data to draw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from baselines.agents.adapt_policy import PolicyLike, as_agent
from baselines.agents.agent import Agent
from baselines.scoring.trial import asked, tried
from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import checked_integer
from wind_om_env.model.belief import action_masks, age, observe
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.scenario.loading import ScenarioLike, scenario_for
from wind_om_env.scenario.scenario import Scenario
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


def belief_map(
    policy: PolicyLike, scenario: ScenarioLike | None = None, week: int = 0, divisions: int = 20
) -> BeliefMap:
    """A policy's action over the triangle of beliefs, for a turbine of three conditions.

    Args:
        policy: As in `evaluate`.
        scenario: As in `evaluate`.
        week: The week of the life.
        divisions: The steps along each side of the triangle.

    Returns:
        What `plot_belief_map` draws.

    Examples:
        >>> actions = belief_map("dp-optimal", "west-texas", week=10)
    """
    agent = as_agent(policy, scenario)
    scenario = scenario_for(Scenario, agent.scenario, "a map of actions")
    if len(scenario.conditions) != 3:
        raise ValueError(f"the belief triangle needs 3 conditions, not {len(scenario.conditions)}; use season_map")
    week = checked_integer("week", week, 0, scenario.weeks - 1)
    beliefs = triangle(checked_integer("divisions", divisions, 1, 200))
    return BeliefMap(scenario, week, beliefs, _actions(agent, [week], beliefs)[:, 0])


def season_map(
    policy: PolicyLike, scenario: ScenarioLike | None = None, known: int = 1, weeks_since: int = 26
) -> SeasonMap:
    """A policy's action in each week of the first year, by the weeks since a condition was seen.

    Args:
        policy: As in `evaluate`.
        scenario: As in `evaluate`.
        known: The condition that was seen, from 1.
        weeks_since: The most weeks since then.

    Returns:
        What `plot_season_map` draws.

    Examples:
        >>> actions = season_map("dp-optimal", "west-texas", known=2)
    """
    agent = as_agent(policy, scenario)
    scenario = scenario_for(Scenario, agent.scenario, "a map of actions")
    known = checked_integer("known", known, 1, len(scenario.conditions))
    start = np.eye(len(scenario.conditions))[known - 1]
    beliefs = path_from(scenario, start, checked_integer("weeks_since", weeks_since, 0, 5200))
    weeks = range(min(scenario.weeks, WEEKS_PER_YEAR))
    return SeasonMap(scenario, known, _actions(agent, weeks, beliefs))


def path_from(scenario: Scenario, belief: Floats, weeks: int) -> Floats:
    """A belief and those that follow it under no action, for as many of these weeks as the turbine can survive.

    A monitor is taken to stay quiet: each week it gives the commonest reading of a new turbine.
    """
    model = model_of(scenario)
    path = [belief]
    belief = belief.copy()
    while len(path) <= weeks and age(model, belief) > 0:
        if scenario.monitor:
            observe(model, belief, scenario.monitor.quiet)
        path.append(belief.copy())
    return np.array(path)


def _actions(agent: Agent, weeks: Iterable[int], beliefs: Floats) -> Ints:
    """The likeliest action as it counts, by belief and week."""
    agent = tried(agent)
    layout = ObservationFormat(agent.scenario)
    actions = np.column_stack([asked(agent, layout.situations(week, beliefs)).argmax(axis=1) for week in weeks])
    return np.where(np.take_along_axis(action_masks(beliefs), actions, axis=1), actions, NO_ACTION)
