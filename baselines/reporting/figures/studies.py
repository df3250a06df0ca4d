"""The figures that commands save on their own."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from baselines.documents import Row
from baselines.kinds.gearbox.figures import plot_belief_map, plot_boundaries
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.gearbox.fitting.survival import Survival
from baselines.kinds.gearbox.paper.published import ALGORITHMS
from baselines.kinds.gearbox.paper.reproduction import Example
from baselines.kinds.gearbox.worth import Worth
from baselines.kinds.whole.figures import lives_picture, monitors_picture
from baselines.kinds.whole.lives import WholeFit
from baselines.kinds.whole.monitors import Monitors
from baselines.months import MONTHS
from baselines.reporting.figures.costs import names_down
from baselines.reporting.figures.time_series import plot_match_rates
from baselines.reporting.picture import Picture
from baselines.reporting.text.benchmark import failures
from baselines.reporting.text.losses import decision_name
from baselines.reporting.text.table import yearly_cost
from baselines.scoring.losses import Losses
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE, GREY, PALE, SERIES, SKY, VERMILION
from wind_om_env.scenario.money import symbol
from wind_om_env.weather.record import WEEKS_PER_YEAR

_MOST_DECISIONS = 5


def benchmark_picture(summary: Sequence[Row]) -> Picture:
    caption = "The median over the seeds, with its interval."
    return Picture("The wind-om suite", caption, partial(_plot_benchmark, summary), 1.6 + 0.21 * len(summary))


def _plot_benchmark(summary: Sequence[Row], axes: Axes) -> None:
    handles, kinds = [], {"fixed policy": (False, GREY, "s"), "learner": (True, BLUE, "o")}
    for learns, colour, marker in kinds.values():
        places = [place for place, row in enumerate(summary) if bool(row["budget"]) == learns]
        gaps = 100 * np.reshape([(summary[place]["median"], *summary[place]["interval"]) for place in places], (-1, 3))
        axes.hlines(places, gaps[:, 1], gaps[:, 2], color=colour)
        handles += axes.plot(gaps[:, 0], places, marker, color=colour, markersize=5, clip_on=False)
    for place in range(1, len(summary)):
        if summary[place]["task"] != summary[place - 1]["task"]:
            axes.axhline(place - 0.5, color=PALE)
    axes.set_yticks(
        range(len(summary)),
        [style.literal(f"{row['task']}: {row['name']}{failures(row)}", 48) for row in summary],
        fontsize="small",
    )
    style.gap_scale(axes, along="x")
    axes.set_xlim(left=np.nanmin([0, *(100 * row["interval"][0] for row in summary)]))
    axes.set_ylim(len(summary) - 0.5, -0.5)
    axes.grid(axis="x", color=PALE, linewidth=0.5)
    style.label_axes(axes, "Cost above the optimum, or the crew bound (%)", "")
    style.legend_below(axes, handles, list(kinds))


def fit_picture(fit: Fit | WholeFit) -> Picture:
    if isinstance(fit, WholeFit):
        return lives_picture(fit)
    caption = "If the model suits the turbines, the fitted curve stays mostly within the observed one's 95% band."
    return Picture("Survival, fitted and observed", caption, partial(_plot_fit, fit.survival))


def _plot_fit(survival: Survival, axes: Axes) -> None:
    years = np.arange(len(survival.observed)) / WEEKS_PER_YEAR
    low, high = 100 * survival.band
    band = axes.fill_between(years, low, high, step="post", color=PALE, linewidth=0)
    handles: list[Any] = [(band, *axes.step(years, 100 * survival.observed, where="post", color=BLACK))]
    handles += axes.plot(years, 100 * survival.fitted, color=BLUE, linewidth=2)
    labels = ["observed, with its 95% band", "fitted"]
    if not np.allclose(survival.fitted, survival.unmaintained):
        handles += axes.plot(years, 100 * survival.unmaintained, "--", color=VERMILION)
        labels[1:] = ["fitted, with the log's repairs", "fitted, with no repairs"]
    axes.set(xlim=(0, max(years[-1], 0.1)), ylim=(0, 102))
    style.label_axes(axes, "Running time since new (years)", "Not yet failed (%)")
    style.legend_below(axes, handles, labels)


def losses_picture(losses: Losses) -> Picture:
    caption = "What its decisions cost beyond the best ones, in each month of an average year."
    return Picture(f"Where {losses.name} loses money", caption, partial(_plot_losses, losses))


def _plot_losses(losses: Losses, axes: Axes) -> None:
    shown, others = losses.decisions[:_MOST_DECISIONS], losses.decisions[_MOST_DECISIONS:]
    series = {decision_name(row): np.zeros(len(MONTHS)) for row in shown}
    for row in shown:
        series[decision_name(row)] += row["by_month"]
    if others:
        series["other decisions"] = np.sum([row["by_month"] for row in others], axis=0)
    bars, below = [], np.zeros(len(MONTHS))
    for regrets, colour in zip(series.values(), cycle(SERIES)):
        yearly = regrets / losses.score["years"]
        bars.append(axes.bar(range(len(MONTHS)), yearly, bottom=below, color=colour))
        below = below + yearly
    axes.set_xticks(range(len(MONTHS)), [month[:3] for month in MONTHS], fontsize="small")
    axes.set_ylim(0, 1.05 * below.max() or 1)
    style.label_axes(axes, "Month", f"Lost ({style.literal(symbol(losses.scenario.currency))} a year)")
    if bars:
        style.legend_below(axes, bars, [style.literal(name, 48) for name in series])


def worth_picture(worth: Worth | Monitors) -> Picture:
    if isinstance(worth, Monitors):
        return monitors_picture(worth)
    caption = "The least yearly cost of one turbine, by what its operator may use."
    return Picture("What information is worth", caption, partial(_plot_worth, worth), 1.2 + 0.42 * len(worth.options))


def _plot_worth(worth: Worth, axes: Axes) -> None:
    costs = [row["cost_per_year"] for row in worth.options.values()]
    colours = [BLUE if name.startswith("monitor") else SKY for name in worth.options]
    bars = axes.barh(range(len(costs)), costs, color=colours, height=0.65)
    axes.bar_label(bars, list(map(yearly_cost, worth.options.values())), padding=3)
    axes.set_xlim(0, 1.35 * max(costs) or 1)
    names_down(axes, worth.options, style.in_thousands("Cost", worth.scenario.currency, "a year"))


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
