"""The paper's four figures, and the report of `wind-om paper`."""

from functools import partial

from matplotlib.axes import Axes

from baselines.reporting.figures.maps import plot_belief_map, plot_boundaries
from baselines.reporting.figures.time_series import plot_match_rates
from baselines.reporting.page import Picture, page
from baselines.reporting.paper import finding, paper_tables
from baselines.studies.paper import Example, Reproduction
from baselines.studies.published import ALGORITHMS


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


def paper_page(results: Reproduction) -> str:
    title = "Byon (2013), computed again on West Texas wind"
    return page(title, finding(results), paper_tables(results), paper_pictures(results.example), results.scenario)
