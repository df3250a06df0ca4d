"""The picture of an episode: the belief over time, actions, failures, season and cost."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from wind_om_env.errors import checked_integer
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.rendering import style
from wind_om_env.rendering.colours import BLACK, BLUE
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_EVENT_HEIGHT = 1.05
_READING_HEIGHT = 0.97
_DOWN = "#BBBBBB"


def draw_episode(scenario: Scenario, history: Sequence[Any], axes: Axes, first: int, weeks: int) -> None:
    """Draw the weeks of an episode from week `first` on."""
    conditions = len(scenario.conditions)
    first = checked_integer("the first week", first, 0, min(history[-1].week, scenario.weeks - 1))
    last = min(first + checked_integer("weeks", weeks, 1), scenario.weeks)
    before, until = (sum(step.week < week for step in history) for week in (first, last))
    steps = history[max(before - 1, 0) : until + 1]
    times = [step.week for step in steps]

    colours = style.condition_colours(conditions)
    beliefs = np.array([step.belief for step in (*steps, steps[-1])])  # The last fills the week that has begun.
    axes.stackplot([*times, times[-1] + 1], beliefs.T[::-1], colors=colours[::-1], step="post")
    outages = [(step.week - step.downtime_weeks, step.downtime_weeks) for step in steps if step.downtime_weeks]
    axes.broken_barh(outages, (0, 1), color=_DOWN, linewidth=0)
    handles: list[Any] = [Patch(color=colour) for colour in (*colours, _DOWN)]
    labels = [*map(style.literal, scenario.conditions), "down"]

    for action, colour in list(enumerate(style.action_colours(conditions)))[1:]:
        starts = [step.week - step.weeks for step in steps if step.action == action]
        marker = "|" if action == conditions else "v"
        handles += axes.plot(starts, [_EVENT_HEIGHT] * len(starts), marker, color=colour, markeredgewidth=1.5)
        labels.append(style.literal(scenario.actions[action]))
    failures = [step.week - step.downtime_weeks for step in steps if step.failure != NO_FAILURE]
    handles += axes.plot(failures, [_EVENT_HEIGHT] * len(failures), "X", color=BLACK, markersize=8)

    labels.append("failure")
    if monitor := scenario.monitor:  # The commonest reading of a new turbine would only be clutter.
        telling = [reading for reading in range(len(monitor.readings)) if reading != monitor.quiet]
        for reading, marker in zip(telling, cycle(".^s*dP")):
            weeks_read = [step.week for step in steps if step.reading == reading]
            handles += axes.plot(weeks_read, [_READING_HEIGHT] * len(weeks_read), marker, color=BLACK, markersize=4)
            labels.append(style.literal(f"reads {monitor.readings[reading]}"))

    span = np.arange(first, last + 1)
    handles += axes.plot(span, scenario.blocked[span % WEEKS_PER_YEAR, len(scenario.failures)], ":", color=BLUE)
    dollars = style.second_axis(axes, style.in_thousands("Cost so far", scenario.currency))
    handles += dollars.plot(times, [step.cost_so_far for step in steps], color=BLACK, drawstyle="steps-post")
    dollars.set_ylim(0, max(steps[-1].cost_so_far * 1.15, 10_000))
    dollars.yaxis.set_major_formatter(style.thousands())
    labels += ["repair blocked", "cost so far"]

    axes.set(xlim=(first, last), ylim=(0, 1.1))
    style.label_axes(axes, "Time (weeks)", "Probability (0 to 1)")
    style.legend_below(axes, handles, labels)
