"""Figures of the paper's turbine: maps of a policy's actions, a fit, and the worth of information."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.gearbox.fitting.survival import Survival
from baselines.kinds.gearbox.maps import BeliefMap, SeasonMap
from baselines.kinds.gearbox.policies.boundaries import Boundaries
from baselines.kinds.gearbox.worth import Worth
from baselines.reporting.figures import axes_or_new, months_across
from baselines.reporting.figures.costs import names_down
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import with_margin
from wind_om_env.arrays import Floats
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, GREY, PALE, SKY, VERMILION
from wind_om_env.weather.record import WEEKS_PER_YEAR

_MARKERS = ("x", "s", "D", "o")
_MARKER_POINTS = 110


def plot_belief_map(actions: BeliefMap, ax: Axes | None = None) -> Axes:
    """Draw the action at each belief of the triangle.

    Args:
        actions: From `belief_map`.
        ax: The axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_belief_map(belief_map("dp-optimal"))
    """
    axes = axes_or_new(ax)
    scenario = actions.scenario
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
    """Draw the action by week of the year and weeks since the condition was known.

    Args:
        actions: From `season_map`.
        ax: The axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_season_map(season_map("dp-optimal"))
    """
    axes = axes_or_new(ax)
    scenario = actions.scenario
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


def fit_picture(fit: Fit) -> Picture:
    caption = "If the model suits the turbines, the fitted curve stays mostly within the observed one's 95% band."
    return Picture("Survival, fitted and observed", caption, partial(_plot_fit, fit.survival))


def _plot_fit(survival: Survival, axes: Axes) -> None:
    years = np.arange(len(survival.observed)) / WEEKS_PER_YEAR
    low, high = 100 * survival.band
    band = axes.fill_between(years, low, high, step="post", color=PALE, linewidth=0)
    handles: list[Any] = [(band, *axes.step(years, 100 * survival.observed, where="post", color=BLACK))]
    handles += axes.plot(years, 100 * survival.fitted, color=BLUE, linewidth=2)
    labels = ["observed, with its 95% band", "fitted"]
    if not np.allclose(survival.fitted, survival.unmaintained):
        handles += axes.plot(years, 100 * survival.unmaintained, "--", color=VERMILION)
        labels[1:] = ["fitted, with the log's repairs", "fitted, with no repairs"]
    axes.set(xlim=(0, max(years[-1], 0.1)), ylim=(0, 102))
    style.label_axes(axes, "Running time since new (years)", "Not yet failed (%)")
    style.legend_below(axes, handles, labels)


def worth_picture(worth: Worth) -> Picture:
    caption = "The least yearly cost of one turbine, by what its operator may use."
    return Picture("What information is worth", caption, partial(_plot_worth, worth), 1.2 + 0.42 * len(worth.options))


def _plot_worth(worth: Worth, axes: Axes) -> None:
    costs = [row.cost_per_year for row in worth.options.values()]
    colours = [BLUE if name.startswith("monitor") else SKY for name in worth.options]
    bars = axes.barh(range(len(costs)), costs, color=colours, height=0.65)
    axes.bar_label(bars, [with_margin(row.cost, row.interval, row.years) for row in worth.options.values()], padding=3)
    axes.set_xlim(0, 1.35 * max(costs) or 1)
    names_down(axes, worth.options, style.in_thousands("Cost", worth.scenario.currency, "a year"))
