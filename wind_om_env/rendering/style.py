"""One look for every figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter
from matplotlib.transforms import ScaledTranslation

from wind_om_env.rendering.colours import BLACK, BROWN, GREEN, ORANGE, PALE, PURPLE, SKY, VERMILION, WORN, YELLOW
from wind_om_env.scenario.money import symbol
from wind_om_env.tables.text import printable


def condition_colours(conditions: int) -> list[str]:
    """From light for a new turbine to dark for the most worn, in colours that no action has."""
    ramp = LinearSegmentedColormap.from_list("wear", ["#DCEFFA", WORN, BROWN])
    return [to_hex(ramp(position)) for position in np.linspace(0, 1, conditions)]


def action_colours(conditions: int) -> list[str]:
    repairs = [VERMILION, ORANGE, PURPLE, GREEN, YELLOW, BLACK][: conditions - 1]
    if len(repairs) < conditions - 1:
        repairs = [to_hex(colour) for colour in colormaps["cividis"](np.linspace(0, 1, conditions - 1))]
    return [PALE, *repairs, SKY]


def literal(name: str, most: int = 32) -> str:
    """A user's name for something, as Matplotlib will show it without reading mathematics into it."""
    name = printable(name)
    if len(name) > most:  # Paths differ at the end, and other names at the start.
        name = f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"
    # Some releases of Matplotlib leave a label out of the legend if it begins with an underscore.
    return ("\u200b" if name.startswith("_") else "") + name.replace("$", r"\$")


def in_thousands(what: str, currency: str, per: str = "") -> str:
    """The label of an axis of money, as in "Cost ($ thousand a year)"."""
    return f"{what} ({literal(symbol(currency))} thousand{f' {per}' if per else ''})"


def head(figure: Figure, heading: str, right: float) -> None:
    """Lay out the figure of a render mode, with room for a legend below."""
    figure.subplots_adjust(left=0.08, right=right, top=0.92, bottom=0.24)
    figure.suptitle(heading.replace("$", r"\$"))


def label_axes(axes: Axes, x: str, y: str) -> None:
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    axes.spines[["top", "right"]].set_visible(False)


def second_axis(axes: Axes, label: str) -> Axes:
    right = axes.twinx()
    right.set_ylabel(label)
    right.spines["top"].set_visible(False)
    return right


def legend_below(axes: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """A legend under the axes, in as many columns as there is room for."""
    figure = axes.figure
    size = rcParams["font.size"]
    room = 72 * 1.15 * axes.get_position().width * figure.bbox.width / figure.dpi
    columns = max(int(room / (size * (0.52 * max(map(len, labels)) + 3.5))), 1)
    # Placed in points, so that it clears the axis label at any size of figure.
    below = axes.transAxes + ScaledTranslation(0, -3.2 * size / 72, figure.dpi_scale_trans)
    spacing: dict[str, Any] = {"handlelength": 1.7, "columnspacing": 1.1, "frameon": False}
    axes.legend(
        handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=columns, **spacing
    )


def thousands() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value / 1000:,.6g}")


def gap_scale(axes: Axes, linear_until: float = 1, along: str = "y") -> None:
    """Logarithmic, but with room for the optimum at 0."""
    scale, axis = (axes.set_yscale, axes.yaxis) if along == "y" else (axes.set_xscale, axes.xaxis)
    scale("symlog", linthresh=linear_until, linscale=0.6)
    axis.set_major_locator(FixedLocator([0, *(step * 10**power for power in range(6) for step in (1, 2, 5))]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
