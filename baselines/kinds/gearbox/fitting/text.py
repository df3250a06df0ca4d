"""A fit of the paper's turbine in words and as a table."""

from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.reporting.text.fit import FitWords, account_line, with_interval
from baselines.reporting.text.table import Column, TextTable

_FEW_DEPARTURES = 5
_OTHER_EVENTS = ("repairs", "inspections", "readings")


def fit_words(fit: Fit) -> FitWords:
    life = with_interval(fit.mean_life_years, fit.mean_life_years_interval, "years")
    finding = f"With no maintenance, a turbine lasts {life} from new to failure"
    if fit.warning_weeks_interval is not None:
        warning = with_interval(fit.warning_weeks, fit.warning_weeks_interval, "weeks")
        finding += f", and {warning} from {fit.scenario.conditions[1]}"
    account = account_line(f"{fit.source} has {fit.account.rows:,} rows", fit.account)
    return FitWords(f"{finding}.", [account, *_explanation(fit)], _tables(fit))


def _explanation(fit: Fit) -> list[str]:
    lines = []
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


def _tables(fit: Fit) -> list[TextTable]:
    columns = (
        Column("\nCondition", "{condition}", numeric=False),
        Column("Weeks\nin it", "{weeks:,.0f}"),
        Column("Times\nleft", "{departures:,.0f}"),
        Column("Still from\nthe base", "{base_share:.1%}"),
    )
    note = "Wear is hidden between inspections, so the weeks and times are estimates."
    return [TextTable("What the log shows of each condition", columns, fit.evidence, [note])] if fit.evidence else []
