"""The one interface that scoring, farms, studies and plots see."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.observation import Situations
from wind_om_env.scenario.scenario import Scenario

USE_SIMULATE = "Use baselines.simulate(agent, scenario), whose gap has a narrow interval"


class NoExactScoreError(ValueError):
    """A policy's action is not a function of the week and the belief."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"{reason}, so it has no exact score. {USE_SIMULATE}")


class Turn(NamedTuple):
    """One step of lives that are played side by side, with a row for each."""

    observations: Observations
    masks: Flags
    situations: Callable[[], Situations]


#: Plays one batch of lives from their start, and may remember them. It is made from a seed.
Player = Callable[[Turn], Ints]
#: The same for farms, from their observations and masks.
FarmPlayer = Callable[[Observations, Flags], Ints]


@dataclass(frozen=True, eq=False)
class Agent:
    """A policy, set to work on one turbine of a scenario."""

    scenario: Scenario
    #: What it plays on: "belief" or "raw".
    observation: str
    #: The probability of each action in situations of one week. It may find that the agent has no exact score.
    choices: Callable[[Situations], Floats]
    player: Callable[[int], Player]
    #: Why it has no exact score, where that is known beforehand.
    inexact: str | None = None
    #: Whether its choices are known to depend on nothing but each situation.
    is_trusted: bool = False

    def require_exact(self) -> "Agent":
        if self.inexact:
            raise NoExactScoreError(self.inexact)
        return self


@dataclass(frozen=True, eq=False)
class FarmAgent:
    """A policy, set to work on a farm."""

    scenario: Scenario
    layout: FarmFormat
    player: Callable[[int], FarmPlayer]


def certainly(actions: Ints, count: int) -> Floats:
    return np.eye(count)[actions]


def sample(chances: Floats, generator: np.random.Generator) -> Any:
    cumulative = chances.cumsum(axis=-1)
    return (cumulative[..., :-1] <= generator.random((*chances.shape[:-1], 1)) * cumulative[..., -1:]).sum(axis=-1)
