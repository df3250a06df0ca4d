"""The history of a farm's episode: turbines by weeks."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Records
from wind_om_env.model.parameters import AS_NEW
from wind_om_env.model.statuses import RUNNING, STATUSES
from wind_om_env.rendering.colours import BLACK, BLANK, BLUE, SKY, VERMILION, WORN
from wind_om_env.rendering.episode import DRAWN_WEEKS, TEXT_WEEKS, as_text, heading
from wind_om_env.scenario.scenario import BaseScenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TEXT_TURBINES = 20


class Mark(NamedTuple):
    name: str
    symbol: str
    colour: str


@dataclass
class FarmScene(ABC):
    """A mark for each turbine in each recent week."""

    marks: ClassVar[tuple[Mark, ...]]

    scenario: BaseScenario
    week: int = 0
    cost: float = 0
    weeks: deque[np.ndarray] = field(default_factory=lambda: deque(maxlen=DRAWN_WEEKS), repr=False)

    @abstractmethod
    def heading(self) -> str: ...

    def describe(self) -> str:
        recent = np.array(self.weeks)[-TEXT_WEEKS:].T
        lines = [self.heading()]
        for index, row in enumerate(recent[:_TEXT_TURBINES]):
            lines.append(f"{index:>4} " + "".join(self.marks[code].symbol for code in row))
        if len(recent) > _TEXT_TURBINES:
            lines.append(f"     and {len(recent) - _TEXT_TURBINES:,} more")
        key = [f"{mark.symbol} {mark.name}" for mark in self.marks]
        return as_text([*lines, *("  ".join(key[first : first + 3]) for first in range(0, len(key), 3))])

    def draw(self, figure: "Figure") -> None:
        from wind_om_env.rendering import style

        style.head(figure, self.heading(), right=0.97)
        self.plot(figure.add_subplot(), 0, None)

    def plot(self, axes: "Axes", first_week: int, weeks: int | None) -> None:
        from matplotlib.colors import ListedColormap
        from matplotlib.patches import Patch
        from matplotlib.ticker import MaxNLocator

        from wind_om_env.rendering import style

        colours = [mark.colour for mark in self.marks]
        shown = np.array(self.weeks).T
        end = min(self.week + 1, self.scenario.weeks)
        first = end - len(self.weeks)
        limits: Any = {"vmin": -0.5, "vmax": len(colours) - 0.5, "extent": (first, end, len(shown) - 0.5, -0.5)}
        axes.imshow(shown, ListedColormap(colours), aspect="auto", interpolation="nearest", **limits)
        first = max(first, first_week)
        axes.set_xlim(first, min(first + (weeks or DRAWN_WEEKS), self.scenario.weeks))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        style.label_axes(axes, "Time (weeks)", "Turbine (number)")
        style.legend_below(axes, [Patch(color=colour) for colour in colours], [mark.name for mark in self.marks])


@dataclass
class FarmEpisode(FarmScene):
    #: The statuses, and one more for a running turbine that is more likely worn than not.
    marks = tuple(map(Mark, (*STATUSES, "running, likely worn"), ".PCWR:", (BLANK, BLACK, VERMILION, SKY, BLUE, WORN)))

    crews: int | None = None

    def add(self, turbines: Records, beliefs: Floats, info: Mapping[str, Any]) -> None:
        self.week = info["week"]
        self.cost = self.cost + info["cost"]
        if self.weeks and info["weeks"]:  # A repair that was ordered and done within the week shows only here.
            self.weeks[-1] = np.where(turbines["spent"] == RUNNING, self.weeks[-1], turbines["spent"])
        elif self.weeks:
            self.weeks.pop()
        if self.week < self.scenario.weeks:
            worn = (turbines["status"] == RUNNING) & (beliefs[:, AS_NEW] < 0.5)
            self.weeks.append(np.where(worn, len(STATUSES), turbines["status"]))

    def heading(self) -> str:
        return f"{heading(self.scenario, self.week, self.cost)}; crews: {self.crews or 'unlimited'}"
