"""The check that an agent, when it is played, does what its exact score takes it to do."""

from collections.abc import Callable

import numpy as np

from baselines.agents.agent import Agent
from baselines.agents.deciders import NoExactScoreError
from baselines.problem.abilities import ScoresAnyExactly
from baselines.problem.interface import NUMBERS_AT_ONCE
from baselines.problem.table import need
from baselines.problem.turns import EpisodeBatch, Lives, Player, Situations, Step, Turn
from wind_om_env.arrays import Floats, Ints

#: About half a million decisions, which show an agent that strays once in 100,000 with a chance of 99%.
LIVES = 400
_SEED = 10**14
_ROWS_AT_ONCE = 4096
#: A network's sums are rounded differently in a batch of another size, which can turn a near tie.
_MOST_TIES = 3
_ROUNDING = 2e-6


class Trial:
    """Play comes first, since the questions of an exact score would upset any undeclared memory."""

    def __init__(self, agent: Agent) -> None:
        if agent.inexact:
            raise NoExactScoreError(agent.inexact)
        self._agent = agent.likeliest() if agent.decider.samples else agent
        self._problem = need(agent.problem, ScoresAnyExactly, "a trial")
        self._heard: list[Floats] = []

    def play(self, episodes: int = LIVES, seed: int = _SEED, visit: Callable[[Step], None] | None = None) -> Lives:
        agent = self._agent
        shown = list[Floats]()

        def begin(batch: EpisodeBatch) -> Player:
            player = agent.begin(batch)

            def play(turn: Turn) -> Ints:
                shown[:] = [self._problem.packed(turn.situations())[:LIVES]]
                return player(turn)

            return play

        def hear(step: Step) -> None:
            if step.first_episode < LIVES:
                self._heard.append(np.column_stack([shown[0], step.infos["action"][:LIVES]])[step.playing[:LIVES]])
            if visit:
                visit(step)

        return agent.problem.play(begin, EpisodeBatch(seed, episodes, agent.setup), hear)

    def require_agreement(self) -> None:
        heard = np.concatenate(self._heard)
        # Sums with irrational weights tell rows apart, and sort much faster than rows do.
        heard = heard[np.unique(heard @ (1 / np.log(np.arange(heard.shape[1]) + np.pi)), return_index=True)[1]]
        size = self._problem.views[self._agent.setup.view].space.shape[0]
        batches = np.array_split(heard, -(-len(heard) // min(_ROWS_AT_ONCE, NUMBERS_AT_ONCE // size)))
        strays = np.concatenate([rows[self._answers(rows[:, :-1]) != rows[:, -1]] for rows in batches])
        if len(strays) > _MOST_TIES or not all(map(self._is_a_tie, strays)):
            raise NoExactScoreError(
                f"in play the agent strays from its own answers, as in week {strays[0, 0]:.0f}: it has noise "
                "or memory, or its wrappers act on their own"
            )

    def _answers(self, rows: Floats) -> Ints:
        """As they count."""
        situations = self._problem.unpacked(rows)
        actions = asked(self._agent, situations).argmax(axis=1)
        return actions * self._problem.turn_in(situations).masks[np.arange(len(rows)), actions]

    def _is_a_tie(self, stray: Floats) -> bool:
        nudges = 1 + _ROUNDING * np.random.default_rng(0).normal(size=(32, len(stray) - 1))
        nudges[:, 0] = 1
        first, second = (self._answers(stray[:-1] * nudges) for _ in range(2))
        return bool(stray[-1] in first and (first == second).all())


def asked(agent: Agent, situations: Situations) -> Floats:
    """The choices of an agent that has been played without fault."""
    try:
        return agent.choices(situations)
    except NoExactScoreError:
        raise
    except Exception as error:  # The policy and its wrappers are the user's own code.
        raise NoExactScoreError(f"the agent answers only within a life, as one with memory does ({error})") from error


def tried(agent: Agent) -> Agent:
    """The agent, once play has borne out its `choices`."""
    if agent.own is None:
        trial = Trial(agent)
        trial.play()
        trial.require_agreement()
    return agent
