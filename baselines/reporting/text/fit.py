"""A fit in words and as a table."""

import math

from baselines.documents import Row
from baselines.fitting.events import Account
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.whole.lives import WholeFit
from baselines.reporting.text.table import Column, TextTable

_FEW_DEPARTURES = 5
_OTHER_EVENTS = ("repairs", "inspections", "readings")


def finding(fit: Fit | WholeFit) -> str:
    if isinstance(fit, WholeFit):
        lives = [
            f"{each.name} {_figure(each.mean_life_years, each.mean_life_years_interval, 'years')}"
            for each in fit.components
            if each.account.failures
        ]
        return (
            f"With no maintenance, the mean lives are: {'; '.join(lives)}." if lives else "The list shows no failure."
        )
    life = _figure(fit.mean_life_years, fit.mean_life_years_interval, "years")
    sentence = f"With no maintenance, a turbine lasts {life} from new to failure"
    if fit.warning_weeks_interval is None:
        return f"{sentence}."
    return (
        f"{sentence}, and {_figure(fit.warning_weeks, fit.warning_weeks_interval, 'weeks')} from "
        f"{fit.scenario.conditions[1]}."
    )


def _figure(value: float, interval: tuple[float, float], unit: str) -> str:
    if not (math.isfinite(value) and math.isfinite(interval[1])) or value > 1e6:
        return "for a time that the log does not settle"
    middle, low, high = (f"{each:,.{0 if each >= 100 else 1 if each >= 10 else 2}f}" for each in (value, *interval))
    return f"{middle} {unit} (95% interval: {low} to {high})"


def account_lines(fit: Fit | WholeFit) -> list[str]:
    """What was counted, so that a wrong count can be seen."""
    if isinstance(fit, Fit):
        return [_account(f"{fit.source} has {fit.account.rows:,} rows", fit.account)]
    named = [each for each in fit.components if len(each.account.left_out) > 1 or each.account.failures]
    return [
        _account(f"For {each.name}, of {each.account.rows:,} rows", each.account)
        for each in named or fit.components[:1]
    ]


def _account(opening: str, account: Account) -> str:
    left_out = "; ".join(f"{rows:,} that {reason}" for reason, rows in account.left_out) or "none"
    return (
        f"{opening}. Failures: {account.failures:,}. Turbines: {account.turbines:,}, observed for "
        f"{account.observed_years:,.1f} years in all, "
        f"and down for {account.down_years:,.2f} of them. Other rows: {left_out}."
    )


def explanation(fit: Fit | WholeFit) -> list[str]:
    lines = account_lines(fit)
    if isinstance(fit, WholeFit):
        return [
            *lines,
            "Only the speed of each component's wear is fitted. Its stages, the costs, the lead times, the monitors "
            "and the site are the base's.",
        ]
    counts = fit.counts
    if any(counts[key] for key in _OTHER_EVENTS):
        lines.append(f"It shows {', '.join(f'{counts[key]:,} {key}' for key in _OTHER_EVENTS)}.")
    if fit.warning_weeks_interval is None:
        lines.append(
            "With no inspections or readings, it tells only how often turbines fail. The way that they wear is still "
            f"the base's, and so is the warning time of {fit.warning_weeks:.0f} weeks."
        )
    else:
        thin = [row["condition"] for row in fit.evidence if row["departures"] < _FEW_DEPARTURES]
        lines.append(
            f"It shows fewer than {_FEW_DEPARTURES} turbines leaving {' or '.join(thin)}, so those rates are uncertain."
            if thin
            else "It shows enough of every condition to estimate its wear."
        )
    monitor = "the monitor, " if fit.scenario.monitor and not counts["readings"] else ""
    return [*lines, f"The costs, the lead and repair times, {monitor}and the site are the base's."]


def remarks(fit: Fit | WholeFit) -> list[str]:
    return [f"Warning: {line}." for line in fit.warnings] + [f"Note: {line}." for line in fit.notes]


def _interval(row: Row) -> str:
    low, high = row["mean_life_years_interval"]
    return f"{low:,.1f} to {high:,.1f}" if math.isfinite(high) else f"above {low:,.1f}"


def fit_tables(fit: Fit | WholeFit) -> list[TextTable]:
    if isinstance(fit, WholeFit):
        lives = (
            Column("\nComponent", "{name}", numeric=False),
            Column("\nFailures", "{account.failures:,}"),
            Column("Mean life\nyears", "{mean_life_years:,.1f}"),
            Column("95%\ninterval", _interval),
            Column("\nIt is", lambda row: "fitted" if row["account"].failures else "assumed", numeric=False),
        )
        kept = (
            "A component with no failure keeps the base's life. Its lower end holds only if the list would have "
            "shown its failures."
        )
        return [
            TextTable(
                f"Lives from {fit.source}",
                lives,
                [each._asdict() for each in fit.components],
                [kept, *fit.scenario.notes],
            )
        ]
    columns = (
        Column("\nCondition", "{condition}", numeric=False),
        Column("Weeks\nin it", "{weeks:,.0f}"),
        Column("Times\nleft", "{departures:,.0f}"),
        Column("Still from\nthe base", "{base_share:.1%}"),
    )
    note = "Wear is hidden between inspections, so the weeks and times are estimates."
    return [TextTable("What the log shows of each condition", columns, fit.evidence, [note])] if fit.evidence else []
