"""The check that a policy's answers depend on nothing but the week and the belief."""

import numpy as np

from baselines.agents.agent import Agent, NoExactScoreError
from baselines.agents.answers import AnswerError
from wind_om_env.arrays import Floats
from wind_om_env.model.observation import Situations

_MOST_NUMBERS = 8_000_000
_SPLIT_BATCHES = 200
#: A network's sums are rounded differently in a batch of another size, which can turn a near tie.
_NEAR_TIES = 1e-3


class Witness:
    """Asks an agent for its choices, and keeps them in order to ask again."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent.require_exact()
        self._heard: list[tuple[Situations, Floats]] = []
        self._numbers = self._asked = 0
        self._stride = 1

    def choices(self, situations: Situations) -> Floats:
        if self._agent.is_trusted:
            return self._agent.choices(situations)
        choices = self._ask(situations)
        if self._asked % self._stride == 0:
            self._heard.append((Situations._make(part.copy() for part in situations), choices))
            self._numbers += _size(*self._heard[-1])
        if self._numbers > _MOST_NUMBERS and len(self._heard) > 1:
            self._heard, self._stride = self._heard[::2], 2 * self._stride
            self._numbers = sum(_size(*each) for each in self._heard)
        self._asked += 1
        return choices

    def ask_again(self) -> None:
        """Raise unless the answers hold. The order is new, so that a policy which counts its calls is found out."""
        heard = [self._heard[index] for index in np.random.default_rng(0).permutation(len(self._heard))]
        for situations, choices in heard:
            if _differing(self._ask(situations), choices):
                raise NoExactScoreError("the policy gave another answer when it was asked the same again")
        rows = differing = 0
        for situations, choices in heard[:_SPLIT_BATCHES]:
            some = np.arange(len(choices))[::-1][: max(len(choices) // 2, 2)]
            differing += _differing(self._ask(Situations._make(part[some] for part in situations)), choices[some])
            rows += len(some)
        if differing > 1 + _NEAR_TIES * rows:
            raise NoExactScoreError("the policy's answer for one row depends on the other rows of the batch")

    def _ask(self, situations: Situations) -> Floats:
        try:
            return self._agent.choices(situations)
        except NoExactScoreError:
            raise
        except (ValueError, IndexError, RuntimeError) as error:
            if not self._asked or (isinstance(error, AnswerError) and "of shape" not in str(error)):
                raise
            raise NoExactScoreError(
                f"the policy failed on a later batch of another size ({error}), as one with memory of its own does"
            ) from error


def _size(situations: Situations, choices: Floats) -> int:
    return choices.size + sum(part.size for part in situations)


def _differing(first: Floats, second: Floats) -> int:
    return int((np.abs(first - second) > 1e-4).any(axis=1).sum())
