"""The history of a farm's episode: turbines by weeks."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wind_om_env.arrays import Floats, Records
from wind_om_env.model.parameters import AS_NEW
from wind_om_env.model.statuses import RUNNING, STATUSES
from wind_om_env.rendering.episode import DRAWN_WEEKS, TEXT_WEEKS, as_text, heading
from wind_om_env.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The statuses, and one more for a running turbine that is more likely worn than not.
_SHOWN = (*STATUSES, "running, likely worn")
_SYMBOLS = ".PCWR:"
_TEXT_TURBINES = 20


@dataclass
class FarmEpisode:
    scenario: Scenario
    crews: int | None
    week: int = 0
    cost: float = 0
    #: For each recent week, what each turbine shows.
    weeks: deque[np.ndarray] = field(default_factory=lambda: deque(maxlen=DRAWN_WEEKS), repr=False)

    def add(self, turbines: Records, beliefs: Floats, info: Mapping[str, Any]) -> None:
        self.week, self.cost = info["week"], self.cost + info["cost"]
        if self.weeks and info["weeks"]:  # A repair that was ordered and done within the week shows only here.
            self.weeks[-1] = np.where(turbines["spent"] == RUNNING, self.weeks[-1], turbines["spent"])
        elif self.weeks:
            self.weeks.pop()
        if self.week < self.scenario.weeks:
            worn = (turbines["status"] == RUNNING) & (beliefs[:, AS_NEW] < 0.5)
            self.weeks.append(np.where(worn, len(STATUSES), turbines["status"]))

    def describe(self) -> str:
        recent = np.array(self.weeks)[-TEXT_WEEKS:].T
        rows = [
            f"{index:>4} " + "".join(_SYMBOLS[code] for code in row)
            for index, row in enumerate(recent[:_TEXT_TURBINES])
        ]
        more = [f"     and {len(recent) - _TEXT_TURBINES:,} more"] if len(recent) > _TEXT_TURBINES else []
        key = [f"{symbol} {name}" for symbol, name in zip(_SYMBOLS, _SHOWN, strict=True)]
        return as_text([self._heading(), *rows, *more, "  ".join(key[:3]), "  ".join(key[3:])])

    def draw(self, figure: "Figure") -> None:
        from matplotlib.colors import ListedColormap
        from matplotlib.patches import Patch
        from matplotlib.ticker import MaxNLocator

        from wind_om_env.rendering import style

        colours = ["#F4F4F4", style.BLACK, style.VERMILION, style.SKY, style.BLUE, style.condition_colours(3)[1]]
        shown, end = np.array(self.weeks).T, min(self.week + 1, self.scenario.weeks)
        first = end - len(self.weeks)
        style.head(figure, self._heading(), right=0.97)
        axes = figure.add_subplot()
        extent = (first, end, len(shown) - 0.5, -0.5)
        axes.imshow(
            shown,
            ListedColormap(colours),
            vmin=-0.5,
            vmax=len(colours) - 0.5,
            aspect="auto",
            interpolation="nearest",
            extent=extent,
        )
        axes.set_xlim(first, min(first + DRAWN_WEEKS, self.scenario.weeks))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        style.label_axes(axes, "Time (weeks)", "Turbine (number)")
        style.legend_below(axes, [Patch(color=colour) for colour in colours], _SHOWN)

    def _heading(self) -> str:
        return f"{heading(self.scenario, self.week, self.cost)}; crews: {self.crews or 'unlimited'}"
