"""Agents for a farm: one policy on each turbine, one network that all share, or one policy for the whole."""

import numpy as np

from baselines.agents.agent import Agent, FarmAgent, FarmPlayer, NoExactScoreError, sample
from baselines.agents.predicting import Predictor
from baselines.policies.farm import each_situation
from wind_om_env.arrays import Flags, Ints, Observations
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import NO_ACTION
from wind_om_env.scenario.scenario import Scenario

_NOT_FOR_A_FARM = (
    "an agent for one turbine cannot be applied to a farm if it has memory or sees raw observations; "
    "train it on the farm, as in baselines.learning.FarmVecEnv"
)


def each_turbine(agent: Agent, layout: FarmFormat) -> FarmAgent:
    if agent.inexact:
        raise ValueError(_NOT_FOR_A_FARM)

    def player(seed: int) -> FarmPlayer:
        generator = np.random.default_rng(seed)

        def play(observations: Observations, masks: Flags) -> Ints:
            view = layout.view(observations)
            actions = np.full(view.deciding.shape, NO_ACTION)
            if view.deciding.any():
                # Turbines with one belief can share an answer only if it is known to be free of noise.
                situations, which = each_situation(layout, view, merge=agent.is_trusted)
                actions[view.deciding] = _drawn(agent, situations, which, generator)
            return actions

        return play

    return FarmAgent(agent.scenario, layout, player)


def _drawn(agent: Agent, situations: Situations, which: Ints, generator: np.random.Generator) -> Ints:
    try:
        choices = agent.choices(situations)
    except NoExactScoreError:
        raise ValueError(_NOT_FOR_A_FARM) from None
    is_certain = (choices.max(axis=1) == 1).all()
    return choices.argmax(axis=1)[which] if is_certain else sample(choices[which], generator)


def shared_agent(predictor: Predictor, scenario: Scenario, layout: FarmFormat) -> FarmAgent:
    """As in training, each turbine is a lane that is asked in every round, so that an agent can remember it."""

    def player(seed: int) -> FarmPlayer:
        ask = predictor.player(seed)

        def play(observations: Observations, masks: Flags) -> Ints:
            view = layout.view(observations)
            asked = view.deciding if predictor.is_trusted else np.ones_like(view.deciding)
            actions = np.full(asked.shape, NO_ACTION)
            if asked.any():
                actions[asked] = ask(layout.agent_observations(view)[asked], masks[asked])
            return actions

        return play

    return FarmAgent(scenario, layout, player)


def whole_farm(predictor: Predictor, scenario: Scenario, layout: FarmFormat) -> FarmAgent:
    return FarmAgent(scenario, layout, predictor.player)
