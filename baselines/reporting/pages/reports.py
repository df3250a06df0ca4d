"""The report of each command."""

from dataclasses import replace
from functools import partial

from baselines.kinds.farm.figures import plot_crew_values, plot_gap_by_crews
from baselines.kinds.farm.study import FarmComparison
from baselines.kinds.farm.text import crews_text, farm_tables
from baselines.kinds.farm.text import finding as farm_finding
from baselines.kinds.gearbox.figures import plot_belief_map, plot_season_map
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.gearbox.paper.reproduction import Reproduction
from baselines.kinds.gearbox.paper.text import finding as paper_finding
from baselines.kinds.gearbox.paper.text import paper_tables
from baselines.kinds.gearbox.report.illustration import Illustration
from baselines.kinds.gearbox.report.summary import Summary, headline, policy_meanings, summary_of
from baselines.kinds.whole.lives import WholeFit
from baselines.kinds.whole.plan import WholePlan
from baselines.kinds.whole.plan_text import whole_headline, whole_summary
from baselines.reporting.figures.costs import plot_cost_parts, plot_cost_spread
from baselines.reporting.figures.studies import fit_picture, losses_picture, paper_pictures
from baselines.reporting.figures.time_series import plot_episode
from baselines.reporting.page import page
from baselines.reporting.picture import Picture, seasons_picture
from baselines.reporting.text.comparison import comparison_table
from baselines.reporting.text.fit import explanation, fit_tables, remarks
from baselines.reporting.text.fit import finding as fit_finding
from baselines.reporting.text.losses import finding as losses_finding
from baselines.reporting.text.losses import loss_tables
from baselines.scoring.losses import Losses
from baselines.studies.comparison import Comparison


def fit_page(fit: Fit | WholeFit) -> str:
    lead = [*explanation(fit), *remarks(fit)]
    return page(
        f"Wear fitted to {fit.source}", fit_finding(fit), fit_tables(fit), [fit_picture(fit)], fit.scenario, lead
    )


def losses_page(losses: Losses) -> str:
    title = f"{losses.name} on {losses.scenario.name}"
    return page(title, losses_finding(losses), loss_tables(losses), [losses_picture(losses)], losses.scenario)


def paper_page(results: Reproduction) -> str:
    title = "Byon (2013), computed again on West Texas wind"
    return page(title, paper_finding(results), paper_tables(results), paper_pictures(results.example), results.scenario)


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
    return page(
        f"Crews for a farm at {farm.scenario.name}", farm_finding(farm), farm_tables(farm), pictures, farm.scenario
    )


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
    return _plan_page(comparison, headline(comparison, shown), pictures, summary_of(comparison, shown))


def whole_page(comparison: Comparison, plan: WholePlan) -> str:
    scenario, rows = comparison.scenario, {row["name"]: row for row in comparison.rows}
    caption, inches = (
        "One simulated life. Both policies meet the same luck.",
        2.2 + 0.28 * len(scenario.components + scenario.visits),
    )
    pictures = [
        Picture(
            "Where the money goes",
            "The expected cost of a year under each policy.",
            partial(plot_cost_parts, rows, currency=scenario.currency),
            1.7 + 0.36 * len(rows),
        ),
        seasons_picture(scenario),
        *(
            Picture(f"A life under {name}", caption, partial(plot_episode, each), inches)
            for name, each in plan.episodes.items()
        ),
    ]
    return _plan_page(comparison, whole_headline(plan), pictures, whole_summary(plan))


def _plan_page(comparison: Comparison, finding: str, pictures: list[Picture], summary: Summary) -> str:
    scenario = comparison.scenario
    table = replace(comparison_table(comparison), title="All the policies", terms=policy_meanings(comparison))
    table = replace(table, notes=[note for note in table.notes if note not in scenario.notes])
    return page(f"Maintenance plan for {scenario.name}", finding, [table], pictures, scenario, summary=summary)
