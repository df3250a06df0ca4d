"""An hourly wind record, and the records that ship with the package."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from wind_om_env.arrays import Floats, Ints

WEEKS_PER_YEAR = 52
#: The month, from 0, of the fourth day of each week, in a year of 365 days.
MONTH_OF_WEEK = np.array([(date(2001, 1, 4) + timedelta(weeks=week)).month - 1 for week in range(WEEKS_PER_YEAR)])
HOUR = np.timedelta64(1, "h")
_DAY = np.timedelta64(1, "D")
DATA = Path(__file__).parent.parent / "data"
#: The height of each built-in record in metres. None: it is at hub height, and is never scaled.
BUILT_IN_RECORDS = {"west-texas": None, "new-york-bight": None, "la-haute-borne": 100.0}


def week_of_year(days_since_new_year: Ints) -> Ints:
    """The last week takes the year's one or two spare days."""
    return np.minimum(days_since_new_year // 7, WEEKS_PER_YEAR - 1)


@dataclass(frozen=True, eq=False)
class WindRecord:
    """Wind in m/s and waves in m for every clock hour from `start` on, with NaN where there is no reading.

    `column`, `unit` and `height` say what was read. `assumptions` lists what the source left unsaid, `notes` what
    was chosen among the things that it did say, and `dropped` counts the rows left out, by reason.
    """

    source: str
    start: np.datetime64
    wind: Floats = field(repr=False)
    waves: Floats | None = field(default=None, repr=False)
    height: float | None = None
    column: str | None = None
    unit: str = "m/s"
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    dropped: Mapping[str, int] = field(default_factory=dict)

    @property
    def hours(self) -> int:
        """Clock hours with a valid speed."""
        return int(np.isfinite(self.wind).sum())

    @property
    def mean_wind(self) -> float:
        """In m/s, at the record's own height."""
        return float(np.nanmean(self.wind))

    @cached_property
    def calendar(self) -> tuple[Ints, Ints]:
        """The year and the week of the year of each hour."""
        days = (self.start + HOUR * np.arange(len(self.wind))).astype("datetime64[D]")
        each_day = np.arange(days[0], days[-1] + _DAY, _DAY)
        years = each_day.astype("datetime64[Y]")
        day = (days - days[0]).astype(np.int64)
        return years.astype(np.int64)[day] + 1970, week_of_year((each_day - years).astype(np.int64))[day]


@cache
def built_in_record(name: str) -> WindRecord:
    with np.load(DATA / "records" / f"{name}.npz") as packed:
        series = {key: np.cumsum(packed[key]) / 100 for key in ("wind", "waves") if key in packed}
        start = packed["start"][()]
    for values in series.values():
        values.flags.writeable = False
    return WindRecord(name, start, series["wind"], series.get("waves"), BUILT_IN_RECORDS[name])
