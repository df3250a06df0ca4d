"""Whatever answers for a policy, asked in one way."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from baselines.agents import stable_baselines
from baselines.agents.answers import as_actions, as_chances
from baselines.agents.calling import Call
from baselines.problem.abilities import HasRegret
from baselines.problem.interface import Problem
from baselines.problem.policy import BuiltIn
from baselines.problem.table import need
from baselines.problem.turns import EpisodeBatch, Player, Turn, certainly, sample
from wind_om_env.arrays import Floats

HAS_MEMORY = "the agent has memory"
_NEEDS_PROBABILITIES = "deterministic=False needs a policy with probabilities(week, beliefs)"


class NoExactScoreError(ValueError):
    """A policy's action is not a function of the week and the belief."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"{reason}, so it has no exact score. Use baselines.simulate, whose gap has a narrow interval")


class Decider(NamedTuple):
    player: Callable[[EpisodeBatch], Player]
    #: The chance of each action, as if each row began a life.
    chances: Callable[[Turn], Floats]
    reads_situations: bool = False
    takes_masks: bool = False
    samples: bool = False
    #: Whether it is known to have neither noise nor memory.
    is_steady: bool = False


def of_built_in(policy: BuiltIn, count: int, deterministic: bool) -> Decider:
    """It needs neither its questions nor its answers checked."""
    if not deterministic:
        return _sampling(lambda turn: policy.chances(turn.situations()))._replace(is_steady=True)

    def act(turn: Turn) -> Any:
        return policy.act(turn.situations())

    return Decider(lambda _: act, lambda turn: certainly(act(turn), count), reads_situations=True, is_steady=True)


def of_decide(policy: Any, problem: Problem, deterministic: bool) -> Decider:
    asked = need(problem, HasRegret, "a policy with decide and no predict")
    count = len(problem.scenario.actions)
    actions: spaces.Discrete = spaces.Discrete(count)
    if not (deterministic or hasattr(policy, "probabilities")):
        raise ValueError(_NEEDS_PROBABILITIES)

    def checked(answer: Any, rows: int) -> Floats:
        return (
            certainly(as_actions(answer, rows, actions), count) if deterministic else as_chances(answer, (rows, count))
        )

    ask = policy.decide if deterministic else policy.probabilities
    return _sampling(lambda turn: asked.ask(ask, turn.situations(), checked))._replace(samples=not deterministic)


def of_predict(policy: Any, call: Call, actions: spaces.Space, deterministic: bool) -> Decider:
    is_model = stable_baselines.is_model(policy)
    is_plain = is_model and not stable_baselines.is_recurrent(policy)

    if not (deterministic or call.may_sample or isinstance(actions, spaces.Discrete)):
        raise ValueError("deterministic=False needs a policy that takes an argument called deterministic")

    def ask(turn: Turn, state: Any, starting: bool) -> tuple[Any, Any]:
        rows = len(turn.masks)
        answer, state = call(turn.observations, turn.masks.reshape(rows, -1), state, starting)
        return as_actions(answer, rows, actions), state

    def player(_: EpisodeBatch) -> Player:
        state = None
        starting = True

        def play(turn: Turn) -> Any:
            nonlocal state, starting
            (chosen, state) = ask(turn, state, starting)
            starting = False
            return chosen

        return play

    def chances(turn: Turn) -> Floats:
        if not isinstance(actions, spaces.Discrete):
            raise NoExactScoreError(f"its actions are {actions}")
        if not deterministic:
            if not is_plain:
                raise ValueError(_NEEDS_PROBABILITIES)
            found = stable_baselines.probabilities(policy, turn.observations, turn.masks if call.takes_masks else None)
            return as_chances(found, (len(turn.masks), int(actions.n)))
        chosen, state = ask(turn, None, True)
        if state is not None:
            raise NoExactScoreError(HAS_MEMORY)
        return certainly(chosen - actions.start, int(actions.n))

    if is_plain and not deterministic and isinstance(actions, spaces.Discrete):
        player = _sampling(chances).player  # type: ignore[assignment]
    is_steady = is_plain and stable_baselines.is_unchanged(policy)
    return Decider(player, chances, takes_masks=call.takes_masks, samples=not deterministic, is_steady=is_steady)


def _sampling(chances: Callable[[Turn], Floats]) -> Decider:
    def player(batch: EpisodeBatch) -> Player:
        generator = np.random.default_rng(batch.seed)
        return lambda turn: sample(chances(turn), generator)

    return Decider(player, chances, reads_situations=True, samples=True)
