"""A log as spells of running: each begins in a known condition, and ends in a repair, a failure or the record's end."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from baselines.fitting.events import END, FAILURE, INSPECTION, READING, REPAIR, START, UNSTATED, Event, Log, LogError
from wind_om_env.arrays import Ints
from wind_om_env.model.parameters import AS_NEW
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.scenario import Scenario

MAX_RUNNING_WEEKS = 1_500_000
#: In place of a condition or a reading where none was seen, and of a failure mode where the spell ended otherwise.
NOTHING = -2
_LISTED = 10


@dataclass
class Spell:
    turbine: str
    condition: int
    #: The turbine's weeks in which it begins and ends. It ran through every week before the last.
    first_week: int
    last_week: int = 0
    failure: int = NOTHING
    is_repaired: bool = False
    last_row: int = 0
    #: How many inspections and readings gave way to a later one of their week.
    replaced: int = 0
    #: By week and kind of event, the last one.
    seen: dict[tuple[int, str], Event] = field(default_factory=dict)


class Weeks(NamedTuple):
    """All spells end to end, with an entry for the start of each of their weeks."""

    conditions: Ints
    readings: Ints
    #: By spell: where it begins, with one more entry for the end of the last; its first condition; its failure mode.
    bounds: Ints
    starts: Ints
    failures: Ints


@dataclass
class FleetSpells:
    spells: list[Spell] = field(default_factory=list)
    #: The turbines that run on the last day, each with the index of its spell, and why each other one does not.
    running: dict[str, int] = field(default_factory=dict)
    stopped: dict[str, str] = field(default_factory=dict)
    #: The rows that lie outside the days asked for.
    outside: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def running_weeks(self) -> int:
        return sum(spell.last_week - spell.first_week + (spell.failure != NOTHING) for spell in self.spells)

    def weeks(self) -> Weeks:
        bounds = np.cumsum([0, *(spell.last_week - spell.first_week + 1 for spell in self.spells)])
        seen = {kind: np.full(bounds[-1], NOTHING) for kind in (INSPECTION, READING)}
        for spell, first in zip(self.spells, bounds.tolist(), strict=False):
            for (week, kind), event in spell.seen.items():
                seen[kind][first + week - spell.first_week] = event.detail
        starts, failures = (
            np.array([vars(spell)[key] for spell in self.spells], np.int64) for key in ("condition", "failure")
        )
        return Weeks(seen[INSPECTION], seen[READING], bounds, starts, failures)


def fleet_of(log: Log, scenario: Scenario, since: datetime.date | None, until: datetime.date | None) -> FleetSpells:
    first_day = since or log.first_day
    last_day = until or log.last_day
    if since and since > last_day:
        raise LogError(f"{log.source}: --since is {since}, which is after the last day, {last_day}")
    fleet = FleetSpells()
    outside = 0
    unstarted = []
    silent = []
    for turbine, events in log.turbines.items():
        has_start = bool(events) and events[0].kind == START
        origin = events[0].day if has_start else first_day
        kept = [event for event in events if origin <= event.day <= last_day]
        outside += len(events) - len(kept)
        if origin > last_day:
            fleet.stopped[turbine] = f"its record begins on {origin}"
            continue
        _Walk(log, scenario, fleet, turbine, origin).through(kept, last_day)
        unstarted += [turbine] if not has_start and since is None else []
        silent += (
            [turbine]
            if turbine in fleet.running and _falls_silent([each for each in events if each.day >= origin], last_day)
            else []
        )
    if fleet.running_weeks > MAX_RUNNING_WEEKS:
        raise LogError(
            f"{log.source}: its turbines run for {fleet.running_weeks:,} weeks in all, from {first_day} to {last_day}; "
            f"the limit is {MAX_RUNNING_WEEKS:,}"
        )
    if outside:
        fleet.outside = outside
        fleet.notes.append(f"{outside:,} rows lie outside the days from {first_day} to {last_day}, and were left out")
    if replaced := sum(spell.replaced for spell in fleet.spells):
        fleet.notes.append(f"{replaced:,} inspections or readings gave way to a later one of the same week")
    if unstarted:
        fleet.warnings.append(
            f"these turbines have no first start, so they are taken as new on the log's first day, {first_day}: "
            f"{_some(unstarted)}; --since sets it"
        )
    if silent:
        fleet.warnings.append(
            f"the regular rows of these turbines stop well before {last_day}, with no end: {_some(silent)}. "
            "They count as running with no failure, which flatters them; give a retired turbine an end row"
        )
    return fleet


def usual_weeks_down(scenario: Scenario) -> int:
    """After a failure whose mode is not given."""
    weeks = [failure.lead_weeks + failure.repair_weeks for failure in scenario.failures]
    return round(float(failure_shares(np.array(scenario.transitions)) @ weeks))


def _some(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else "")


def _falls_silent(events: list[Event], last_day: datetime.date) -> bool:
    checks = sorted({event.day for event in events if event.kind in (INSPECTION, READING)})
    gaps = [(later - earlier).days for earlier, later in pairwise(checks)]
    if len(gaps) < 2:
        return False
    return bool((last_day - events[-1].day).days > max(3 * np.median(gaps), 1.5 * np.percentile(gaps, 90), 28))


class _Walk:
    """Follows one turbine through its events."""

    def __init__(self, log: Log, scenario: Scenario, fleet: FleetSpells, turbine: str, origin: datetime.date) -> None:
        self._log = log
        self._scenario = scenario
        self._fleet = fleet
        self._turbine = turbine
        self._origin = origin
        self._spell: Spell | None = None
        self._condition = AS_NEW
        self._ended = False
        #: While it stands still: the event that stopped it, and the week in which it is due to run again.
        self._stop: Event | None = None
        self._due = 0

    def through(self, events: list[Event], last_day: datetime.date) -> None:
        for event in events:
            self._take(event, self._week(event.day))
        week = self._week(last_day)
        fleet = self._fleet
        if self._stop and (self._ended or self._due > week):
            why = "its record ended" if self._ended else f"it is down after a {self._stop.kind}"
            fleet.stopped[self._turbine] = f"{why} on {self._stop.day}"
            return
        self._running(week).last_week = week
        fleet.running[self._turbine] = len(fleet.spells) - 1

    def _take(self, event: Event, week: int) -> None:
        if event.kind == START:
            if self._spell is not None and week > self._spell.first_week:
                self._fleet.warnings.append(
                    f"row {event.row} starts turbine {self._turbine}, which was running; it is taken to start afresh, "
                    "as its last job left it"
                )
                self._spell.last_week = week
                self._spell = None
            self._due = week
            self._ended = False
        elif self._ended:
            if event.kind == END:
                return
            raise self._log.error(
                self._turbine, event.row, f"a {event.kind} follows the end of its record; add a start row"
            )
        spell = self._running(week)
        if event.kind in (INSPECTION, READING):
            spell.replaced += (week, event.kind) in spell.seen
            spell.seen[week, event.kind] = event
        elif event.kind != START:
            spell.last_week = week
            spell.last_row = event.row
            self._spell = None
            self._stop = event
            if event.kind == FAILURE:
                spell.failure = event.detail
                self._condition = AS_NEW
                self._due = week + 1 + self._weeks_down(event.detail)
            elif event.kind == REPAIR:
                spell.is_repaired = True
                self._condition = event.detail
                self._due = week + self._scenario.repairs[event.detail].repair_weeks
            else:
                self._ended = True

    def _running(self, week: int) -> Spell:
        if self._spell is None:
            self._spell = Spell(self._turbine, self._condition, min(self._due, week))
            self._stop = None
            self._fleet.spells.append(self._spell)
        return self._spell

    def _weeks_down(self, mode: int) -> int:
        failure = self._scenario.failures[mode]
        return self._usual_weeks_down if mode == UNSTATED else failure.lead_weeks + failure.repair_weeks

    @cached_property
    def _usual_weeks_down(self) -> int:
        return usual_weeks_down(self._scenario)

    def _week(self, day: datetime.date) -> int:
        return (day - self._origin).days // 7


def details_of(scenario: Scenario) -> dict[str, tuple[str, Sequence[str]]]:
    """For each kind of event that has a detail: what that is, and the names that it can have."""
    return {
        INSPECTION: ("condition", scenario.conditions),
        READING: ("reading", scenario.monitor.readings if scenario.monitor else ()),
        REPAIR: ("repair", [job.name for job in scenario.repairs]),
        FAILURE: ("failure mode", [job.name for job in scenario.failures]),
    }
