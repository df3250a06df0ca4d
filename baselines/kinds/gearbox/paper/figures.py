"""The paper's four figures."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from baselines.kinds.gearbox.figures import plot_belief_map, plot_boundaries
from baselines.kinds.gearbox.paper.published import ALGORITHMS
from baselines.kinds.gearbox.paper.reproduction import Example, WeeklyMatches
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, PALE, VERMILION
from wind_om_env.weather.record import WEEKS_PER_YEAR

_WEEKS = np.arange(WEEKS_PER_YEAR)


def paper_pictures(example: Example) -> list[Picture]:
    def actions_and_boundaries(axes: Axes) -> None:
        plot_boundaries(example.boundaries, plot_belief_map(example.optimum, axes))

    return [
        Picture(
            f"Figure 1: the optimal actions and Algorithm 1's boundaries, in week {example.optimum.week}",
            "Marks: the optimum. Lines: where the rules change from one action to another. All four figures use P2, "
            "the short lead times and the cheapest inspection.",
            actions_and_boundaries,
            5.4,
        ),
        Picture(
            "Figure 2: weekly match rates",
            "The share of beliefs at which Algorithm 1 takes the optimal action, over the chance of a blocked repair.",
            partial(plot_match_rates, example.forward, ALGORITHMS[:1]),
        ),
        Picture(
            "Figure 3: weekly match rates with the year reversed",
            "The same weeks of weather, met in the opposite order.",
            partial(plot_match_rates, example.reversed, ALGORITHMS[:1]),
        ),
        Picture(
            "Figure 4: Algorithm 2 against Algorithm 1",
            "The two differ only in the falling weeks, when the weather improves fast.",
            partial(plot_match_rates, example.forward, ALGORITHMS),
        ),
    ]


def plot_match_rates(matches: WeeklyMatches, policies: Iterable[str], axes: Axes) -> None:
    labels = list(policies)
    handles: list[Any] = []
    for name, colour, dashes in zip(labels, (BLUE, VERMILION), ("o-", "s--"), strict=False):
        handles += axes.plot(_WEEKS, matches.rates[name], dashes, color=colour, markersize=3)
    axes.set(xlim=(-0.5, WEEKS_PER_YEAR - 0.5), ylim=(60, 101))
    style.label_axes(axes, "Week of the year", "Match rate (%)")
    chances = style.second_axis(axes, "Major repair blocked, W (%)")
    handles += chances.plot(_WEEKS, 100 * matches.blocked, ":", color=BLACK)
    chances.set_ylim(0, 102.5)
    shades = [axes.axvspan(week - 0.5, week + 0.5, color=PALE, linewidth=0, zorder=0) for week in matches.falling]
    style.legend_below(axes, handles + shades[:1], [*labels, "W", "falling weeks"][: len(handles) + len(shades)])
