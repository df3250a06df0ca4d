"""Figures of a whole turbine: its fitted lives, and the worth of its monitors."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from baselines.kinds.whole.lives import WholeFit
from baselines.kinds.whole.monitors import Monitors
from baselines.reporting.figures.costs import names_down
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLUE, GREY, PALE, SKY


def lives_picture(fit: WholeFit) -> Picture:
    caption = "Each mean life with its 95% interval. A component with no failure has only a lower end."
    return Picture("Fitted lives", caption, partial(_plot_lives, fit), 1.6 + 0.35 * len(fit.components))


def _plot_lives(fit: WholeFit, axes: Axes) -> None:
    lives = np.array([(each.mean_life_years, *each.mean_life_years_interval) for each in fit.components])
    rows, longest, is_fitted = np.arange(len(lives)), 1.1 * lives[np.isfinite(lives)].max(), np.isfinite(lives[:, 2])
    axes.hlines(rows, lives[:, 1], np.minimum(lives[:, 2], longest), color=np.where(is_fitted, BLUE, PALE))
    handles = [
        axes.plot(lives[own, 0], rows[own], "o", color=colour)[0]
        for own, colour in ((is_fitted, BLUE), (~is_fitted, GREY))
    ]
    names_down(axes, [each.name for each in fit.components], "Mean life (years)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlim(0, longest)
    style.legend_below(axes, handles, ["fitted", "assumed"])


def monitors_picture(monitors: Monitors) -> Picture:
    caption = "What each monitor saves against having none, before its own cost."
    return Picture(
        "What monitors are worth", caption, partial(_plot_monitors, monitors), 1.6 + 0.45 * len(monitors.components)
    )


def _plot_monitors(monitors: Monitors, axes: Axes) -> None:
    rows, kinds = (
        np.arange(len(monitors.components)),
        {"worth_per_year": (-0.2, BLUE), "perfect_worth_per_year": (0.2, SKY)},
    )
    bars = [
        axes.barh(rows + shift, [each[key] for each in monitors.components], 0.38, color=colour)
        for key, (shift, colour) in kinds.items()
    ]
    names_down(
        axes,
        [each["name"] for each in monitors.components],
        style.in_thousands("Saving", monitors.scenario.currency, "a year"),
    )
    style.legend_below(axes, bars, ["its monitor", "a perfect one"])
