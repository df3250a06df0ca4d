"""The suite's results as a table."""

from collections.abc import Sequence

from baselines.documents import Row
from baselines.reporting.text.table import Column, TextTable
from baselines.studies.suite.benchmark import OVER_BUDGET

_COLUMNS = (
    Column("Task", "{task}", numeric=False),
    Column("Algorithm", "{name}", numeric=False),
    Column("Gap", "{median:z.2%}"),
    Column("Interval", lambda row: "exact" if is_exact(row) else "{:z.2%} to {:z.2%}".format(*row["interval"])),
    Column("Seeds", "{seeds}"),
    Column("Steps", lambda row: f"{row['steps']:,}{'!' * row['over_budget']}"),
)


def is_exact(row: Row) -> bool:
    return not row["budget"] and row["interval"][0] == row["interval"][1]


def benchmark_table(summary: Sequence[Row]) -> TextTable:
    notes = [
        "Gap: the median over the seeds of the final policy's cost above the optimum. The interval holds the true "
        "median with a chance of at least 95% from six seeds on. With five it is their range, and the chance is 94%."
    ]
    if any(row["budget"] and row["seeds"] < 5 for row in summary):
        notes.append("With fewer than five seeds, the interval says little.")
    if any(row["over_budget"] for row in summary):
        notes.append(f"!: over budget. A run took more than {OVER_BUDGET:g} times the steps that it was given.")
    return TextTable("The wind-om suite", _COLUMNS, summary, notes)
