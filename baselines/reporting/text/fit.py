"""A fit in words and as a table."""

import math

from baselines.fitting.fit import Fit
from baselines.reporting.text.table import Column, TextTable

_FEW_DEPARTURES = 5


def finding(fit: Fit) -> str:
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


def explanation(fit: Fit) -> list[str]:
    counts = fit.counts
    events = ", ".join(f"{counts[key]:,} {key}" for key in ("failures", "repairs", "inspections", "readings"))
    lines = [
        f"{fit.source} has {counts['turbines']:,} turbines that ran for {counts['running_weeks']:,} "
        f"weeks, with {events}."
    ]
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


def remarks(fit: Fit) -> list[str]:
    return [f"Warning: {line}." for line in fit.warnings] + [f"Note: {line}." for line in fit.notes]


def fit_tables(fit: Fit) -> list[TextTable]:
    columns = (
        Column("\nCondition", "{condition}", numeric=False),
        Column("Weeks\nin it", "{weeks:,.0f}"),
        Column("Times\nleft", "{departures:,.0f}"),
        Column("Still from\nthe base", "{base_share:.1%}"),
    )
    note = "Wear is hidden between inspections, so the weeks and times are estimates."
    return [TextTable("What the log shows of each condition", columns, fit.evidence, [note])] if fit.evidence else []
