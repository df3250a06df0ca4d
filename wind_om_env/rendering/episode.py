"""The history of one turbine's episode."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE, NO_READING
from wind_om_env.scenario.money import money
from wind_om_env.scenario.scenario import BaseScenario, Scenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.record import WEEKS_PER_YEAR

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BARS = "▁▂▃▄▅▆▇█"
TEXT_WEEKS = WEEKS_PER_YEAR
TEXT_COLUMNS = 80
DRAWN_WEEKS = 3 * WEEKS_PER_YEAR


class RecordedStep(NamedTuple):
    """A decision, with the week, belief and total cost that it led to."""

    action: int
    failure: int
    weeks: int
    downtime_weeks: int
    week: int
    reading: int
    belief: tuple[float, ...]
    cost_so_far: float


@dataclass
class Episode:
    """An episode so far. The first of its steps is the start, at which nothing has happened."""

    scenario: Scenario
    steps: list[RecordedStep] = field(default_factory=list, repr=False)

    def add(self, belief: Floats, info: Mapping[str, Any]) -> None:
        cost = info["cost"] + (self.steps[-1].cost_so_far if self.steps else 0)
        what = (info[key] for key in ("action", "failure", "weeks", "downtime_weeks", "week", "reading"))
        self.steps.append(RecordedStep._make([*what, tuple(belief.tolist()), cost]))

    def heading(self) -> str:
        return heading(self.scenario, self.steps[-1].week, self.steps[-1].cost_so_far)

    def describe(self) -> str:
        now = self.steps[-1]
        names = self.scenario.conditions
        last = self.scenario.actions[now.action] if len(self.steps) > 1 else "start"
        if now.failure != NO_FAILURE:
            last += f", then a failure: {self.scenario.failures[now.failure].name}"
        if now.downtime_weeks:
            last += f"; weeks down: {now.downtime_weeks}"
        if now.reading != NO_READING and self.scenario.monitor:
            last += f"; the monitor reads {self.scenario.monitor.readings[now.reading]}"
        wear, events = self._recent_weeks()
        lines = [
            self.heading(),
            "belief  " + "  ".join(f"{name} {share:.0%}" for name, share in zip(names, now.belief, strict=True)),
            f"last    {last}",
            f"worn    {wear}",
            f"events  {events}",
            "        i inspection, R repair, X failure, - down",
        ]
        return as_text(lines)

    def draw(self, figure: "Figure") -> None:
        from wind_om_env.rendering import style

        style.head(figure, self.heading(), right=0.92)
        self.plot(figure.add_subplot(), max(self.steps[0].week, self.steps[-1].week - DRAWN_WEEKS), DRAWN_WEEKS)

    def plot(self, axes: "Axes", first_week: int, weeks: int | None) -> None:
        from wind_om_env.rendering.episode_figure import draw_episode

        draw_episode(self.scenario, self.steps, axes, first_week, DRAWN_WEEKS if weeks is None else weeks)

    def _recent_weeks(self) -> tuple[str, str]:
        """A character a week: the chance of not being as new, and what happened."""
        inspect = len(self.scenario.conditions)
        recent = self.steps[-TEXT_WEEKS * (inspect + 1) :]
        wear = ""
        events = ""
        pending = "."
        for before, step in pairwise(recent):
            if step.action:
                pending = "i" if step.action == inspect else "R"
            if step.weeks:
                bar = _BARS[min(int((1 - before.belief[0]) * len(_BARS)), len(_BARS) - 1)]
                wear += (bar if step.weeks > step.downtime_weeks else " ").ljust(step.weeks)
                events += (pending if step.failure == NO_FAILURE else "X").ljust(step.weeks, "-")
                pending = "."
        return wear[-TEXT_WEEKS:], events[-TEXT_WEEKS:].ljust(TEXT_WEEKS)


def as_text(lines: list[str]) -> str:
    """Wrapped for a narrow terminal."""
    shown = (printable(line) for line in lines)
    wrapped = (
        fill(line, TEXT_COLUMNS, subsequent_indent=" " * 8) if len(line) > TEXT_COLUMNS else line for line in shown
    )
    return "".join(f"{line}\n" for line in wrapped)


def heading(scenario: BaseScenario, week: int, cost: float) -> str:
    year, season = divmod(week, WEEKS_PER_YEAR)
    what = "present value of the cost" if scenario.discount_rate else "cost"
    spent = money(cost, scenario.currency)
    return f"Week {week} of {scenario.weeks} (year {year + 1}, week {season} of the year), {what} so far {spent}"
