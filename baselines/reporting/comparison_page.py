"""The report of `wind-om compare`."""

from dataclasses import replace
from functools import partial

from baselines.reporting.comparison import comparison_table
from baselines.reporting.figures.costs import plot_cost_parts, plot_cost_spread
from baselines.reporting.figures.maps import plot_belief_map, plot_season_map
from baselines.reporting.figures.time_series import plot_episode
from baselines.reporting.page import Picture, page, seasons_picture
from baselines.reporting.summary import headline, policy_meanings, summary_of
from baselines.studies.comparison import Comparison
from baselines.studies.illustration import Illustration


def comparison_page(comparison: Comparison, shown: Illustration) -> str:
    scenario, bars_inches = comparison.scenario, 1.7 + 0.36 * len(comparison.rows)
    lives = len(next(iter(shown.simulations.values())).costs)
    pictures = [
        Picture(
            "Where the money goes",
            "The expected cost of a year under each policy.",
            partial(plot_cost_parts, {row["name"]: row for row in comparison.rows}, currency=scenario.currency),
            bars_inches,
        ),
        Picture(
            "How much one life can differ from another",
            f"{lives:,} simulated lives under each policy, all with the same luck.",
            partial(plot_cost_spread, shown.simulations, currency=scenario.currency),
            bars_inches,
        ),
        seasons_picture(scenario),
        Picture(
            "When the plan acts",
            "Its action through the year, by how long ago the turbine was last known to be as new."
            + " The monitor is taken to stay quiet." * bool(scenario.monitor),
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
    title = f"Maintenance plan for {scenario.name}"
    table = replace(comparison_table(comparison), title="All the policies", terms=policy_meanings(comparison))
    table = replace(table, notes=[note for note in table.notes if note not in scenario.notes])
    return page(title, headline(comparison, shown), [table], pictures, scenario, summary=summary_of(comparison, shown))
