"""Advice in words and as a table."""

from typing import Any

from baselines.reporting.table import Column, Table
from baselines.studies.advice import RISK_WEEKS
from wind_om_env.scenario.money import symbol


def advice_table(advice: dict[str, Any]) -> Table:
    columns = (
        Column("Action", "{name}", numeric=False),
        Column(f"Extra cost, {symbol(advice['currency'])}", "{extra_cost:,.0f}"),
    )
    rows = sorted(advice["actions"], key=lambda action: action["extra_cost"])
    return Table(f"Best for the week from {advice['date']}: {advice['action']}", columns, rows)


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


def _when(action: dict[str, Any] | None) -> str:
    if action is None:
        return "no action for the rest of the life"
    weeks = action["in_weeks"]
    return f"{action['action']} " + (f"in {weeks} week{'s' * (weeks > 1)}, on {action['date']}" if weeks else "at once")
