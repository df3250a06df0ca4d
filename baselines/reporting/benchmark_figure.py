"""The figure of `wind-om benchmark`."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from baselines.documents import Row
from baselines.reporting.page import Picture
from wind_om_env.rendering import style


def benchmark_picture(summary: Sequence[Row]) -> Picture:
    caption = "The median over the seeds, with its interval."
    return Picture("The wind-om suite", caption, partial(_plot, summary), 1.6 + 0.21 * len(summary))


def _plot(summary: Sequence[Row], axes: Axes) -> None:
    handles, kinds = [], {"fixed policy": (False, style.GREY, "s"), "learner": (True, style.BLUE, "o")}
    for learns, colour, marker in kinds.values():
        places = [place for place, row in enumerate(summary) if bool(row["budget"]) == learns]
        gaps = 100 * np.reshape([(summary[place]["median"], *summary[place]["interval"]) for place in places], (-1, 3))
        axes.hlines(places, gaps[:, 1], gaps[:, 2], color=colour)
        handles += axes.plot(gaps[:, 0], places, marker, color=colour, markersize=5, clip_on=False)
    for place in range(1, len(summary)):
        if summary[place]["task"] != summary[place - 1]["task"]:
            axes.axhline(place - 0.5, color=style.PALE)
    axes.set_yticks(
        range(len(summary)), [style.literal(f"{row['task']}: {row['name']}") for row in summary], fontsize="small"
    )
    style.gap_scale(axes, along="x")
    axes.set_xlim(left=min(0, *(100 * row["interval"][0] for row in summary)))
    axes.set_ylim(len(summary) - 0.5, -0.5)
    axes.grid(axis="x", color=style.PALE, linewidth=0.5)
    style.label_axes(axes, "Cost above the optimum, or the crew bound (%)", "")
    style.legend_below(axes, handles, list(kinds))
