"""Maps of a policy's actions."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from baselines.kinds.gearbox.maps import BeliefMap, SeasonMap
from baselines.kinds.gearbox.policies.boundaries import Boundaries
from baselines.reporting.figures import axes_or_new, months_across
from wind_om_env.arrays import Floats
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, GREY

_MARKERS = ("x", "s", "D", "o")
_MARKER_POINTS = 110


def plot_belief_map(actions: BeliefMap, ax: Axes | None = None) -> Axes:
    """The action at each belief of the triangle. `belief_map` computes them."""
    axes, scenario = axes_or_new(ax), actions.scenario
    colours = [GREY, *style.action_colours(3)[1:]]
    size = min(_MARKER_POINTS / np.sqrt(2 * len(actions.beliefs)), 8)
    for action in np.unique(actions.actions):
        _, x, y = actions.beliefs[actions.actions == action].T
        label = style.literal(scenario.actions[action])
        axes.plot(x, y, _MARKERS[action], color=colours[action], markersize=size, label=label)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    style.label_axes(axes, *(f"Probability of {style.literal(name)} (0 to 1)" for name in scenario.conditions[1:]))
    _legend_of_lines(axes)
    return axes


def plot_boundaries(boundaries: Boundaries, axes: Axes) -> None:
    """Lay the rules' three lines over a belief map."""
    names = ("repair | no action", "repair | inspect", "inspect | no action")
    for name, side, dashes in zip(names, boundaries[1:], cycle(("--", ":", "-")), strict=False):
        if len(ends := _crossings(side)):
            axes.plot(*ends[:, 1:].T, dashes, color=BLACK, linewidth=1.4, label=name)
    _legend_of_lines(axes)


def plot_season_map(actions: SeasonMap, ax: Axes | None = None) -> Axes:
    """The action by week of the year and weeks since the condition was known. `season_map` computes them."""
    axes, scenario = axes_or_new(ax), actions.scenario
    colours = style.action_colours(len(scenario.conditions))
    limits = {"vmin": -0.5, "vmax": len(colours) - 0.5}
    rows, columns = (np.arange(size + 1) - 0.5 for size in actions.actions.shape)
    axes.pcolormesh(columns, rows, actions.actions, cmap=ListedColormap(colours), rasterized=True, **limits)  # type: ignore[arg-type]
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    known = style.literal(scenario.conditions[actions.known - 1])
    style.label_axes(axes, "", f"Weeks since known to be {known}")
    months_across(axes)
    used = np.unique(actions.actions)
    style.legend_below(
        axes, [Patch(color=colours[a]) for a in used], [style.literal(scenario.actions[a]) for a in used]
    )
    return axes


def _legend_of_lines(axes: Axes) -> None:
    style.legend_below(axes, axes.lines, [str(line.get_label()) for line in axes.lines])


def _crossings(side: Floats) -> Floats:
    """The beliefs on the triangle's edges at which a linear function, given at the corners, is 0."""
    corners = np.eye(3)
    edges = [(a, b) for a, b in ((0, 1), (1, 2), (2, 0)) if (side[a] > 0) != (side[b] > 0)]
    return np.array([(side[b] * corners[a] - side[a] * corners[b]) / (side[b] - side[a]) for a, b in edges])
