"""The suite's results as a table."""

from collections import Counter
from collections.abc import Sequence

from baselines.reporting.text.table import Column, TextTable
from baselines.sweeps.pooling import OVER_BUDGET, Pool

_COLUMNS = (
    Column("Task", "{task}", numeric=False),
    Column("Algorithm", lambda row: f"{row.name}*" if _is_old(row) else row.name, numeric=False),
    Column("Gap", lambda row: f"{row.median:z.2%}" if row.seeds else "failed"),
    Column("Interval", lambda row: _interval(row) if row.seeds else ""),
    Column("Seeds", lambda row: f"{row.seeds}{failures(row)}"),
    Column("Steps", lambda row: "unknown" if row.steps is None else f"{row.steps:,}{'!' if row.over_budget else ''}"),
    Column("Reward", "{reward}", numeric=False),
)


def failures(row: Pool) -> str:
    return f" ({len(row.failed_seeds)} failed)" if row.failed_seeds else ""


def _interval(row: Pool) -> str:
    return "exact" if is_exact(row) else "{:z.2%} to {:z.2%}".format(*row.interval)


def _is_old(row: Pool) -> bool:
    return bool(row.budget and row.seeds and not row.seeding)


def is_exact(row: Pool) -> bool:
    return not row.budget and row.interval[0] == row.interval[1]


def benchmark_table(summary: Sequence[Pool]) -> TextTable:
    notes = [
        "Gap: the median over the seeds of the final policy's cost above the optimum or the bound. The "
        "interval holds the true median with a chance of at least 95% from six seeds on. With five it is their "
        "range, and the chance is 94%."
    ]
    if any(row.budget and row.seeds < 5 for row in summary):
        notes.append("With fewer than five seeds, the interval says little.")
    if any(row.over_budget for row in summary):
        notes.append(f"!: over budget. A run took more than {OVER_BUDGET:g} times the steps that it was given.")
    if any(map(_is_old, summary)):
        notes.append("*: from an earlier release, whose seeds could share episodes. The interval may be too narrow.")
    notes += [
        f"{row.name} failed on {row.task} with seeds {', '.join(map(str, row.failed_seeds))}."
        for row in summary
        if row.failed_seeds
    ]
    versions = Counter((row.task, row.name, row.budget, row.reward) for row in summary)
    if max(versions.values(), default=0) > 1:
        notes.append("An algorithm has a row for each version of its source.")
    return TextTable("The wind-om suite", _COLUMNS, summary, notes)
