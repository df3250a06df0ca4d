"""Drawing. Each function takes data and the Matplotlib axes to draw on."""

import numpy as np
from matplotlib.axes import Axes

from baselines.months import MONTHS
from wind_om_env.weather.record import MONTH_OF_WEEK


def axes_or_new(axes: Axes | None) -> Axes:
    if axes is not None:
        return axes
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")[1]


def months_across(axes: Axes) -> None:
    """Name the months along an axis of weeks of the year."""
    middles = [np.flatnonzero(month == MONTH_OF_WEEK).mean() for month in range(len(MONTHS))]
    limits = axes.get_xlim()
    axes.set_xticks(
        middles, [month[:3] for month in MONTHS], fontsize="x-small" if axes.bbox.width < 5 * axes.figure.dpi else None
    )
    axes.set(xlim=limits, xlabel="Month")
