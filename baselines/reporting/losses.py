"""A policy's losses in words and tables."""

from baselines.documents import Row
from baselines.reporting.scenario import describe, scenario_notes
from baselines.reporting.table import Column, Table
from baselines.studies.losses import Losses

_AMOUNTS = (Column("Lost\n$/year", "{regret_per_year:,.0f}"), Column("\nShare", "{share:.0%}"))


def decision_name(decision: Row) -> str:
    if decision["action"] == decision["best_action"]:
        return "margin of the bound"
    return f"{decision['action']} instead of {decision['best_action']}"


def finding(losses: Losses) -> str:
    score = losses.score
    sentence = f"{losses.name} costs ${score['cost_per_year']:,.0f} a year, {score['gap']:.2%} above the optimum"
    if score["exact"]:
        return f"{sentence}. This is exact."
    low, high = (cost / score["years"] for cost in score["interval"])
    return f"{sentence}. This is an estimate, with a 95% interval of ${low:,.0f} to ${high:,.0f} a year."


def loss_tables(losses: Losses) -> list[Table]:
    if not losses.decisions:
        return []
    decisions = (
        Column("\nIt chose", "{action}", numeric=False),
        Column("\nThe best was", "{best_action}", numeric=False),
        *_AMOUNTS,
        Column("Worst\nmonth", "{worst_month}", numeric=False),
    )
    notes = ["Lost: what those decisions cost beyond the best ones (their regret), on average over the life."]
    if any(row["action"] == row["best_action"] for row in losses.decisions):
        notes.append("A row whose two actions are the same is the margin by which the optimum is uncertain.")
    last_year = f"The last year of the life accounts for {losses.last_year_regret / losses.regret:.0%} of the loss."
    months = (Column("\nMonth", "{month}", numeric=False), *_AMOUNTS)
    return [
        Table(f"Which decisions lose money on {describe(losses.scenario)}", decisions, losses.decisions, notes),
        Table("In which season", months, losses.months, [last_year, *scenario_notes(losses.scenario)]),
    ]
