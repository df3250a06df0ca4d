"""A policy's losses in words and tables."""

from baselines.documents import Row
from baselines.reporting.text.scenario import describe, scenario_notes
from baselines.reporting.text.table import Column, TextTable
from baselines.scoring.losses import Losses
from wind_om_env.scenario.money import money, symbol


def decision_name(decision: Row) -> str:
    if decision["action"] == decision["best_action"]:
        return "margin of the bound"
    return f"{decision['action']} instead of {decision['best_action']}"


def finding(losses: Losses) -> str:
    score, currency = losses.score, losses.scenario.currency
    sentence = (
        f"{losses.name} costs {money(score['cost_per_year'], currency)} a year, {score['gap']:.2%} above the optimum"
    )
    played = f"It was played on {score['played_on']}."
    if score["exact"]:
        return f"{sentence}. This is exact. {played}"
    low, high = (money(cost / score["years"], currency) for cost in score["interval"])
    return f"{sentence}. This is an estimate, with a 95% interval of {low} to {high} a year. {played}"


def loss_tables(losses: Losses) -> list[TextTable]:
    if not losses.decisions:
        return []
    unit = symbol(losses.scenario.currency)
    amounts = (Column(f"Lost\n{unit}/year", "{regret_per_year:,.0f}"), Column("\nShare", "{share:.0%}"))
    decisions = (
        Column("\nIt chose", "{action}", numeric=False),
        Column("\nThe best was", "{best_action}", numeric=False),
        *amounts,
        Column("Worst\nmonth", "{worst_month}", numeric=False),
    )
    notes = ["Lost: what those decisions cost beyond the best ones (their regret), on average over the life."]
    if any(row["action"] == row["best_action"] for row in losses.decisions):
        notes.append("A row whose two actions are the same is the margin by which the optimum is uncertain.")
    last_year = f"The last year of the life accounts for {losses.last_year_regret / losses.regret:.0%} of the loss."
    months = (Column("\nMonth", "{month}", numeric=False), *amounts)
    return [
        TextTable(f"Which decisions lose money on {describe(losses.scenario)}", decisions, losses.decisions, notes),
        TextTable("In which season", months, losses.months, [last_year, *scenario_notes(losses.scenario)]),
    ]
