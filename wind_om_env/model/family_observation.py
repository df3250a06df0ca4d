"""What an agent sees of a family: a belief over its members too, or a description of the member."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.errors import checked_integer
from wind_om_env.model.belief import action_masks, checked_beliefs
from wind_om_env.model.fields import CLOCK, Fields, fields_of
from wind_om_env.model.members import models_of
from wind_om_env.model.observation import CLOCK_SIZE, box_of, checked_rows, clock_of, read_weeks
from wind_om_env.scenario.climate import FIRST_JOB
from wind_om_env.scenario.family import Family
from wind_om_env.weather.record import WEEKS_PER_YEAR

NO_MEMBER = -1
#: The weather is described by its means over so many weeks, from this one on.
_HORIZONS = (1, 8, WEEKS_PER_YEAR)
#: A weekly chance of 10⁻⁶ is shown as 0, and 10⁸ of money as 1. So many weeks are shown as a half.
_CHANCE_DECADES = 6
_MONEY_DECADES = 8
_HALF = 13


class FamilySituations(NamedTuple):
    """A batch of moments at which to decide."""

    weeks: Ints
    #: In a hidden family, the chance of each member and condition.
    beliefs: Floats
    #: In a shown one, each one's description; and whose it is, or NO_MEMBER if no member's.
    descriptions: Observations
    members: Ints


class FamilyFormat:
    """Translates between a family's situations and its "belief" observations."""

    def __init__(self, family: Family) -> None:
        self.scenario = family
        self.models = models_of(family.scenarios)
        self.weathers = np.array([each.climate.seasonal for each in family.scenarios])
        self.clock = clock_of(family.weeks)
        self.actions = len(family.actions)
        self.conditions = len(family.conditions) * (1 if family.shown else len(family.scenarios))
        parts = self._described() if family.shown else {}
        self._sizes = {name: part.shape[-1] for name, part in parts.items()}
        self.size = self.conditions + CLOCK_SIZE + sum(self._sizes.values())
        members = len(family.scenarios)
        #: By member, the part of a description that never changes; and by member and week of the year, the rest.
        self.weather = parts.pop("weather", np.empty((members, WEEKS_PER_YEAR, 0))).astype(np.float32, order="C")
        self.lasting = np.hstack([np.empty((members, 0)), *parts.values()], dtype=np.float32)

    def _described(self) -> dict[str, Floats]:
        models = self.models
        _, rows, columns = models.transitions.shape
        changes = models.transitions[:, np.eye(rows, columns) == 0]
        weeks = np.hstack([models.lead_weeks[:, : len(self.scenario.scenarios[0].failures)], models.repair_weeks])
        ahead = (np.arange(WEEKS_PER_YEAR) - np.arange(WEEKS_PER_YEAR)[:, None]) % WEEKS_PER_YEAR
        means = np.stack([((ahead < each) / each) @ self.weathers for each in _HORIZONS], axis=2)
        means[..., :FIRST_JOB] = _share_of_money(means[..., :FIRST_JOB])
        return {
            "wear": 1 + np.log10(changes.clip(10.0**-_CHANCE_DECADES)) / _CHANCE_DECADES,
            "costs": _share_of_money(np.column_stack([models.inspection_cost, models.job_cost])),
            "leads": weeks / (weeks + _HALF),
            "weather": means.reshape(len(means), WEEKS_PER_YEAR, -1).clip(0, 1),
        }

    def fields(self, raw: bool = False) -> Fields:
        family = self.scenario
        first = {"revealed": len(family.conditions)} if raw else {"belief": self.conditions}
        failures = len(family.scenarios[0].failures) * (raw and not family.shown)
        return fields_of(first | CLOCK | self._sizes | {"failure": failures})

    def space(self, raw: bool = False) -> spaces.Box:
        return box_of(self.fields(raw))

    def situations(self, weeks: Ints, beliefs: Floats, members: Ints) -> FamilySituations:
        descriptions = np.hstack([self.lasting[members], self.weather[members, weeks % WEEKS_PER_YEAR]])
        return FamilySituations(weeks, beliefs, descriptions, members)

    def checked(self, week: int, beliefs: Any, member: int | None = None) -> FamilySituations:
        """From a user's week of the life and beliefs, and in a shown family the member."""
        family = self.scenario
        week = checked_integer("week", week, 0, family.weeks - 1)
        beliefs = checked_beliefs(beliefs, self.conditions)
        member = checked_integer("member", member, 0, len(family.scenarios) - 1) if family.shown else 0
        return self.situations(np.full(len(beliefs), week), beliefs, np.full(len(beliefs), member))

    def masks(self, situations: FamilySituations) -> Flags:
        return action_masks(self.joints(situations).sum(axis=1))

    def joints(self, situations: FamilySituations) -> Floats:
        """The beliefs by situation, member and condition."""
        conditions = self.actions - 1
        return situations.beliefs.reshape(-1, self.conditions // conditions, conditions)

    def encode(self, situations: FamilySituations) -> Observations:
        return np.hstack([situations.beliefs, self.clock[situations.weeks], situations.descriptions], dtype=np.float32)

    def decode(self, observations: Any) -> FamilySituations:
        beliefs, clocks, rest = np.split(
            checked_rows(observations, self.size), [self.conditions, self.conditions + CLOCK_SIZE], axis=1
        )
        weeks = read_weeks(self.clock, clocks)
        descriptions = rest.astype(np.float32)
        members = np.array([self._members.get(each.tobytes(), NO_MEMBER) for each in descriptions], np.int64)
        return FamilySituations(weeks, checked_beliefs(beliefs, self.conditions), descriptions, members)

    @cached_property
    def _members(self) -> dict[bytes, int]:
        return {
            lasting.tobytes() + weather.tobytes(): member
            for member, lasting in enumerate(self.lasting)
            for weather in self.weather[member]
        }


def _share_of_money(amounts: Floats) -> Floats:
    return np.minimum(np.log10(1 + amounts) / _MONEY_DECADES, 1)
