"""A question about this week, the advice that answers it, and its words."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baselines.documents import Row
from baselines.fitting.events import LogOptions
from baselines.life_calendar import Today
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.arrays import Flags, Floats
from wind_om_env.scenario.money import symbol
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.tables.text import plural
from wind_om_env.weather.record import WindRecord

RISK_WEEKS = 4


@dataclass(frozen=True)
class Question:
    """The options of `wind-om advise`."""

    date: datetime.date
    life_year: int | None = None
    belief: Sequence[float] | None = None
    last_known: str | None = None
    weeks_since: int | None = None
    readings: Sequence[str] | None = None
    seen: Mapping[str, str] | None = None
    on_site: str | None = None
    forecast: WindRecord | None = None
    log: str | None = None
    register: Any = None
    charter_from: datetime.date | None = None
    log_options: LogOptions = field(default_factory=LogOptions)

    def given(self) -> list[str]:
        """The fields that say how the turbines are."""
        always = ("date", "life_year", "log_options")
        return [key for key, value in vars(self).items() if value is not None and key not in always]

    def today(self, scenario: BaseScenario) -> Today:
        return Today.of(scenario, self.date, self.life_year)

    def heading(self, scenario: BaseScenario, exact: bool) -> "Heading":
        today = self.today(scenario)
        left = scenario.weeks - today.week
        return Heading(self.date.isoformat(), today.week, left, today.last_day.isoformat(), scenario.currency, exact)

    def later(self, action: str, weeks: int) -> "NextAction":
        return NextAction(action, weeks, str(np.datetime64(self.date) + np.timedelta64(weeks, "W")))


class Heading(NamedTuple):
    date: str
    week: int
    weeks_left: int
    last_day: str
    currency: str
    exact: bool


class NextAction(NamedTuple):
    action: str
    in_weeks: int
    date: str


class Alternative(NamedTuple):
    name: str
    index: int  # type: ignore[assignment]
    extra_cost: float


class Choice(NamedTuple):
    """For one turbine. Costs are at this week's value."""

    belief: Mapping[str, Any]
    action: str
    action_index: int
    actions: list[Alternative]
    failure_risk: float
    cost_of_waiting: float

    @classmethod
    def of(
        cls, names: Sequence[str], costs: Floats, mask: Flags, belief: Mapping[str, Any], survival: float
    ) -> "Choice":
        best = int(costs.argmin())
        extra = (costs - costs[best]).tolist()
        allowed = [Alternative(names[action], action, extra[action]) for action in np.flatnonzero(mask).tolist()]
        return cls(belief, names[best], best, allowed, max(1 - float(survival), 0.0), extra[0])

    def to_row(self, turbine: str) -> Row:
        """For a spreadsheet."""
        return {"turbine": turbine} | {
            key: self._asdict()[key] for key in ("action", "cost_of_waiting", "failure_risk")
        }


@dataclass(frozen=True)
class Advice:
    """For one turbine. A kind adds fields of its own."""

    heading: Heading
    choice: Choice
    next_action: NextAction | None
    notes: Sequence[str]

    def to_dict(self) -> dict[str, Any]:
        own = {key: value for key, value in vars(self).items() if key not in ("heading", "choice")}
        return self.heading._asdict() | self.choice._asdict() | own

    def table(self) -> TextTable:
        columns = (
            Column("Action", "{name}", numeric=False),
            Column(f"Extra cost, {symbol(self.heading.currency)}", "{extra_cost:,.0f}"),
        )
        rows = sorted(self.choice.actions, key=lambda action: action.extra_cost)
        return TextTable(f"Best for the week from {self.heading.date}: {self.choice.action}", columns, rows)

    def risk(self) -> str:
        return f"Risk of failure in the next {RISK_WEEKS} weeks, if nothing is done: {self.choice.failure_risk:.1%}."


def when(action: NextAction | None) -> str:
    if action is None:
        return "no action for the rest of the life"
    if not action.in_weeks:
        return f"{action.action} at once"
    return f"{action.action} in {plural(action.in_weeks, 'week')}, on {action.date}"


def as_notes(notes: Iterable[str]) -> list[str]:
    return [f"Note: {note}" for note in notes]
