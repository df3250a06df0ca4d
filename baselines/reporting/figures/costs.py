"""Figures of what policies cost."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from baselines.documents import fields_of
from baselines.reporting.figures import axes_or_new
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import Basis
from baselines.scoring.score import Score, parts_of
from baselines.scoring.simulated import Simulation
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, GREEN, ORANGE, PURPLE, SERIES, SKY, VERMILION
from wind_om_env.scenario.money import DEFAULT_CURRENCY

_LABELS = {
    "inspection_cost": "inspections",
    "preventive_cost": "preventive repairs",
    "corrective_cost": "failure repairs",
    "lost_revenue": "lost revenue",
}
_COLOURS = (SKY, ORANGE, VERMILION, BLUE, GREEN, PURPLE)


def plot_costs(scores: Mapping[str, Any], ax: Axes | None = None, currency: str = DEFAULT_CURRENCY) -> Axes:
    """Draw costs in their parts: by the year, or as present values if they are discounted.

    Args:
        scores: A `Score` for each name.
        ax: The axes to draw on. By default those of a new figure.
        currency: The label of the money.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_costs({"scheduled": evaluate("scheduled")})
    """
    axes = axes_or_new(ax)
    rows = [fields_of(score) for score in scores.values()]
    if len({row.get("discount_rate", 0) for row in rows}) > 1:
        raise ValueError("these scores are discounted at different rates, so their costs do not share an axis")
    bases = [Basis.of(row.get("discount_rate", 0), row["years"]) for row in rows]
    parts = parts_of(rows[0])
    totals = np.zeros(len(rows))
    bars = []
    for part, colour in zip(parts, cycle(_COLOURS)):
        amounts = np.array([row[part] / basis.divisor for row, basis in zip(rows, bases, strict=True)])
        bars.append(axes.barh(range(len(rows)), amounts, left=totals, color=colour, height=0.65))
        totals = totals + amounts
    axes.bar_label(bars[-1], [f"{total / 1000:,.{1 if total < 1e6 else 0}f}" for total in totals], padding=3)
    axes.set_xlim(0, 1.2 * totals.max() or 1)
    names_down(axes, scores, style.in_thousands("Cost", currency, bases[0].words))
    style.legend_below(axes, bars, [_LABELS.get(part, part.removesuffix("_cost")) for part in parts])
    return axes


def costs_picture(title: str, caption: str, scores: Mapping[str, Any], currency: str) -> Picture:
    return Picture(title, caption, partial(plot_costs, scores, currency=currency), 1.7 + 0.36 * len(scores))


def plot_cost_spread(
    simulations: Mapping[str, Simulation], ax: Axes | None = None, currency: str = DEFAULT_CURRENCY
) -> Axes:
    """Draw the spread of lifetime cost.

    Args:
        simulations: A `Simulation` for each name.
        ax: The axes to draw on. By default those of a new figure.
        currency: The label of the money.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_cost_spread({"scheduled": simulate("scheduled", episodes=100)})
    """
    axes = axes_or_new(ax)
    rows = np.arange(len(simulations))
    low, lower, upper, high = np.transpose(
        [np.percentile(each.costs, (5, 25, 75, 95)) for each in simulations.values()]
    )
    handles = [
        axes.hlines(rows, low, high, color=BLUE, zorder=1),
        axes.hlines(rows, lower, upper, color=SKY, linewidth=12, zorder=2),
        *axes.plot([each.cost for each in simulations.values()], rows, "o", color=BLACK, zorder=3),
    ]
    basis = "at present value" if any(each.is_discounted for each in simulations.values()) else ""
    names_down(axes, simulations, style.in_thousands("Lifetime cost", currency, basis))
    style.legend_below(axes, handles, ["90% of lives", "half of lives", "mean"])
    return axes


def plot_learning_curve(
    history: Sequence[Mapping[str, float]], baselines: Mapping[str, Score] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the gap as training goes on.

    Args:
        history: That of `wind-om train --json`.
        baselines: A `Score` for each name, to be drawn as a line.
        ax: The axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_learning_curve([{"steps": 0, "gap": 0.5}, {"steps": 1e6, "gap": 0.02}])
    """
    axes = axes_or_new(ax)
    baselines = baselines or {}
    steps, gaps = np.transpose([(point["steps"] / 1e6, 100 * point["gap"]) for point in history])
    handles: list[Any] = [*axes.plot(steps, gaps, "o-", color=BLUE, markersize=3, zorder=3)]
    for score, colour, dashes in zip(baselines.values(), cycle(SERIES[1:]), cycle(("--", ":", "-."))):
        handles.append(axes.axhline(100 * score.gap, color=colour, linestyle=dashes))
    style.gap_scale(axes)
    axes.set_ylim(bottom=min(0, gaps.min()))
    style.label_axes(axes, "Training (million steps)", "Cost above the optimum (%)")
    style.legend_below(axes, handles, ["agent", *map(style.literal, baselines)])
    return axes


def names_down(axes: Axes, names: Iterable[str], across: str) -> None:
    labels = [style.literal(name, 24) for name in names]
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(style.thousands())
    style.label_axes(axes, across, "")
