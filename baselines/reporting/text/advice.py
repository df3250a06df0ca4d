"""Advice in words and as a table."""

from functools import partial
from typing import Any

from baselines.documents import Row
from baselines.kinds.gearbox.advice import RISK_WEEKS
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import symbol
from wind_om_env.tables.text import printable


def advice_table(advice: dict[str, Any]) -> TextTable:
    columns = (
        Column("Action", "{name}", numeric=False),
        Column(f"Extra cost, {symbol(advice['currency'])}", "{extra_cost:,.0f}"),
    )
    rows = sorted(advice["actions"], key=lambda action: action["extra_cost"])
    return TextTable(f"Best for the week from {advice['date']}: {advice['action']}", columns, rows)


def advice_lines(advice: dict[str, Any]) -> list[str]:
    belief = ", ".join(f"{name} {chance:.1%}" for name, chance in advice["belief"].items())
    lines = [
        f"Belief: {belief}. Life left: {advice['weeks_left']:,} weeks.",
        f"Risk of failure in the next {RISK_WEEKS} weeks, if nothing is done: {advice['failure_risk']:.1%}.",
    ]
    for finding in advice["findings"]:
        lines.append(f"If the inspection finds {finding['condition']}: {_when(finding['next_action'])}.")
    if not advice["findings"]:
        given = "the repair starts this week and nothing fails" if advice["action_index"] else "nothing fails"
        lines.append(f"Next, if {given}: {_when(advice['next_action'])}.")
    if reading := advice.get("quiet_reading"):
        lines.append(
            f"Later actions assume that the monitor goes on reading {reading}. With a monitor, costs come from a "
            "bound on the optimum, and are close but not exact."
        )
    return lines + [f"Note: {note}" for note in advice["notes"]]


def whole_advice_blocks(advice: dict[str, Any]) -> list[TextTable | str]:
    cost = Column(f"Cost of leaving\nit out, {symbol(advice['currency'])}", "{cost_of_leaving_out:,.0f}")
    work = TextTable(
        f"All the work for the week from {advice['date']}",
        [Column("\nJob", "{action}", numeric=False), cost],
        advice["work"],
    )
    beliefs = (
        f"{name}: " + ", ".join(f"{each} {chance:.0%}" for each, chance in own.items())
        for name, own in advice["belief"].items()
    )
    then = advice["next_action"]
    return [
        work if advice["work"] else advice_table(advice),
        "",
        *beliefs,
        f"Risk of failure in the next {RISK_WEEKS} weeks, if nothing is done: {advice['failure_risk']:.1%}.",
        *([f"Next, if nothing fails and no alarm comes: {_when(then)}."] if then and then["in_weeks"] else []),
        f"Life left: {advice['weeks_left']:,} weeks; --life-year sets it. Costs are present values at this week.",
        *(f"Note: {note}" for note in advice["notes"]),
    ]


def _when(action: dict[str, Any] | None) -> str:
    if action is None:
        return "no action for the rest of the life"
    weeks = action["in_weeks"]
    return f"{action['action']} " + (f"in {weeks} week{'s' * (weeks > 1)}, on {action['date']}" if weeks else "at once")


def work_table(work: dict[str, Any]) -> TextTable:
    conditions = list(work["turbines"][0]["belief"]) if work["turbines"] else []
    columns = [
        Column("\nTurbine", "{turbine}", numeric=False),
        Column("\nAction", "{action}", numeric=False),
        Column(f"Cost of\nwaiting, {symbol(work['currency'])}", "{cost_of_waiting:,.0f}"),
        Column("Failure\nrisk", "{failure_risk:.1%}"),
        *(Column(f"\n{printable(name)}", partial(_chance, name)) for name in conditions),
    ]
    notes = [
        "Cost of waiting: what it adds to do nothing this week. "
        f"Failure risk: within {RISK_WEEKS} weeks, if nothing is done. Then the chance of each condition."
    ]
    if not work["exact"]:
        notes.append("With a monitor, costs come from a bound on the optimum, and are close but not exact.")
    return TextTable(f"Work for the week from {work['date']}, most urgent first", columns, work["turbines"], notes)


def _chance(condition: str, row: Row) -> str:
    return f"{row['belief'][condition]:.0%}"


def work_lines(work: dict[str, Any]) -> list[str]:
    return [
        *(f"Not listed: {row['turbine']}, as {row['reason']}." for row in work["not_running"]),
        *(f"Warning: {line}" for line in work["warnings"]),
        *(f"Note: {line}" for line in work["notes"]),
    ]


def work_rows(work: dict[str, Any]) -> list[Row]:
    """Flat rows for a spreadsheet. Turbines that do not run come last, with the reason."""
    keys = ("turbine", "action", "cost_of_waiting", "failure_risk")
    rows = [
        {key: row[key] for key in keys} | {f"chance_{name}": chance for name, chance in row["belief"].items()}
        for row in work["turbines"]
    ]
    return [*rows, *({"turbine": row["turbine"], "not_running": row["reason"]} for row in work["not_running"])]
