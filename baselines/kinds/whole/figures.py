"""Figures of a whole turbine: its fitted lives, the worth of its monitors, and lives under its plans."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from baselines.kinds.whole.fitting.result import Prediction, WholeFit
from baselines.kinds.whole.monitors import MonitorWorth
from baselines.kinds.whole.plan import WholePlan
from baselines.reporting.figures.costs import names_down
from baselines.reporting.figures.time_series import plot_episode
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLUE, GREY, PALE, SKY, VERMILION


def lives_picture(fit: WholeFit) -> Picture:
    caption = "Each mean life with its 95% interval. A component with no failure has only a lower end."
    return Picture("Fitted lives", caption, partial(_plot_lives, fit), 1.6 + 0.35 * len(fit.components))


def _plot_lives(fit: WholeFit, axes: Axes) -> None:
    lives = np.array([(each.mean_life_years, *each.mean_life_years_interval) for each in fit.components])
    rows = np.arange(len(lives))
    longest = 1.1 * lives[np.isfinite(lives)].max()
    is_fitted = np.isfinite(lives[:, 2])
    axes.hlines(rows, lives[:, 1], np.minimum(lives[:, 2], longest), color=np.where(is_fitted, BLUE, PALE))
    handles = [
        axes.plot(lives[own, 0], rows[own], "o", color=colour)[0]
        for own, colour in ((is_fitted, BLUE), (~is_fitted, GREY))
    ]
    names_down(axes, [each.name for each in fit.components], "Mean life (years)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlim(0, longest)
    style.legend_below(axes, handles, ["fitted", "assumed"])


def hold_out_picture(predictions: Sequence[Prediction]) -> Picture:
    caption = "The failures that the earlier rows predict, beside those that came."
    return Picture("The test on the past", caption, partial(_plot_hold_out, predictions), 1.6 + 0.35 * len(predictions))


def _plot_hold_out(predictions: Sequence[Prediction], axes: Axes) -> None:
    rows = np.arange(len(predictions))
    lows, highs, expected, actual = np.array(
        [(each.low, each.high, each.expected, each.actual) for each in predictions]
    ).T
    handles = [
        axes.hlines(rows, lows, highs, color=SKY, linewidth=8),
        *axes.plot(expected, rows, "o", color=BLUE),
        *axes.plot(actual, rows, "X", color=VERMILION, markersize=9, clip_on=False, zorder=3),
    ]
    names_down(axes, [each.name for each in predictions], "Failures")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlim(left=0)
    style.legend_below(axes, handles, ["8 futures of 10", "expected", "actual"])


def monitors_picture(monitors: Sequence[MonitorWorth], currency: str) -> Picture:
    caption = "The yearly fee that would use up what each monitor saves against having none."
    draw = partial(_plot_monitors, monitors, currency)
    return Picture("What monitors are worth", caption, draw, 1.6 + 0.45 * len(monitors))


def _plot_monitors(monitors: Sequence[MonitorWorth], currency: str, axes: Axes) -> None:
    rows = np.arange(len(monitors))
    bars = [
        axes.barh(rows - 0.2, [each.fee_per_year for each in monitors], 0.38, color=BLUE),
        axes.barh(rows + 0.2, [each.perfect_fee_per_year for each in monitors], 0.38, color=SKY),
    ]
    names_down(axes, [each.name for each in monitors], style.in_thousands("Worth", currency, "a year"))
    style.legend_below(axes, bars, ["its monitor", "a perfect one"])


def plan_pictures(plan: WholePlan) -> list[Picture]:
    caption = "One simulated life. Both policies meet the same luck."
    inches = 2.2 + 0.28 * len(plan.scenario.components + plan.scenario.visits)
    return [
        Picture(f"A life under {name}", caption, partial(plot_episode, episode), inches)
        for name, episode in plan.episodes.items()
    ]
