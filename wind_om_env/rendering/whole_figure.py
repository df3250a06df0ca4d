"""The picture of a whole turbine's life: a band for each component, and a line for each visit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, GREEN, SKY
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR


def draw_life(scenario: WholeScenario, steps: Sequence[Any], axes: Axes, first: int, weeks: int) -> None:
    parts = len(scenario.components)
    worn = np.full((parts, scenario.weeks + 1), np.nan)
    colours = style.condition_colours(3)
    for step in steps:
        shares = [belief @ np.linspace(0, 1, len(belief)) for belief in step.beliefs]
        worn[:, step.week : steps[-1].week + 1] = np.array(shares)[:, None]
    extent = (0, worn.shape[1] / WEEKS_PER_YEAR, parts - 0.5, -0.5)
    ramp = LinearSegmentedColormap.from_list("wear", colours)
    axes.imshow(worn, ramp, vmin=0, vmax=1, aspect="auto", interpolation="nearest", extent=extent)
    axes.hlines(np.arange(parts) + 0.5, *extent[:2], color="white", linewidth=2)

    def marks(points: list[tuple[int, int]], marker: str, colour: str) -> Any:
        at, rows = np.reshape(points, (-1, 2)).T
        return axes.plot(at / WEEKS_PER_YEAR, rows, marker, color=colour, markersize=6)[0]

    offset = 1 + len(scenario.visits)
    row = scenario.components.index
    repairs = [(each.week, row(scenario.repairs[each.action - offset][0])) for each in steps if each.action >= offset]
    failures = [
        (each.week - each.downtime_weeks, row(scenario.failures[each.failure][0]))
        for each in steps
        if each.failure != NO_FAILURE
    ]
    arrivals = [each for each in steps if each.on_site >= 0 and each.action < offset]
    for each in arrivals:
        way = np.array([each.week - each.weeks_on_its_way, each.week]) / WEEKS_PER_YEAR
        axes.hlines(parts + each.on_site, *way, color=SKY, linewidth=6)
    handles = [
        *(Patch(color=colour) for colour in (colours[0], colours[-1], SKY)),
        marks([(each.week, parts + each.on_site) for each in arrivals], "|", BLUE),
        marks(repairs, "v", GREEN),
        marks(failures, "X", BLACK),
    ]
    names = [style.literal(each.name, 18) for group in (scenario.components, scenario.visits) for each in group]
    axes.set_yticks(range(len(names)), names)
    last = min(first + weeks, scenario.weeks)
    axes.set(xlim=(first / WEEKS_PER_YEAR, last / WEEKS_PER_YEAR), ylim=(len(names) - 0.5, -0.5))
    style.label_axes(axes, "Time (years)", "")
    style.legend_below(axes, handles, ["as new", "most worn", "on its way", "arrival", "repair", "failure"])
