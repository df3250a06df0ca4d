"""The records that pass between a problem and those who play it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints

#: A batch of moments at which to decide, in the problem's own terms: a named tuple of arrays, `weeks` first.
Situations = Any


#: The chance of each action in each situation.
Choices = Callable[[Situations], Floats]


class View(NamedTuple):
    """One way to be shown a problem, and to answer it."""

    space: Any
    actions: gym.Space
    description: str
    #: For the view of one turbine among many: that turbine's own problem, and what applies its choices to each. The
    #: latter is told whether they are free of noise.
    member: Any = None
    spread: Callable[[Choices, bool], Callable[["EpisodeBatch"], "Player"]] | None = None


class Setup(NamedTuple):
    """The arguments of the environment that an agent is played on."""

    view: str
    reward: str = "savings"
    sample_years: tuple[int, ...] | None = None


class EpisodeBatch(NamedTuple):
    """Lives that are played side by side: those of `lives` seeds from `seed` on."""

    seed: int
    lives: int
    setup: Setup


class Turn(NamedTuple):
    """One step of those lives, with a row for each."""

    observations: Any
    masks: Flags
    situations: Callable[[], Situations]


#: Plays one batch from its start, and may remember it.
Player = Callable[[Turn], Any]


class Step(NamedTuple):
    """What came of a turn. Only the lanes that are `playing` count."""

    first_episode: int
    playing: Flags
    weeks: Ints
    infos: dict[str, Any]


class Played(NamedTuple):
    """A step, with what it adds to each total. An amount called `optimum` sums to that life's own."""

    playing: Flags
    weeks: Ints
    infos: dict[str, Any]
    amounts: dict[str, np.ndarray]


class Lives(NamedTuple):
    #: The totals of each episode, and the optimum of each if it has one of its own.
    totals: dict[str, Floats]
    optima: Floats | None


def certainly(actions: Ints, count: int) -> Floats:
    return np.eye(count)[actions]


def sample(chances: Floats, generator: np.random.Generator) -> Any:
    cumulative = chances.cumsum(axis=-1)
    return (cumulative[..., :-1] <= generator.random((*chances.shape[:-1], 1)) * cumulative[..., -1:]).sum(axis=-1)


def row_at(observations: Any, lane: int) -> Any:
    """A copy of one lane's observation."""
    if isinstance(observations, dict):
        return {key: each[lane].copy() for key, each in observations.items()}
    return observations[lane].copy()
