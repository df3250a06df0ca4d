"""The report of `wind-om farm`."""

from functools import partial

from baselines.reporting.farm import crews_text, farm_tables, finding
from baselines.reporting.figures.costs import plot_cost_parts
from baselines.reporting.figures.farm import plot_crew_values, plot_gap_by_crews
from baselines.reporting.page import Picture, page, seasons_picture
from baselines.studies.farm import FarmComparison


def farm_page(farm: FarmComparison) -> str:
    crews, name = farm.rows[0]["crews"], farm.rows[0]["name"]
    fewest = {row["name"]: row for row in farm.rows if row["crews"] == crews}
    pictures = []
    if len(fewest) < len(farm.rows):
        caption = "The cost above the crew bound for each number of crews, with 95% intervals."
        pictures.append(Picture("Cost against crews", caption, partial(plot_gap_by_crews, farm.rows), 4.6))
    if values := [row for row in farm.crew_values if row["name"] == name]:
        caption = f"What each added crew saves the whole farm under {name}, with 95% intervals."
        pictures.append(
            Picture(
                "What one more crew is worth",
                caption,
                partial(plot_crew_values, values, currency=farm.scenario.currency),
                3.6,
            )
        )
    pictures += [
        Picture(
            f"Where the money goes with {crews_text(crews)}",
            "The mean cost of a year for one turbine.",
            partial(plot_cost_parts, fewest, currency=farm.scenario.currency),
            1.7 + 0.36 * len(fewest),
        ),
        seasons_picture(farm.scenario),
    ]
    return page(f"Crews for a farm at {farm.scenario.name}", finding(farm), farm_tables(farm), pictures, farm.scenario)
