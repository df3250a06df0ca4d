"""A comparison in words and as a table."""

import math
from collections.abc import Sequence

from baselines.documents import Row
from baselines.months import MONTH_OF_WEEK, MONTHS
from baselines.policies.registry import NAMES, THRESHOLD
from baselines.problem.table import problem_of
from baselines.reporting.text.scenario import describe, scenario_notes
from baselines.reporting.text.table import Column, TextTable, margin, yearly_cost
from baselines.studies.comparison import Comparison, cheapest
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario


def _columns(unit: str) -> list[Column]:
    return [
        Column("\nPolicy", "{name}", numeric=False),
        Column(f"Cost\n{unit}/year", yearly_cost),
        Column("\nGap", "{gap:.2%}"),
        Column("\nSaving", "{saving_on_baseline:z.1%}"),
        Column("Failures\n/year", "{failures_per_year:.2f}"),
        Column("Repairs\n/year", "{preventive_repairs_per_year:.2f}"),
        Column("Inspect.\n/year", "{inspections_per_year:.1f}"),
        Column("\nAvail.", "{availability:.1%}"),
        Column(f"Cost\n{unit}/kWh", "{cost_per_kwh:.4f}"),
    ]


def finding(comparison: Comparison) -> str:
    rows, baseline = comparison.rows, comparison.baseline
    if comparison.scenario.weather == "history":  # No one can follow a policy that knows the future.
        rows = [row for row in rows if row["name"] != "dp-optimal"] or rows
    best = cheapest(rows)
    sentence = f"The cheapest policy here is {best['name']}, at {a_year(best, comparison.scenario.currency)}"
    saving, against = best["saving_on_baseline"], _yardstick(comparison)
    if best["name"] == baseline["name"]:
        return f"{sentence}." + " It needs no inspections." * (best["name"] != THRESHOLD)
    if saving is None or abs(saving) < 5e-4:
        return f"{sentence}. That is the same as {against}."
    about = "" if best["exact"] and baseline["exact"] else "about "
    return f"{sentence}. That is {about}{abs(saving):.1%} {'less' if saving > 0 else 'more'} than {against}."


def rule_lines(comparison: Comparison) -> list[str]:
    rule = comparison.policies.get(THRESHOLD)
    return [] if rule is None else [f"The rule of {THRESHOLD}:", *(f"- {line}" for line in str(rule).splitlines()), ""]


def _yardstick(comparison: Comparison) -> str:
    name = comparison.baseline["name"]
    return f"{name}, {'the tuned rule of an operator' if name == THRESHOLD else 'the best plan without inspections'}"


def a_year(row: Row, currency: str) -> str:
    spread = f" (±{math.ceil(margin(row['interval']) / row['years']):,})" if row["interval"] else ""
    return f"{money(row['cost_per_year'], currency)}{spread} a year"


def played_notes(rows: Sequence[Row]) -> list[str]:
    """What was assumed of each of a user's own agents."""
    return [f"{row['name']} was played on {row['played_on']}." for row in rows if row["name"] not in NAMES]


def comparison_table(comparison: Comparison) -> TextTable:
    scenario = comparison.scenario
    estimated = [row["name"] for row in comparison.rows if not row["exact"]]
    how = (
        f"estimated from the regrets of {problem_of(scenario).episodes:,} lives; ± is the 95% interval, and "
        "counts are sampled means."
    )
    if isinstance(scenario, WholeScenario):
        notes = [
            f"Each cost but the optimum's is {how} Inspect.: calls of the {scenario.visits[0].name}, but for failures."
        ]
    elif scenario.monitor:
        low, high = (
            money(cost / comparison.rows[0]["years"], scenario.currency, ",.2f") for cost in comparison.optimum
        )
        notes = [
            f"With a monitor no score is exact. Each cost is {how} The optimum is proven to lie between {low} and "
            f"{high} a year, and gaps are to the lower figure."
        ]
    else:
        notes = [f"{name} has no exact score. Its cost is {how}" for name in estimated]
    notes += played_notes(comparison.rows)
    if any(row["name"] == "scheduled" for row in comparison.rows):
        weeks = (f"{MONTHS[MONTH_OF_WEEK[week]]} (week {week})" for week in comparison.scheduled_weeks)
        notes.append(f"The scheduled repairs are in {' and '.join(weeks)}.")
    notes.append(
        f"{'' if estimated else 'Exact expectations. '}Gap: cost above the optimum. Saving: against "
        f"{_yardstick(comparison)}. Repairs: preventive ones. Avail.: share of weeks running."
    )
    return TextTable(
        describe(scenario), _columns(symbol(scenario.currency)), comparison.rows, notes + scenario_notes(scenario)
    )
