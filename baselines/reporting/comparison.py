"""A comparison in words and as a table."""

from baselines.reporting.scenario import describe, scenario_notes
from baselines.reporting.table import Column, Table, yearly_cost
from baselines.scoring.by_regret import EPISODES
from baselines.studies.comparison import Comparison
from wind_om_env.scenario.money import symbol


def _columns(unit: str) -> list[Column]:
    return [
        Column("\nPolicy", "{name}", numeric=False),
        Column(f"Cost\n{unit}/year", yearly_cost),
        Column("\nGap", "{gap:.2%}"),
        Column("\nSaving", "{saving:z.1%}"),
        Column("Failures\n/year", "{failures_per_year:.2f}"),
        Column("Repairs\n/year", "{preventive_repairs_per_year:.2f}"),
        Column("Inspect.\n/year", "{inspections_per_year:.1f}"),
        Column("\nAvail.", "{availability:.1%}"),
        Column(f"Cost\n{unit}/kWh", "{cost_per_kwh:.4f}"),
    ]


def finding(comparison: Comparison) -> str:
    rows = sorted(comparison.rows, key=lambda row: row["cost"])
    if comparison.scenario.weather == "history":  # No one can follow a policy that knows the future.
        rows = [row for row in rows if row["name"] != "dp-optimal"] or rows
    best, *others = rows
    sentence = f"The cheapest policy here is {best['name']}, at ${best['cost_per_year']:,.0f} a year"
    if saving := best["saving"]:
        sentence += f", {abs(saving):.1%} {'less' if saving > 0 else 'more'} than scheduled maintenance"
    if others:
        extra = others[0]["cost_per_year"] - best["cost_per_year"]
        sentence += f"; the next, {others[0]['name']}, costs ${extra:,.0f} a year more"
    return f"{sentence}."


def comparison_table(comparison: Comparison) -> Table:
    weeks = " and ".join(map(str, comparison.scheduled_weeks))
    notes = [
        f"Exact expectations. Gap: cost above the optimum. Saving: against scheduled repairs in weeks {weeks}. "
        "Repairs: preventive ones. Avail.: share of weeks running."
    ]
    for row in comparison.rows:
        if not row["exact"]:
            low, high = (cost / row["years"] for cost in row["interval"])
            notes.append(
                f"{row['name']} has no exact score. Its cost is estimated from the regrets of {EPISODES:,} lives, "
                f"with a 95% interval of ${low:,.0f} to ${high:,.0f} a year."
            )
    return Table(
        describe(comparison.scenario),
        _columns(symbol(comparison.scenario.currency)),
        comparison.rows,
        notes + scenario_notes(comparison.scenario),
    )
