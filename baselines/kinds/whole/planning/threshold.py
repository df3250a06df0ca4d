"""An operator's rule, and the search that tunes it. Each candidate's cost is exact, so no seed is involved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from baselines.cache import cached
from baselines.kinds.whole.planning.flow import DecisionTable, totals_of
from baselines.kinds.whole.planning.search import Search, beside
from baselines.progress import Progress, part_of, unwatched
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT, Plant, plant_of

NO_REPAIR = -1
#: In joint conditions.
_MOST_TUNED_TOGETHER = 2200
_INTERVALS = (1, 2, 3, 4, 6, 8, 10, 13, 17, 21, 26, 32, 39, 45, 52, 65, 78, 104)
_LAST_WEEKS = (0, 4, 13, 26, 52, 78, 104, 156, 208, 260, 364, 520)
_MOST_ROUNDS = 6
_LEAST_GAIN = 1e-5


class PartRule(NamedTuple):
    #: For each condition: the repair that is due, for which a visit is called if need be; and one that is preferred
    #: if its visit happens to be on site. Repairs are numbered over the whole turbine.
    due: tuple[int, ...]
    along: tuple[int, ...]
    #: In so many weeks at the end of the life it gets no due repair, and none is taken along.
    last_weeks: int = 0
    last_weeks_along: int = 0


@dataclass(frozen=True)
class Rule:
    #: The weeks from any visit to the next call of the crew.
    interval: int
    parts: tuple[PartRule, ...]


Ruled = TypeVar("Ruled", bound=Rule)


def decisions_of(plant: Plant, rule: Rule, calls: int | None = None) -> DecisionTable:
    """All the work that can be done comes first, and then the heaviest call that is needed, of the first `calls`."""
    visits = len(plant.visits)
    size = len(plant.digits)
    left = plant.weeks - np.arange(plant.weeks)
    cuts = np.unique([weeks for part in rule.parts for weeks in part[2:]])
    _, firsts, periods = np.unique(np.searchsorted(cuts, left), return_index=True, return_inverse=True)
    needs = np.append(plant.repairs["visit"], NO_VISIT)
    on_site = np.arange(visits)[:, None]
    actions = np.zeros((len(firsts), visits + 1, size), np.int16)
    for table, weeks_left in zip(actions[:, 1:], left[firsts], strict=True):
        work = np.full((visits, size), NO_REPAIR)
        call = np.full(size, NO_VISIT)
        for part, seen in zip(rule.parts, plant.digits.T, strict=True):
            due = np.where(weeks_left > part.last_weeks, part.due, NO_REPAIR)[seen]
            along = np.where(weeks_left > part.last_weeks_along, part.along, NO_REPAIR)[seen]
            for repairs in (due, along):
                work = np.where((repairs != NO_REPAIR) & (needs[repairs] <= on_site), repairs, work)
            call = np.maximum(call, np.where(needs[due] < (calls or visits), needs[due], NO_VISIT))
        table[:] = np.where(work != NO_REPAIR, FIRST_CALL + visits + work, (FIRST_CALL + call) * (call > on_site))
    return DecisionTable(
        actions, periods.astype(np.int64), np.full((size, plant.weeks), rule.interval * visits + CREW, np.int16)
    )


def tuned_rule(scenario: WholeScenario, progress: Progress = unwatched) -> Rule:
    return cached(f"threshold-{scenario.fingerprint}", Rule, lambda: _tune_in_groups(scenario, progress))


def _tune_in_groups(scenario: WholeScenario, progress: Progress) -> Rule:
    """A very large turbine would take hours. So groups of its components are tuned apart, and then the interval."""
    groups: list[list[Component]] = [[]]
    for component in scenario.components:
        if math.prod(len(each.conditions) for each in (*groups[-1], component)) > _MOST_TUNED_TOGETHER:
            groups.append([])
        groups[-1].append(component)
    if len(groups) == 1:
        return tune(plant_of(scenario), progress)
    parts = list[PartRule]()
    intervals = list[int]()
    first = 0
    for done, group in enumerate(groups):
        plant = plant_of(with_settings(scenario, components=tuple(group)))
        rule = tune(plant, part_of(progress, done, 1, len(groups) + 1))
        for part in rule.parts:
            due, along = (
                tuple(each + first * (each != NO_REPAIR) for each in repairs) for repairs in (part.due, part.along)
            )
            parts.append(part._replace(due=due, along=along))
        intervals = [*intervals, rule.interval]
        first = first + len(plant.repairs)
    plant = plant_of(scenario)
    search = Search(Rule(min(intervals), tuple(parts)), partial(_exact_cost, plant), _LEAST_GAIN)
    search.climb("interval", _intervals(plant))
    return search.best


def tune(plant: Plant, progress: Progress = unwatched) -> Rule:
    return improved(plant, Search(first_guess(plant), partial(_exact_cost, plant), _LEAST_GAIN), progress)


def improved(plant: Plant, search: Search[Ruled], progress: Progress, more: Callable[[], None] = lambda: None) -> Ruled:
    """Change one number of a rule at a time, while that lowers the cost. Each round begins with `more` changes."""
    parts = list(enumerate(search.best.parts))
    knobs = [(at, condition) for at, part in parts for condition in range(len(part.due) - 1, 0, -1)]
    for rounds in range(_MOST_ROUNDS):
        before = search.best
        more()
        for done, knob in enumerate(knobs):
            search.improve(_other_repairs(plant, search.best, *knob))
            progress(1 - 0.5**rounds * (1 - done / len(knobs) / 2), 1)
        search.climb("interval", _intervals(plant))
        for at, _ in parts:
            while search.improve(_other_ends(search.best, at)):
                pass
        if search.best == before:
            break
    return search.best


def _exact_cost(plant: Plant, rule: Rule) -> float:
    return float(totals_of(plant, decisions_of(plant, rule)).money.sum())


def _intervals(plant: Plant) -> list[int]:
    return sorted({min(each, plant.service_weeks) for each in _INTERVALS})


def _options(plant: Plant, part: int, condition: int) -> list[int]:
    repairs = plant.repairs
    return np.flatnonzero((repairs["part"] == part) & (repairs["repairable"] >> condition & 1 == 1)).tolist()


def idle_rule(plant: Plant) -> Rule:
    idle = [(NO_REPAIR,) * conditions for conditions in plant.parts["conditions"].tolist()]
    return Rule(plant.service_weeks, tuple(PartRule(each, each) for each in idle))


def first_guess(plant: Plant) -> Rule:
    """The most thorough repair in the worst condition, and none near the end of the life."""
    parts = []
    for at, size in enumerate(plant.parts["conditions"].tolist()):
        worst = min(_options(plant, at, size - 1), key=lambda each: plant.repairs["to"][each], default=NO_REPAIR)
        ending = max(weeks for weeks in _LAST_WEEKS if weeks <= plant.weeks / 20)
        parts.append(PartRule((*[NO_REPAIR] * (size - 1), worst), (NO_REPAIR,) * size, ending, 2 * ending))
    return Rule(max(plant.service_weeks // 3, 1), tuple(parts))


def _other_repairs(plant: Plant, rule: Ruled, at: int, condition: int) -> Iterator[Ruled]:
    part = rule.parts[at]
    options = _options(plant, at, condition)
    visits = plant.repairs["visit"]
    for due in (NO_REPAIR, *options):
        lightest = CREW if due == NO_REPAIR else visits[due]
        for along in (NO_REPAIR, *(each for each in options if visits[each] > lightest)):
            changed = part._replace(due=_with(part.due, condition, due), along=_with(part.along, condition, along))
            yield replace(rule, parts=_with(rule.parts, at, changed))


def _other_ends(rule: Ruled, at: int) -> Iterator[Ruled]:
    part = rule.parts[at]
    for key, repairs in (("last_weeks", part.due), ("last_weeks_along", part.along)):
        for weeks in beside(part._asdict()[key], _LAST_WEEKS) if max(repairs) != NO_REPAIR else ():
            yield replace(rule, parts=_with(rule.parts, at, part._replace(**{key: weeks})))


def _with(items: tuple, at: int, item: object) -> tuple:
    return (*items[:at], item, *items[at + 1 :])
