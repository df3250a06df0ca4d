"""A maintenance log's events, in the terms of a scenario."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wind_om_env.scenario.scenario import Scenario

START, INSPECTION, READING, REPAIR, FAILURE, END = EVENTS = (
    "start",
    "inspection",
    "reading",
    "repair",
    "failure",
    "end",
)
#: The detail of a failure whose mode is not given, and of an event that has no detail.
UNSTATED = -1


class LogError(ValueError):
    """A maintenance log cannot be read, or tells of something that the scenario holds impossible."""


class Event(NamedTuple):
    row: int
    day: datetime.date
    kind: str
    #: The index of the condition, reading, repair or failure mode.
    detail: int


@dataclass(frozen=True)
class LogOptions:
    #: The log's own name for any of the columns turbine, date, event, detail and component.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: Our word for any of the log's. An event may become "repair:major", with its detail, or "ignore".
    rename: Mapping[str, str] = field(default_factory=dict)
    date_format: str | None = None
    component: str | None = None


@dataclass(frozen=True)
class Log:
    source: str
    #: Each turbine's events in order of time.
    turbines: dict[str, list[Event]]
    first_day: datetime.date
    last_day: datetime.date
    notes: list[str]

    def error(self, turbine: str, row: int, fault: str) -> LogError:
        return LogError(f"{self.source}: row {row}, turbine {turbine}: {fault}")


def details_of(scenario: Scenario) -> dict[str, tuple[str, Sequence[str]]]:
    """For each kind of event that has a detail: what that is, and the names that it can have."""
    return {
        INSPECTION: ("condition", scenario.conditions),
        READING: ("reading", scenario.monitor.readings if scenario.monitor else ()),
        REPAIR: ("repair", [job.name for job in scenario.repairs]),
        FAILURE: ("failure mode", [job.name for job in scenario.failures]),
    }
