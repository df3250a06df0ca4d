"""From a maintenance log or a list of failures to a scenario, for any kind that has a fit."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from baselines.fitting.doubts import OPEN_DOUBT
from baselines.fitting.events import MERGE_HOURS, LogOptions, as_day
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.whole.fitting.result import WholeFit
from baselines.problem.table import need, problem_of
from baselines.progress import Progress, unwatched
from baselines.reporting.findings import ServesAnalysts
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.tables.text import listed

PRIOR_WEEKS = 10.0


def fit(
    log: Any,
    base: ScenarioLike = DEFAULT_SCENARIO,
    *,
    prior_weeks: float = PRIOR_WEEKS,
    since: datetime.date | str | None = None,
    until: datetime.date | str | None = None,
    component: str | None = None,
    columns: Mapping[str, str] | None = None,
    rename: Mapping[str, str] | None = None,
    date_format: str | None = None,
    where: str | Sequence[str] = (),
    all_rows: bool = False,
    fill_down: bool = False,
    merge_hours: float = MERGE_HOURS,
    commissioned: datetime.date | str | None = None,
    turbines: int | None = None,
    age_unit: str | None = None,
    age_of: str | None = None,
    sort: str | Sequence[str] = (),
    turbine_pattern: str | None = None,
    hold_out: datetime.date | str | None = None,
    ignore_columns: str | Sequence[str] = (),
    strict: bool = False,
    progress: Progress = unwatched,
) -> Fit | WholeFit:
    """Estimate wear from a maintenance log, or lives from a list of failures.

    Anything wrong is a `ValueError` that says what would settle it. What is only unexplained is in `doubts`.

    Args:
        log: A path, or a pandas `DataFrame`.
        base: The scenario that gives all else. With a log, its zeros stay zeros.
        prior_weeks: With a log, the base counts as so many weeks seen in each condition.
        since: When the list begins, and when turbines with no first `start` were new.
        until: When turbines with no `end` were last running.
        component: Use only the rows for this component.
        columns: The table's own name for each of our columns.
        rename: Our word for any of the table's.
        date_format: `"day-first"`, `"month-first"`, or a format such as `"%d.%m.%Y"`.
        where: Clauses that a list's rows must meet, such as `"Type=Corrective"`.
        all_rows: Whether every row that is picked is a failure.
        fill_down: Whether a blank name repeats the one above it.
        merge_hours: Rows that lie closer than this are one stop.
        commissioned: When a list's turbines were new.
        turbines: How many were observed, with those that never failed.
        age_unit: That of a list's ages: hours, days, weeks, months or years.
        age_of: Whose age a row gives: `"turbine"` or `"part"`.
        sort: Rules that say what some rows are, such as `"Remarks~sensor -> routine"`.
        turbine_pattern: A regular expression for the part of a name that is the turbine's.
        hold_out: On a whole turbine, also predict the failures from this day on, from the rows before it.
        ignore_columns: The columns that do not matter, and so raise no doubt.
        strict: Whether an open doubt is an error.
        progress: It is called with the work done and the work in all.

    Returns:
        A `Fit`, or for a whole turbine a `WholeFit`. Its `scenario` is the base with the fitted wear.

    Examples:
        >>> scenario = fit("log.csv", "west-texas").scenario
    """
    options = LogOptions(
        columns or {},
        rename or {},
        date_format,
        component,
        [where] if isinstance(where, str) else where,
        all_rows,
        fill_down,
        merge_hours,
        as_day("commissioned", commissioned),
        turbines,
        age_unit,
        age_of,
        as_day("since", since),
        as_day("until", until),
        [sort] if isinstance(sort, str) else sort,
        turbine_pattern,
        as_day("hold-out", hold_out),
        [ignore_columns] if isinstance(ignore_columns, str) else ignore_columns,
        strict,
    )
    return fit_by(options, log, base, prior_weeks, progress)


def fit_by(options: LogOptions, log: Any, base: ScenarioLike, prior_weeks: float, progress: Progress) -> Fit | WholeFit:
    """Open doubts go into the scenario's note, so that all its later results show them."""
    if not 0 <= prior_weeks <= 1e9:
        raise ValueError(f"the prior weeks must be a number from 0 to a billion, not {prior_weeks!r}")
    result = need(problem_of(base), ServesAnalysts, "fit").fit(log, options, prior_weeks, progress)
    if not result.doubts:
        return result
    columns = listed(f'"{name:.40}"' for each in result.doubts for name in (each.column, *each.others))
    doubt = f"{OPEN_DOUBT} the fit to {result.source:.200} leaves {columns:.400} unexplained, and may be wrong."
    scenario = with_settings(result.scenario, note=f"{result.scenario.settings.note} {doubt}"[-1000:])
    return replace(result, scenario=replace(scenario, notes=(*scenario.notes, doubt)))
