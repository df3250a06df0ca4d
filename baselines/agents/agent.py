"""The one interface that scoring, studies and plots see."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from baselines.agents.calling import torch_seeded
from baselines.agents.deciders import Decider
from baselines.agents.wrapping import Wrapping
from baselines.problem.abilities import HasRegret
from baselines.problem.interface import Problem
from baselines.problem.policy import BuiltIn
from baselines.problem.table import need
from baselines.problem.turns import EpisodeBatch, Lives, Player, Setup, Situations, Step, Turn, certainly
from baselines.progress import Progress, unwatched
from wind_om_env.arrays import Floats


@dataclass(frozen=True, eq=False)
class Agent:
    """A policy, set to work on a problem."""

    problem: Problem
    setup: Setup
    decider: Decider
    wrapping: Wrapping
    #: What it is shown and through which wrappers, in a line.
    played_on: str
    #: Why its action is no function of the situation, where that is known beforehand.
    inexact: str | None = None
    #: The built-in policy that it is, which needs no trial.
    own: BuiltIn | None = None
    #: The agent that it applies to each part of the problem, if a trial must first show that to have no memory.
    member: "Agent | None" = None

    @property
    def scenario(self) -> Any:
        return self.problem.scenario

    def begin(self, batch: EpisodeBatch) -> Player:
        return self.wrapping.player(self.decider, self.problem, batch)

    def play(
        self,
        episodes: int,
        seed: int = 0,
        sample_years: tuple[int, ...] | None = None,
        visit: Callable[[Step], None] | None = None,
        progress: Progress = unwatched,
    ) -> Lives:
        batch = EpisodeBatch(seed, episodes, self.setup._replace(sample_years=sample_years))
        with torch_seeded(seed):
            return self.problem.play(self.begin, batch, visit, progress)

    def choices(self, situations: Situations) -> Floats:
        """The chance of each action. This is a short cut past the wrappers, so a trial must bear it out."""
        if self.decider.reads_situations and not self.wrapping.names:
            return self.decider.chances(Turn(None, np.empty(0, bool), lambda: situations))
        return self.wrapping.chances(
            self.decider, self.problem, need(self.problem, HasRegret, "asking").turn_in(situations)
        )

    def likeliest(self) -> "Agent":
        """The agent that always takes this one's likeliest action."""

        def chances(turn: Turn) -> Floats:
            found = self.decider.chances(turn)
            return certainly(found.argmax(axis=1), found.shape[1])

        decider = self.decider._replace(player=lambda _: lambda turn: chances(turn).argmax(axis=1), chances=chances)
        return replace(self, decider=decider._replace(samples=False))
