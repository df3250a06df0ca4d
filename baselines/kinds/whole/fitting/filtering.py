"""The filter of one component's chain. It gives both the likelihood of a life, and each part's belief today.

A finding, a repair and a failure each leave a part in a known condition, so a history falls into spells that are
independent. A spell's chances are a power of the weekly wear, from that condition. Where the list begins after a part
was new, its condition then is that of a chain whose failures went unseen and were put right at once.
"""

import math
from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.whole_settings import Component

NEVER = 2**40


class Spells(NamedTuple):
    #: The condition that each begins in, its weeks before it was observed, and those that it then survived.
    origins: Ints
    unseen: Ints
    weeks: Ints
    #: The condition that it was then found in, or `failed`, or `survived`.
    outcomes: Ints
    #: The row that ends it, or 0 for a turbine's last.
    rows: Ints


def failed(component: Component) -> int:
    return len(component.conditions)


def survived(component: Component) -> int:
    return len(component.conditions) + 1


class Chain(NamedTuple):
    #: A week's chances among the conditions (Q), and of each failure.
    wear: Floats
    hazards: Floats
    #: The chance of each condition, by a spell's origin and by the failure that was put right.
    origins: Floats
    mended: Floats

    @classmethod
    def of(cls, component: Component, factor: float = 1.0) -> "Chain":
        """With all its chances of leaving a condition multiplied by a factor."""
        matrix = component.matrix
        size = len(matrix)
        same = np.eye(size)
        mended = same[[component.index(each.to) for each in component.failures]]
        origins = np.vstack([same, failure_shares(matrix) @ mended])
        return cls(same + factor * (matrix[:, :size] - same), factor * matrix[:, size:], origins, mended)

    @property
    def renewing(self) -> Floats:
        """The weekly chain in which each failure is put right at once (R)."""
        return self.wear + self.hazards @ self.mended

    @property
    def endings(self) -> Floats:
        """The chance of each outcome, by condition."""
        size = len(self.wear)
        return np.column_stack([np.eye(size), self.hazards.sum(axis=1), np.ones(size)])

    def soonest(self) -> Ints:
        """The fewest weeks from each origin to each outcome, or `NEVER`."""
        is_possible = self.origins @ powers(self.wear, len(self.wear)) @ self.endings > 0
        return np.where(is_possible.any(axis=0), is_possible.argmax(axis=0), NEVER)

    def filtered(self, spells: Spells) -> tuple[Floats, Floats]:
        """For each spell: the belief at its end, before its outcome; and the logarithm of its chance."""
        first = np.einsum(
            "ni,nij->nj", self.origins[spells.origins], powers(self.renewing, spells.unseen.max() + 1)[spells.unseen]
        )
        # Divided by its slowest rate of decay, a long survival does not underflow.
        decay = max(self.wear.diagonal().max(), 1e-9)
        alive = np.einsum("ni,nij->nj", first, powers(self.wear / decay, spells.weeks.max() + 1)[spells.weeks])
        chances = np.einsum("ni,in->n", alive, self.endings[:, spells.outcomes])
        totals = alive.sum(axis=1, keepdims=True)
        beliefs = np.divide(alive, totals, out=first, where=totals > 0)
        return beliefs, np.log(np.maximum(chances, 1e-300)) + spells.weeks * math.log(decay)

    def beliefs_today(self, spells: Spells) -> Floats:
        """By turbine and condition."""
        return self.filtered(Spells._make(each[spells.rows == 0] for each in spells))[0]


def powers(matrix: Floats, count: int) -> Floats:
    powers = np.array([np.eye(len(matrix)), matrix])
    while len(powers) < count:
        powers = np.concatenate([powers, powers @ (powers[-1] @ matrix)])
    return powers
