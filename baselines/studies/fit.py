"""From a maintenance log or a list of failures to a scenario, for any kind that has a fit."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from baselines.fitting.events import MERGE_HOURS, LogOptions, as_day
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.whole.lives import WholeFit
from baselines.problem.table import need, problem_of
from baselines.progress import Progress, unwatched
from baselines.reporting.findings import Fits
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike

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
    progress: Progress = unwatched,
) -> Fit | WholeFit:
    """Estimate wear from a maintenance log or a list of failures: a path or a pandas `DataFrame`.

    It returns a `Fit`, or for a whole turbine a `WholeFit`. The base gives all else. With a log, its zeros stay zeros,
    and it counts as `prior_weeks` weeks seen in each condition. `columns` gives the table's own names for its columns,
    and `rename` our word for any of the table's. The other arguments are the options of `wind-om fit`. Anything wrong
    or in doubt is a `ValueError` that says what would settle it.
    """
    if not 0 <= prior_weeks <= 1e9:
        raise ValueError(f"the prior weeks must be a number from 0 to a billion, not {prior_weeks!r}")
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
    )
    return need(problem_of(base), Fits, "fit").fit(log, options, prior_weeks, progress)
