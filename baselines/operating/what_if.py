"""What a change is worth. Both sides have the same register, draws of doubted lives and luck."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from baselines.operating.cash import doubts_of, futures_for, mean_of, present_values
from baselines.operating.farms import Case, problem_for
from baselines.operating.fleet import Fleet
from baselines.operating.futures import streams_of
from baselines.operating.work_list import Sampled
from baselines.progress import Progress, Threads, cores, unwatched
from wind_om_env.arrays import Floats
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import plural


class Option(NamedTuple):
    value: Any
    #: Against the first.
    present_value: Sampled
    #: Whether it is the best, or cannot be told from the best.
    may_be_best: bool


@dataclass(frozen=True)
class Variation:
    key: str
    first: Case
    futures: int
    options: Sequence[Option]
    notes: Sequence[str]

    @property
    def best(self) -> Option:
        return max(self.options, key=lambda each: each.present_value.mean)

    def to_dict(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "options": self.options,
            "best": self.best.value,
            "policy": self.first.name,
            "turbines": len(self.first.fleet.entries),
            "futures": self.futures,
            "currency": self.first.scenario.currency,
            "last_day": self.first.fleet.today.last_day,
            "notes": self.notes,
        }


def gains_over_first(cases: Sequence[Case], seed: int, progress: Progress) -> Floats:
    """By case and future: the net revenue over the rest of the life less the first's, at the first's discount rate."""
    first = cases[0]
    weeks = max(each.scenario.weeks - each.fleet.week for each in cases)
    streams = streams_of(seed, futures_for(len(first.fleet.entries), weeks))
    doubts = doubts_of(each.scenario for each in cases)

    def values_of(case: Case) -> Floats:
        # The last to start is the last to end.
        its_progress = progress if case is cases[-1] else unwatched
        return present_values(case, doubts, first.scenario.discount_rate, streams, its_progress)

    with Threads(cores()) as pool:
        values = np.array(list(pool.map(values_of, cases)))
    return values - values[0]


def sampled(values: Floats) -> Sampled:
    estimate = mean_of(values)
    return Sampled(estimate.mean, estimate.interval)


def options_of(values: Sequence[Any], gains: Floats) -> list[Option]:
    best = gains[gains.mean(axis=1).argmax()]
    return [
        Option(value, sampled(own), mean_of(best - own).interval[0] <= 0)
        for value, own in zip(values, gains, strict=True)
    ]


def notes_on_pair(
    first: WholeScenario, fleet: Fleet, second: WholeScenario, other: Fleet, has_register: bool
) -> list[str]:
    """What a reader of their difference must know. A pair that cannot be compared is refused."""
    if second.currency != first.currency:
        raise ValueError(f"{second.name} is in {second.currency}, not in {first.currency}")
    if fleet.week != other.week and None in (first.first_year, second.first_year):
        raise ValueError(
            f"only one of {first.name} and {second.name} has a first_year, so their ages differ; give it to both"
        )
    ours, theirs = (problem_for(each).turbines for each in (first, second))
    if has_register and type(first) is type(second) and ours != theirs:
        raise ValueError(
            f"{second.name} changes farm.turbines, which the register sets in both; compare without --register"
        )
    is_alike = np.array_equal(fleet.options()["beliefs"], other.options()["beliefs"])
    if is_alike and first != second and _without_starts(first) == _without_starts(second):
        raise ValueError(f"{second.name} changes only a component's start, which the register overrides")
    notes = [f"For {second.name}: {note}" for note in other.notes if note not in fleet.notes]
    if (counts := (len(fleet.entries), len(other.entries)))[0] != counts[1]:
        notes.append(
            f"These farms are unlike: {first.name} has {plural(counts[0], 'turbine')}, and {second.name} "
            f"has {plural(counts[1], 'turbine')}."
        )
    if other.today.last_day != fleet.today.last_day:
        notes.append(f"The life of {second.name} ends on {other.today.last_day}.")
    return notes


def _without_starts(scenario: WholeScenario) -> WholeScenario:
    return with_settings(
        scenario, components=tuple(each.model_copy(update={"start": None}) for each in scenario.components)
    )
