"""The figure and the report of `wind-om fit`."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from baselines.fitting.fit import Fit
from baselines.fitting.survival import Survival
from baselines.reporting.fit import explanation, finding, fit_tables, remarks
from baselines.reporting.page import Picture, page
from wind_om_env.rendering import style
from wind_om_env.weather.record import WEEKS_PER_YEAR


def survival_picture(fit: Fit) -> Picture:
    caption = "If the model suits the turbines, the fitted curve stays mostly within the observed one's 95% band."
    return Picture("Survival, fitted and observed", caption, partial(_plot, fit.survival))


def fit_page(fit: Fit) -> str:
    lead = [*explanation(fit), *remarks(fit)]
    return page(
        f"Wear fitted to {fit.source}", finding(fit), fit_tables(fit), [survival_picture(fit)], fit.scenario, lead
    )


def _plot(survival: Survival, axes: Axes) -> None:
    years = np.arange(len(survival.observed)) / WEEKS_PER_YEAR
    low, high = 100 * survival.band
    band = axes.fill_between(years, low, high, step="post", color=style.PALE, linewidth=0)
    handles: list[Any] = [(band, *axes.step(years, 100 * survival.observed, where="post", color=style.BLACK))]
    handles += axes.plot(years, 100 * survival.fitted, color=style.BLUE, linewidth=2)
    labels = ["observed, with its 95% band", "fitted"]
    if not np.allclose(survival.fitted, survival.unmaintained):
        handles += axes.plot(years, 100 * survival.unmaintained, "--", color=style.VERMILION)
        labels[1:] = ["fitted, with the log's repairs", "fitted, with no repairs"]
    axes.set(xlim=(0, max(years[-1], 0.1)), ylim=(0, 102))
    style.label_axes(axes, "Running time since new (years)", "Not yet failed (%)")
    style.legend_below(axes, handles, labels)
