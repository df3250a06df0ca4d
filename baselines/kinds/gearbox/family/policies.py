"""The built-in policies that take a family's observations."""

from collections.abc import Callable, Iterator

import numpy as np

from baselines.problem.policy import BuiltIn, Deciding
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.family_observation import NO_MEMBER, FamilyFormat, FamilySituations
from wind_om_env.model.observation import Situations


class EachMember(Deciding):
    """In a shown family, a policy for one turbine is applied to each member. `decide` takes the `member` too."""

    def __init__(self, layout: FamilyFormat, policy_of: Callable[[int], BuiltIn]) -> None:
        super().__init__(layout.scenario, layout)
        self._policy_of = policy_of
        self._policies = {0: policy_of(0)}

    def act(self, situations: FamilySituations) -> Ints:
        actions = np.empty(len(situations.weeks), np.int64)
        for member, rows, own in by_member(self._format, situations):
            if member not in self._policies:
                self._policies[member] = self._policy_of(member)
            actions[rows] = self._policies[member].act(own)
        return actions


class Cheapest(Deciding):
    """It takes the action of least cost, by the costs of its problem."""

    def __init__(self, layout: FamilyFormat, costs_of: Callable[[FamilySituations], Floats]) -> None:
        super().__init__(layout.scenario, layout)
        self._costs_of = costs_of

    def act(self, situations: FamilySituations) -> Ints:
        return self._costs_of(situations).argmin(axis=1)


def by_member(layout: FamilyFormat, situations: FamilySituations) -> Iterator[tuple[int, Ints, Situations]]:
    """Each member of a shown family, with its rows, and those as the situations of one turbine."""
    if (situations.members == NO_MEMBER).any():
        raise ValueError("the observation describes no member of this policy's family; build both from one family")
    order = np.argsort(situations.members, kind="stable")
    members, firsts = np.unique(situations.members[order], return_index=True)
    for member, rows in zip(members.tolist(), np.split(order, firsts[1:]), strict=True):
        no_forecasts = np.empty((len(rows), 0, layout.weathers.shape[2]))
        yield member, rows, Situations(situations.weeks[rows], situations.beliefs[rows], no_forecasts)
