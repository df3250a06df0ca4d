"""The figures of a budget, and of what a change is worth."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from baselines.operating.budget import Budget
from baselines.operating.cash import PARTS
from baselines.operating.what_if import Variation
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, GREEN, GREY, ORANGE, SKY, VERMILION

_COLOURS = (BLUE, SKY, VERMILION, ORANGE, GREEN, GREY)


def budget_picture(budget: Budget) -> Picture:
    caption = "The mean spend in cash, by part. The line runs from the 10th to the 90th percentile."
    return Picture("The budget", caption, partial(_plot, budget), 3.3)


def _plot(budget: Budget, axes: Axes) -> None:
    years = budget.periods.years
    places = np.arange(len(years))
    totals = np.zeros(len(years))
    bars = {}
    for part, colour in zip(PARTS, _COLOURS, strict=True):
        if (amounts := np.array([year.parts[part] for year in years])).any():
            bars[part.replace("_", " ")] = axes.bar(places, amounts, 0.7, bottom=totals, color=colour)
            totals = totals + amounts
    spends = [year.spreads["spend"] for year in years]
    ranges = axes.vlines(places, [each.low for each in spends], [each.high for each in spends], color=BLACK)
    step = -(-len(years) // 6)
    axes.set_xticks(places[::step], [f"{year.first_day:%Y-%m}" for year in years[::step]])
    axes.yaxis.set_major_formatter(style.thousands())
    style.label_axes(axes, "Year from", style.in_thousands("Spend", budget.scenario.currency, ""))
    style.legend_below(axes, [*bars.values(), ranges], [*bars, "8 futures of 10"])


def variation_picture(variation: Variation) -> Picture:
    caption = "The present value against the first, with its 95% interval. Blue may be the best."
    return Picture(f"What {variation.key} is worth", caption, partial(_plot_options, variation), 3.3)


def _plot_options(variation: Variation, axes: Axes) -> None:
    options = variation.options
    places = np.arange(len(options))
    colours = [BLUE if each.may_be_best else GREY for each in options]
    axes.bar(places, [each.present_value.mean for each in options], 0.6, color=colours)
    axes.vlines(places, *np.transpose([each.present_value.interval for each in options]), color=BLACK)
    axes.axhline(0, color=BLACK, linewidth=0.6)
    axes.set_xticks(places, [style.literal(str(each.value), 20) for each in options])
    axes.yaxis.set_major_formatter(style.thousands())
    unit = style.in_thousands("Present value", variation.first.scenario.currency, "")
    style.label_axes(axes, style.literal(variation.key, 60), unit)
