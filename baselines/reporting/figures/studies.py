"""Figures of the suite's results, and of a policy's losses."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from baselines.months import MONTHS
from baselines.reporting.picture import Picture
from baselines.reporting.text.benchmark import failures
from baselines.reporting.text.table import Basis
from baselines.scoring.losses import Losses
from baselines.sweeps.pooling import Pool
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLUE, GREY, PALE, SERIES
from wind_om_env.scenario.money import symbol

_MOST_DECISIONS = 5


def benchmark_picture(summary: Sequence[Pool]) -> Picture:
    caption = "The median over the seeds, with its interval."
    return Picture("The wind-om suite", caption, partial(_plot_benchmark, summary), 1.6 + 0.21 * len(summary))


def _plot_benchmark(summary: Sequence[Pool], axes: Axes) -> None:
    handles = []
    kinds = {"fixed policy": (False, GREY, "s"), "learner": (True, BLUE, "o")}
    for learns, colour, marker in kinds.values():
        places = [place for place, row in enumerate(summary) if bool(row.budget) == learns]
        gaps = 100 * np.reshape([(summary[place].median, *summary[place].interval) for place in places], (-1, 3))
        axes.hlines(places, gaps[:, 1], gaps[:, 2], color=colour)
        handles += axes.plot(gaps[:, 0], places, marker, color=colour, markersize=5, clip_on=False)
    for place in range(1, len(summary)):
        if summary[place].task != summary[place - 1].task:
            axes.axhline(place - 0.5, color=PALE)
    axes.set_yticks(
        range(len(summary)),
        [style.literal(f"{row.task}: {row.name}{failures(row)}", 48) for row in summary],
        fontsize="small",
    )
    style.gap_scale(axes, along="x")
    axes.set_xlim(left=np.nanmin([0, *(100 * row.interval[0] for row in summary)]))
    axes.set_ylim(len(summary) - 0.5, -0.5)
    axes.grid(axis="x", color=PALE, linewidth=0.5)
    style.label_axes(axes, "Cost above the optimum, or the bound (%)", "")
    style.legend_below(axes, handles, list(kinds))


def losses_picture(losses: Losses) -> Picture:
    caption = "What its decisions cost beyond the best ones, by the month in which they are taken."
    return Picture(f"Where {losses.name} loses money", caption, partial(_plot_losses, losses))


def _plot_losses(losses: Losses, axes: Axes) -> None:
    shown = losses.decisions[:_MOST_DECISIONS]
    others = losses.decisions[_MOST_DECISIONS:]
    series = {row.name: np.zeros(len(MONTHS)) for row in shown}
    for row in shown:
        series[row.name] += row.by_month
    if others:
        series["other decisions"] = np.sum([row.by_month for row in others], axis=0)
    basis = Basis.of(losses.score.discount_rate, losses.score.years)
    bars = []
    below = np.zeros(len(MONTHS))
    for regrets, colour in zip(series.values(), cycle(SERIES)):
        shown_regrets = regrets / basis.divisor
        bars.append(axes.bar(range(len(MONTHS)), shown_regrets, bottom=below, color=colour))
        below = below + shown_regrets
    axes.set_xticks(range(len(MONTHS)), [month[:3] for month in MONTHS], fontsize="small")
    axes.set_ylim(0, 1.05 * below.max() or 1)
    style.label_axes(axes, "Month", f"Lost ({style.literal(symbol(losses.problem.scenario.currency))} {basis.words})")
    if bars:
        style.legend_below(axes, bars, [style.literal(name, 48) for name in series])
