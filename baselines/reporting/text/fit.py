"""What all fits say, in words."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from baselines.fitting.events import Account
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import TextTable


class FitWords(NamedTuple):
    finding: str
    #: What was counted, so that a wrong count can be seen, and what was fitted.
    explanation: list[str]
    tables: list[TextTable]

    def findings(self, fit: Any, pictures: Callable[[], Sequence[Picture]]) -> Findings:
        remarks = [f"Warning: {line}." for line in fit.warnings] + [f"Note: {line}." for line in fit.notes]
        lead = [*self.explanation, *remarks]
        return Findings(
            fit.scenario,
            fit.to_dict(),
            [self.finding, "", *lead, "", *self.tables],
            title=f"Wear fitted to {fit.source}",
            finding=self.finding,
            lead=lead,
            pictures=pictures,
            review=fit.review,
        )


def with_interval(value: float, interval: tuple[float, float], unit: str) -> str:
    if not (math.isfinite(value) and math.isfinite(interval[1])) or value > 1e6:
        return "for a time that the log does not settle"
    middle, low, high = (f"{each:,.{0 if each >= 100 else 1 if each >= 10 else 2}f}" for each in (value, *interval))
    return f"{middle} {unit} (95% interval: {low} to {high})"


def account_line(opening: str, account: Account) -> str:
    left_out = "; ".join(f"{rows:,} that {reason}" for reason, rows in account.left_out) or "none"
    return (
        f"{opening}. Failures: {account.failures:,}. Turbines: {account.turbines:,}, observed for "
        f"{account.observed_years:,.1f} years in all, "
        f"and down for {account.down_years:,.2f} of them. Other rows: {left_out}."
    )
