"""Figures over the weeks of a year or of a life."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from baselines.reporting.figures import axes_or_new, months_across
from baselines.reporting.picture import Picture
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import PALE, SERIES
from wind_om_env.rendering.viewer import Scene
from wind_om_env.scenario.loading import ScenarioLike, load_scenario
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_WEEKS = np.arange(WEEKS_PER_YEAR)


def plot_seasons(scenario: ScenarioLike, ax: Axes | None = None) -> Axes:
    """Draw the revenue that a week's standstill loses, and the chance that weather blocks each job, through the year.

    Args:
        scenario: A built-in name, a path or a loaded scenario.
        ax: The axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_seasons("new-york-bight")
    """
    axes = axes_or_new(ax)
    loaded = load_scenario(scenario)
    handles: list[Any] = [axes.bar(_WEEKS, loaded.revenue_loss, color=PALE, width=0.85)]
    axes.yaxis.set_major_formatter(style.thousands())
    axes.set_xlim(-0.5, WEEKS_PER_YEAR - 0.5)
    style.label_axes(axes, "Week of the year", style.in_thousands("Revenue at stake", loaded.currency, "a week"))
    months_across(axes)

    jobs_alike: dict[tuple[float, ...], list[str]] = {}
    for name, blocked in zip(loaded.job_names, loaded.blocked.T, strict=True):
        jobs_alike.setdefault(tuple(blocked), []).append(name)
    chances = style.second_axis(axes, "Chance that a job is blocked (%)")
    for blocked, colour, dashes in zip(jobs_alike, cycle(SERIES), cycle(("-", "--", "-."))):
        handles += chances.plot(_WEEKS, 100 * np.array(blocked), dashes, color=colour)
    chances.set_ylim(0, 102)
    labels = [style.literal(", ".join(names), 40) for names in jobs_alike.values()]
    style.legend_below(axes, handles, ["revenue", *labels])
    return axes


def plot_episode(episode: Scene, ax: Axes | None = None, weeks: int | None = None, first_week: int = 0) -> Axes:
    """Draw some weeks of one life: belief, actions, failures, season and cost.

    Args:
        episode: From `record_episode`.
        ax: The axes to draw on. By default those of a new figure.
        weeks: How many. By default three years of the paper's turbine or of a farm, and all the life of a whole
            turbine.
        first_week: The first to be shown.

    Returns:
        The axes.

    Examples:
        >>> axes = plot_episode(record_episode("algorithm-1"), weeks=104)
    """
    axes = axes_or_new(ax)
    episode.plot(axes, first_week, weeks)
    return axes


def seasons_picture(scenario: BaseScenario) -> Picture:
    return Picture(
        "The seasons at the site",
        "Bars: the revenue that a week's standstill loses. Lines: the chance that weather blocks each job.",
        partial(plot_seasons, scenario),
        4.2 + 0.2 * max(scenario.blocked.shape[1] - 7, 0),
    )
