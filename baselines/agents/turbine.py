"""Agents for one turbine."""

from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.agents.agent import Agent, Player, Turn, certainly, sample
from baselines.agents.answers import as_actions, as_chances
from baselines.agents.predicting import HAS_MEMORY, Predictor
from baselines.policies.base import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import action_masks
from wind_om_env.model.label import RAW
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.scenario.scenario import Scenario

Choices = Callable[[Situations], Floats]


def agent_for(policy: Any, predictor: Predictor | None, scenario: Scenario, sees: str, deterministic: bool) -> Agent:
    is_built_in = isinstance(policy, Baseline)
    if is_built_in and sees != RAW and policy.scenario == scenario and not _changed(policy):
        return _built_in(policy, scenario, deterministic)

    decides = callable(getattr(policy, "decide", None))
    if is_built_in:  # Its `decide` would read its own scenario's forecast, and pass by a `predict` that was changed.
        decides = not (scenario.forecast_weeks and policy.scenario != scenario) and _changed(policy) != ["predict"]
        deterministic = not policy.acts_at_random and (deterministic or not policy.has_distribution)
    weighs = not deterministic and hasattr(policy, "probabilities")
    layout = ObservationFormat(scenario)

    choices: Choices
    if weighs:
        choices = _week_by_week(lambda week, beliefs: _weighed(policy, week, beliefs))
    elif predictor is None or (decides and deterministic):
        if not deterministic:
            raise ValueError("deterministic=False needs a policy with probabilities(week, beliefs)")
        choices = _week_by_week(lambda week, beliefs: _decided(policy, week, beliefs))
    else:

        def choices(situations: Situations) -> Floats:
            return predictor.choices(layout.encode(situations), action_masks(situations.beliefs))

    if predictor is None or weighs or (is_built_in and _changed(policy) == ["decide"]):
        if sees == RAW:
            raise ValueError('a policy that is asked about beliefs needs observation="belief"')
        return Agent(scenario, sees, choices, _sampling(choices))

    def player(seed: int) -> Player:
        play = predictor.player(seed)
        return lambda turn: play(turn.observations, turn.masks)

    inexact = "the agent sees raw observations" if sees == RAW else HAS_MEMORY if predictor.has_memory else None
    return Agent(scenario, sees, choices, player, inexact, predictor.is_trusted and not decides)


def _built_in(policy: Baseline, scenario: Scenario, deterministic: bool) -> Agent:
    """It needs neither its questions nor its answers checked."""
    if policy.acts_at_random or (policy.has_distribution and not deterministic):
        return Agent(scenario, "belief", policy.chances, _sampling(policy.chances), is_trusted=True)

    def choices(situations: Situations) -> Floats:
        return certainly(policy.act(situations), len(scenario.actions))

    return Agent(scenario, "belief", choices, lambda _: lambda turn: policy.act(turn.situations()), is_trusted=True)


def _changed(policy: Baseline) -> list[str]:
    names = ("decide", "predict", "probabilities")
    return [name for name in names if getattr(getattr(policy, name), "__func__", None) is not vars(Baseline)[name]]


def _decided(policy: Any, week: int, beliefs: Floats) -> Floats:
    count = beliefs.shape[1] + 1
    return certainly(as_actions(policy.decide(week, beliefs), (len(beliefs),), count), count)


def _weighed(policy: Any, week: int, beliefs: Floats) -> Floats:
    return as_chances(policy.probabilities(week, beliefs), (len(beliefs), beliefs.shape[1] + 1))


def _week_by_week(ask: Callable[[int, Floats], Floats]) -> Choices:
    """Put the beliefs of each week to `ask` together, as a copy that it may scribble on."""

    def choices(situations: Situations) -> Floats:
        weeks, beliefs = situations.weeks, situations.beliefs
        if (weeks == weeks[0]).all():
            return ask(int(weeks[0]), beliefs.copy())
        found, order = np.empty((len(weeks), beliefs.shape[1] + 1)), np.argsort(weeks, kind="stable")
        distinct, firsts = np.unique(weeks[order], return_index=True)
        for week, rows in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
            found[rows] = ask(week, beliefs[rows])
        return found

    return choices


def _sampling(choices: Choices) -> Callable[[int], Player]:
    def player(seed: int) -> Player:
        generator = np.random.default_rng(seed)

        def play(turn: Turn) -> Ints:
            return sample(choices(turn.situations()), generator)

        return play

    return player
