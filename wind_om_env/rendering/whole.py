"""The history of a whole turbine's episode."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Observations
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.rendering.colours import GREY
from wind_om_env.rendering.episode import as_text, heading
from wind_om_env.scenario.whole import WholeScenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class WholeStep(NamedTuple):
    """A decision, with what it led to."""

    action: int
    failure: int
    alarms: int
    week: int
    weeks: int
    downtime_weeks: int
    since: int
    on_site: int
    retired: bool
    beliefs: list[Observations]
    cost_so_far: float

    @property
    def weeks_on_its_way(self) -> int:
        """Of any visit that has arrived. A step that begins by running calls one only after that week."""
        return self.weeks - (self.action == 0)


@dataclass
class WholeEpisode:
    """An episode so far. The first of its steps is the start, at which nothing has happened."""

    scenario: WholeScenario
    steps: list[WholeStep] = field(default_factory=list, repr=False)

    def add(self, observation: Observations, info: Mapping[str, Any]) -> None:
        beliefs = np.split(observation.copy(), np.cumsum([len(each.conditions) for each in self.scenario.components]))
        cost = info["cost"] + (self.steps[-1].cost_so_far if self.steps else 0)
        self.steps.append(WholeStep._make([*(info[key] for key in WholeStep._fields[:-2]), beliefs[:-1], cost]))

    def heading(self) -> str:
        return heading(self.scenario, self.steps[-1].week, self.steps[-1].cost_so_far)

    def describe(self) -> str:
        now = self.steps[-1]
        components = self.scenario.components
        width = max(len(each.name) for each in components)
        lines = [
            f"{component.name:<{width}}  "
            + "  ".join(f"{name} {share:.0%}" for name, share in zip(component.conditions, belief, strict=True))
            for component, belief in zip(components, now.beliefs, strict=True)
        ]
        visit = f"none on site; weeks since the last: {now.since}"
        if now.on_site >= 0:
            visit = f"{self.scenario.visits[now.on_site].name} on site"
            visit += f"; weeks on its way: {now.weeks_on_its_way}" if now.weeks_on_its_way > 0 else ""
        return as_text([self.heading(), *lines, f"visit   {visit}", f"last    {self._last()}", *self.scenario.notes])

    def draw(self, figure: "Figure") -> None:
        from wind_om_env.rendering import style

        style.head(figure, self.heading(), right=0.97)
        figure.subplots_adjust(left=0.14)
        figure.text(0.01, 0.01, style.literal(self.scenario.settings.note, 150), fontsize="x-small", color=GREY)
        self.plot(figure.add_subplot(), 0, None)

    def plot(self, axes: "Axes", first_week: int, weeks: int | None) -> None:
        from wind_om_env.rendering.whole_figure import draw_life

        draw_life(self.scenario, self.steps, axes, first_week, self.scenario.weeks if weeks is None else weeks)

    def _last(self) -> str:
        now = self.steps[-1]
        scenario = self.scenario
        events = [scenario.actions[now.action] if len(self.steps) > 1 else "start"]
        events += [f"alarm from {each.name}" for at, each in enumerate(scenario.components) if now.alarms >> at & 1]
        if now.failure != NO_FAILURE:
            component, failure = scenario.failures[now.failure]
            events += [
                f"{component.name}: {failure.name}",
                "retired" if now.retired else f"weeks down: {now.downtime_weeks}",
            ]
        return "; ".join(events)
