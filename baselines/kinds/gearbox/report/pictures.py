"""The figures of the paper's turbine's plan."""

from functools import partial

from baselines.kinds.gearbox.figures import plot_belief_map, plot_season_map
from baselines.kinds.gearbox.report.illustration import Illustration
from baselines.reporting.figures.costs import plot_cost_spread
from baselines.reporting.figures.time_series import plot_episode
from baselines.reporting.picture import Picture
from wind_om_env.scenario.scenario import Scenario


def plan_pictures(scenario: Scenario, shown: Illustration) -> list[Picture]:
    lives = len(next(iter(shown.simulations.values())).costs)
    quiet = " The monitor is taken to stay quiet." if scenario.monitor else ""
    pictures = [
        Picture(
            "How much one life can differ from another",
            f"{lives:,} simulated lives under each policy, all with the same luck.",
            partial(plot_cost_spread, shown.simulations, currency=scenario.currency),
            1.7 + 0.36 * len(shown.simulations),
        ),
        Picture(
            "When the plan acts",
            f"Its action through the year, by how long ago the turbine was last known to be as new.{quiet}",
            partial(plot_season_map, shown.season_map),
        ),
    ]
    if shown.belief_map is not None:
        caption = "Its action in January, by how likely each kind of wear is. A new turbine is at the lower left."
        pictures.append(Picture("What the plan does", caption, partial(plot_belief_map, shown.belief_map), 4.6))
    caption = (
        "The start of one simulated life. The colours show the chance of each condition; the marks above "
        "them, actions and failures."
    )
    inches = 4.6 + 0.3 * max(len(scenario.conditions) - 3, 0)
    pictures.append(Picture("One life under the plan", caption, partial(plot_episode, shown.episode), inches))
    return pictures
