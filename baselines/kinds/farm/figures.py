"""Figures of what crews are worth."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from baselines.kinds.farm.study import CrewValue, FarmComparison, FarmRow
from baselines.kinds.farm.text import crews_text
from baselines.reporting.figures.costs import costs_picture
from baselines.reporting.figures.time_series import seasons_picture
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLUE, GREY, PALE, SERIES


def plot_gap_by_crews(rows: Sequence[FarmRow], axes: Axes) -> None:
    """Policies stand side by side at each number of crews, so that those with like costs do not hide each other."""
    names = list(dict.fromkeys(row.name for row in rows))
    crews = list(dict.fromkeys(row.result.crews for row in rows))
    handles = []
    for shift, name, colour, marker in zip(
        np.linspace(-0.36, 0.36, len(names) + 2)[1:-1], names, cycle(SERIES), cycle("osD^v<>Px")
    ):
        own = [row.result for row in rows if row.name == name]
        gaps, highs = (
            100 * np.nan_to_num(each, posinf=0)
            for each in np.transpose([(row.crew_gap, row.crew_gap_interval[1]) for row in own])
        )
        handles.append(
            axes.errorbar(
                np.arange(len(own)) + shift, gaps, np.abs(highs - gaps), fmt=marker, color=colour, markersize=5
            )
        )
    for between in np.arange(len(crews) - 1) + 0.5:
        axes.axvline(between, color=PALE, linewidth=0.8)
    axes.axhline(0, color=GREY, linewidth=0.8, linestyle=":")
    style.gap_scale(axes, linear_until=5)
    axes.set_xticks(range(len(crews)), [str(count or "no limit") for count in crews])
    style.label_axes(axes, "Crews (number)", "Cost above the crew bound (%)")
    style.legend_below(axes, handles, [style.literal(name) for name in names])


def plot_crew_values(values: Sequence[CrewValue], axes: Axes, currency: str) -> None:
    means = np.array([row.value_per_year for row in values])
    margins = np.array([row.interval[1] for row in values]) - means
    bars = axes.bar([f"{row.from_crews} to {row.to_crews}" for row in values], means, 0.6, yerr=margins, color=BLUE)
    axes.bar_label(bars, [f"{mean / 1000:z,.0f}" for mean in means], padding=3)
    axes.margins(y=0.12)
    axes.yaxis.set_major_formatter(style.thousands())
    style.label_axes(axes, "Crews (number)", style.in_thousands("Saved by a crew", currency, "a year"))


def farm_pictures(farm: FarmComparison) -> list[Picture]:
    first = farm.rows[0]
    currency = farm.scenario.currency
    fewest = {row.name: row for row in farm.rows if row.result.crews == first.result.crews}
    pictures = []
    if len(fewest) < len(farm.rows):
        caption = "The cost above the crew bound for each number of crews, with 95% intervals."
        pictures.append(Picture("Cost against crews", caption, partial(plot_gap_by_crews, farm.rows), 4.6))
    if values := [row for row in farm.crew_values if row.name == first.name]:
        caption = f"What each added crew saves the whole farm under {first.name}, with 95% intervals."
        draw = partial(plot_crew_values, values, currency=currency)
        pictures.append(Picture("What one more crew is worth", caption, draw, 3.6))
    title = f"Where the money goes with {crews_text(first.result.crews)}"
    costs = costs_picture(title, "The mean cost of a year for one turbine.", fewest, currency)
    return [*pictures, costs, seasons_picture(farm.scenario)]
