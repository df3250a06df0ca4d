"""Figures of what policies cost."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from baselines.problem.interface import COST_PARTS
from baselines.reporting.figures import axes_or_new
from baselines.scoring.score import Score
from baselines.scoring.simulated import Simulation
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, ORANGE, SERIES, SKY, VERMILION
from wind_om_env.scenario.money import DEFAULT_CURRENCY

_PARTS = {
    "inspections": SKY,
    "preventive repairs": ORANGE,
    "failure repairs": VERMILION,
    "lost revenue": BLUE,
}


def plot_costs(scores: Mapping[str, Score], ax: Axes | None = None, currency: str = DEFAULT_CURRENCY) -> Axes:
    """The yearly cost of each named `Score`, split into its parts."""
    return plot_cost_parts({name: asdict(score) for name, score in scores.items()}, axes_or_new(ax), currency)


def plot_cost_parts(rows: Mapping[str, Mapping[str, Any]], axes: Axes, currency: str) -> Axes:
    totals, bars = np.zeros(len(rows)), []
    for part, colour in zip(COST_PARTS, _PARTS.values(), strict=True):
        yearly = np.array([row[part] / row["years"] for row in rows.values()])
        bars.append(axes.barh(range(len(rows)), yearly, left=totals, color=colour, height=0.65))
        totals = totals + yearly
    axes.bar_label(bars[-1], [f"{total / 1000:,.1f}" for total in totals], padding=3)
    axes.set_xlim(0, 1.2 * totals.max() or 1)
    names_down(axes, rows, style.in_thousands("Cost", currency, "a year"))
    style.legend_below(axes, bars, list(_PARTS))
    return axes


def plot_cost_spread(
    simulations: Mapping[str, Simulation], ax: Axes | None = None, currency: str = DEFAULT_CURRENCY
) -> Axes:
    """The spread of lifetime cost in each named `Simulation`."""
    axes, rows = axes_or_new(ax), np.arange(len(simulations))
    low, lower, upper, high = np.transpose(
        [np.percentile(each.costs, (5, 25, 75, 95)) for each in simulations.values()]
    )
    handles = [
        axes.hlines(rows, low, high, color=BLUE, zorder=1),
        axes.hlines(rows, lower, upper, color=SKY, linewidth=12, zorder=2),
        *axes.plot([each.cost for each in simulations.values()], rows, "o", color=BLACK, zorder=3),
    ]
    names_down(axes, simulations, style.in_thousands("Lifetime cost", currency))
    style.legend_below(axes, handles, ["90% of lives", "half of lives", "mean"])
    return axes


def plot_learning_curve(
    history: Sequence[Mapping[str, float]], baselines: Mapping[str, Score] | None = None, ax: Axes | None = None
) -> Axes:
    """The gap as training goes on, from the `history` of `wind-om train --json`, with named `Score`s as lines."""
    axes, baselines = axes_or_new(ax), baselines or {}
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
