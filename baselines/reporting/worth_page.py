"""The figure and the report of `wind-om worth`."""

from functools import partial

from matplotlib.axes import Axes

from baselines.reporting.figures.costs import names_down
from baselines.reporting.page import Picture, page
from baselines.reporting.table import yearly_cost
from baselines.reporting.worth import finding, worth_table
from baselines.studies.worth import Worth
from wind_om_env.rendering import style


def worth_picture(worth: Worth) -> Picture:
    caption = "The least yearly cost of one turbine, by what its operator may use."
    return Picture("What information is worth", caption, partial(_plot, worth), 1.2 + 0.42 * len(worth.options))


def worth_page(worth: Worth) -> str:
    title = f"What information is worth at {worth.scenario.name}"
    return page(title, finding(worth), [worth_table(worth)], [worth_picture(worth)], worth.scenario)


def _plot(worth: Worth, axes: Axes) -> None:
    costs = [row["cost_per_year"] for row in worth.options.values()]
    colours = [style.BLUE if name.startswith("monitor") else style.SKY for name in worth.options]
    bars = axes.barh(range(len(costs)), costs, color=colours, height=0.65)
    axes.bar_label(bars, list(map(yearly_cost, worth.options.values())), padding=3)
    axes.set_xlim(0, 1.35 * max(costs) or 1)
    names_down(axes, worth.options, style.in_thousands("Cost", worth.scenario.currency, "a year"))
