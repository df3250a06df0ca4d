"""From rows with times to hourly means."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import WindFileError, option
from wind_om_env.tables.times import HOUR

MAX_STEP_HOURS = 6
#: Beyond these shares, rows are not slips to leave out but a sign that the file is not understood.
_MOST_BAD_TIMES = 0.05
_MOST_CONFLICTS = 0.1


def require_times(times: Floats, speeds: Floats, columns: list[pd.Series]) -> None:
    measured = np.isfinite(speeds)
    unread = measured & np.isnan(times)
    if unread.sum() > max(_MOST_BAD_TIMES * measured.sum(), 3) or unread.sum() == measured.sum():
        example = " ".join(str(cells.iloc[unread.argmax()]).strip() for cells in columns)
        raise WindFileError(
            f'{unread.sum():,} rows have a time that cannot be read, such as "{example:.60}"; '
            f"pass {option('date_format')} with a format such as '%d.%m.%Y %H:%M'"
        )


def without_repeats(
    times: Floats, speeds: Floats, usable: Flags, dropped: Counter[str], notes: list[str], explain: Callable[[], None]
) -> Flags:
    """The usable rows, less those that only repeat another. If rows disagree, `explain` may raise the reason."""
    kept = usable.copy()
    rows = np.flatnonzero(usable)
    if not (np.diff(times[rows]) > 0).all():
        rows = rows[np.lexsort((speeds[rows], times[rows]))]
    steps = np.diff(times[rows])
    repeated = (steps == 0) & (np.diff(speeds[rows]) == 0)
    kept[rows[1:][repeated]] = False
    dropped["repeated"] += int(repeated.sum())

    if conflicts := int(((steps == 0) & ~repeated).sum()):
        explain()
        if conflicts > max(_MOST_CONFLICTS * len(rows), 3):
            when = np.datetime64(int(times[rows[np.argmax((steps == 0) & ~repeated)]]), "s")
            raise WindFileError(
                f"{conflicts:,} rows give another speed for a time that already has one, first at {when}; "
                "keep one station and one height, with the time of day in every row"
            )
        notes.append(f"{conflicts:,} rows give another speed for a time that already has one, and are averaged with it")
    return kept


def require_hourly(times: Floats, notes: list[str]) -> None:
    steps = np.diff(times)
    steps = steps if (steps >= 0).all() else np.diff(np.sort(times))
    step = np.median(steps[steps > 0]) / HOUR if (steps > 0).any() else 1
    if step > MAX_STEP_HOURS:
        raise WindFileError(f"its readings are {step:g} hours apart; it needs hourly wind, or at least every 6 hours")
    if step > 1:
        notes.append(f"its readings are {step:g} hours apart, so it misses short spells of high wind")


def hourly_means(hours: Floats, values: Floats, last: float) -> Floats:
    valid = np.isfinite(values) & (hours >= 0) & (hours <= last)
    hour = hours[valid].astype(np.int64)
    with np.errstate(invalid="ignore"):
        return np.bincount(hour, values[valid], int(last) + 1) / np.bincount(hour, minlength=int(last) + 1)
