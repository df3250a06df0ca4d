"""The regrets of some lanes, on any kind of turbine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from wind_om_env.arrays import Flags, Floats, Ints, Record
from wind_om_env.model.compiled import kernel, record_type

ROUNDING = 1e-10


_ACCOUNT = record_type(
    # The regret of the episode so far, and the optimum from its start.
    ("total", "f8"),
    ("optimum", "f8"),
    # The regret of all its episodes.
    ("charged", "f8"),
    # The best action in the last step.
    ("best", "i4"),
    # The condition last known, and when.
    ("origin", "i4"),
    ("known_week", "i4"),
    ("is_open", "?"),
)


class Accounts(ABC):
    def __init__(self, count: int) -> None:
        self.accounts = np.zeros(count, _ACCOUNT)
        self.regrets = np.zeros(count)
        #: The lanes whose new episodes count. A simulation needs no plan for those that it has done.
        self.planned = np.ones(count, bool)
        self._charge: Callable[..., None] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_charge": None}

    @abstractmethod
    def before_step(self, actions: Ints) -> None:
        """Charge each lane the regret of its action."""

    @property
    def best_actions(self) -> Ints:
        return self.accounts["best"]

    @property
    def optima(self) -> Floats:
        return self.accounts["optimum"]

    @property
    def totals(self) -> Floats:
        return self.accounts["total"]

    @property
    def charged(self) -> Floats:
        return self.accounts["charged"]

    def entries(self, ended: Flags | None) -> dict[str, tuple[Floats, Flags | None]]:
        if ended is None:
            return {"regret": (self.regrets, None)}
        lanes = np.flatnonzero(ended)
        final = np.zeros(len(ended))
        final[lanes] = gaps(self.totals[lanes], self.optima[lanes])
        return {"regret": (self.regrets, None), "gap": (final, ended)}


def gaps(excess: Any, optimum: Any) -> Any:
    """Costs above the optimum, as shares of it. Infinite where only the optimum is free."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.abs(excess) <= ROUNDING * np.maximum(optimum, 1), 0.0, np.divide(excess, optimum))


@kernel
def enter(account: Record, cost: float, value: float, is_first: bool) -> float:
    if is_first:
        account.total = 0.0
        account.optimum = value
        account.is_open = True
    account.total += cost - value
    account.charged += cost - value
    return cost - value


@kernel
def cheapest(costs: Floats) -> int:
    """The first of the cheapest actions, found with no branch to mispredict."""
    best = 0
    least = costs[0]
    for action in range(1, len(costs)):
        best = max(best, action * (costs[action] < least))
        least = min(least, costs[action])
    return best
