"""Drawing. Each function takes data and the Matplotlib axes to draw on."""

from matplotlib.axes import Axes


def axes_or_new(axes: Axes | None) -> Axes:
    if axes is not None:
        return axes
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")[1]
