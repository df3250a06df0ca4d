"""Figures of what crews are worth."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from baselines.reporting.table import Row
from wind_om_env.rendering import style


def plot_gap_by_crews(rows: Sequence[Row], axes: Axes) -> None:
    names, crews = (list(dict.fromkeys(row[key] for row in rows)) for key in ("name", "crews"))
    bound, handles = rows[0]["bound"] or 1, []
    for name, colour, marker in zip(names, cycle(style.SERIES), cycle("osD^v<>Px")):
        own = [row for row in rows if row["name"] == name]
        gaps = [100 * (row["cost"] - row["bound"]) / bound for row in own]
        margins = [100 * (row["interval"][1] - row["cost"]) / bound for row in own]
        first = {"linewidth": 2.2, "zorder": 3} if name == names[0] else {"linewidth": 1}
        handles.append(
            axes.errorbar(range(len(own)), gaps, margins, color=colour, marker=marker, markersize=4, **first)
        )
    axes.axhline(0, color=style.GREY, linewidth=0.8, linestyle=":")
    axes.set_xticks(range(len(crews)), [str(count or "no limit") for count in crews])
    style.label_axes(axes, "Crews (number)", "Cost above the bound (%)")
    style.legend_below(axes, handles, [style.literal(name) for name in names])


def plot_crew_values(values: Sequence[Row], axes: Axes, currency: str) -> None:
    means = np.array([row["value_per_year"] for row in values])
    margins = np.array([row["interval"][1] for row in values]) - means
    bars = axes.bar(
        [f"{row['from_crews']} to {row['to_crews']}" for row in values], means, 0.6, yerr=margins, color=style.BLUE
    )
    axes.bar_label(bars, [f"{mean / 1000:z,.0f}" for mean in means], padding=3)
    axes.margins(y=0.12)
    axes.yaxis.set_major_formatter(style.thousands())
    style.label_axes(axes, "Crews (number)", style.in_thousands("Saved by a crew", currency, "a year"))
