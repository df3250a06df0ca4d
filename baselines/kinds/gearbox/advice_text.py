"""Advice for the paper's turbine, in words and tables."""

from functools import partial

from baselines.documents import Row
from baselines.kinds.gearbox.advice import GearboxAdvice
from baselines.kinds.gearbox.work_list import LogWorkList
from baselines.reporting.advice import RISK_WEEKS, Choice, as_notes, when
from baselines.reporting.findings import Findings
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import symbol
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import printable

_NOT_EXACT = "With a monitor, costs come from a bound on the optimum, and are close but not exact."


def advice_findings(scenario: Scenario, advice: GearboxAdvice) -> Findings:
    belief = ", ".join(f"{name} {chance:.1%}" for name, chance in advice.choice.belief.items())
    lines = [f"Belief: {belief}. Life left: {advice.heading.weeks_left:,} weeks.", advice.risk()]
    for finding in advice.findings:
        lines.append(f"If the inspection finds {finding.condition}: {when(finding.next_action)}.")
    if not advice.findings:
        given = "the repair starts this week and nothing fails" if advice.choice.action_index else "nothing fails"
        lines.append(f"Next, if {given}: {when(advice.next_action)}.")
    if advice.quiet_reading:
        lines.append(f"Later actions assume that the monitor goes on reading {advice.quiet_reading}. {_NOT_EXACT}")
    blocks: list[TextTable | str] = [advice.table(), "", *lines, *as_notes(advice.notes)]
    return Findings(scenario, advice, blocks, [_row(scenario.name, advice.choice)])


def work_findings(scenario: Scenario, work: LogWorkList) -> Findings:
    rows = [_row(name, choice) for name, choice in work.turbines.items()]
    columns = [
        Column("\nTurbine", "{turbine}", numeric=False),
        Column("\nAction", "{action}", numeric=False),
        Column(f"Cost of\nwaiting, {symbol(scenario.currency)}", "{cost_of_waiting:,.0f}"),
        Column("Failure\nrisk", "{failure_risk:.1%}"),
        *(Column(f"\n{printable(name)}", partial(_chance, name)) for name in scenario.conditions),
    ]
    notes = [
        "Cost of waiting: what it adds to do nothing this week. "
        f"Failure risk: within {RISK_WEEKS} weeks, if nothing is done. Then the chance of each condition."
    ]
    if not work.heading.exact:
        notes.append(_NOT_EXACT)
    blocks: list[TextTable | str] = [
        TextTable(f"Work for the week from {work.heading.date}, most urgent first", columns, rows, notes),
        "",
        *(f"Not listed: {name}, as {reason}." for name, reason in work.not_running.items()),
        *(f"Warning: {line}" for line in work.warnings),
        *as_notes(work.notes),
    ]
    stopped = [{"turbine": name, "not_running": reason} for name, reason in work.not_running.items()]
    return Findings(scenario, work, blocks, [*rows, *stopped], review=work.review)


def _row(turbine: str, choice: Choice) -> Row:
    return {**choice.to_row(turbine), **{f"chance_{name}": chance for name, chance in choice.belief.items()}}


def _chance(condition: str, row: Row) -> str:
    return f"{row[f'chance_{condition}']:.0%}"
