"""The figure and the report of `wind-om evaluate`."""

from functools import partial
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from baselines.reporting.losses import decision_name, finding, loss_tables
from baselines.reporting.page import Picture, page
from baselines.studies.losses import Losses
from baselines.studies.months import MONTHS
from wind_om_env.rendering import style
from wind_om_env.scenario.money import symbol

_MOST_DECISIONS = 5


def losses_picture(losses: Losses) -> Picture:
    caption = "What its decisions cost beyond the best ones, in each month of an average year."
    return Picture(f"Where {losses.name} loses money", caption, partial(_plot, losses))


def losses_page(losses: Losses) -> str:
    title = f"{losses.name} on {losses.scenario.name}"
    return page(title, finding(losses), loss_tables(losses), [losses_picture(losses)], losses.scenario)


def _plot(losses: Losses, axes: Axes) -> None:
    shown, others = losses.decisions[:_MOST_DECISIONS], losses.decisions[_MOST_DECISIONS:]
    series = {decision_name(row): np.zeros(len(MONTHS)) for row in shown}
    for row in shown:
        series[decision_name(row)] += row["by_month"]
    if others:
        series["other decisions"] = np.sum([row["by_month"] for row in others], axis=0)
    bars, below = [], np.zeros(len(MONTHS))
    for regrets, colour in zip(series.values(), cycle(style.SERIES)):
        yearly = regrets / losses.score["years"]
        bars.append(axes.bar(range(len(MONTHS)), yearly, bottom=below, color=colour))
        below = below + yearly
    axes.set_xticks(range(len(MONTHS)), [month[:3] for month in MONTHS], fontsize="small")
    axes.set_ylim(0, 1.05 * below.max() or 1)
    style.label_axes(axes, "Month", f"Lost ({style.literal(symbol(losses.scenario.currency))} a year)")
    if bars:
        style.legend_below(axes, bars, [style.literal(name, 48) for name in series])
