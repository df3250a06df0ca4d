"""Dates and times of day in their usual spellings. Each distinct spelling is read once."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import TableError, option

FIRST_YEAR = 1800
LAST_YEAR = 2300
#: The positions of the year, the month and the day.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTHS = ("jan", "feb", "m[aä]r", "apr", "ma[iy]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cz]")
_MONTH = re.compile("|".join(f"({month})" for month in _MONTHS), re.I)
_CLOCK = re.compile(
    r"(?:(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|h)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|[a-z]{3,4})? ?"
    r"(?:(?P<sign>[-+])(?P<hours>\d{1,2}):?(?P<minutes>\d\d)?)?(?: ?[a-z]{3,4})?",
    re.I,
)


def day_number(year: int, month: int, day: int) -> float:
    """Days since 1970, or NaN. A two-digit year lies between 1950 and 2049."""
    if 0 <= year < 100:
        year += 1900 if year >= 50 else 2000
    try:
        return datetime.date(year, month, day).toordinal() - _EPOCH if FIRST_YEAR <= year <= LAST_YEAR else np.nan
    except (ValueError, OverflowError):
        return np.nan


def month_number(text: str) -> int | None:
    match = _MONTH.search(text)
    return match.lastindex if match else None


def read_dates(spellings: Sequence[str], order: str | None) -> Floats:
    """Days since 1970. Where the order of day and month is not given, all the dates together must settle it."""
    days = np.full(len(spellings), np.nan)
    open_cases: dict[int, list[int]] = {}
    for index, spelling in enumerate(spellings):
        fields = re.findall(r"\d{1,8}", spelling)
        if len(fields) == 1 and len(fields[0]) == 8:
            fields = [fields[0][:4], fields[0][4:6], fields[0][6:]]
        numbers = [int(field) for field in fields]
        if len(fields) == 2 and (month := month_number(spelling)):
            day, year = numbers[::-1] if len(fields[0]) == 4 else numbers
            days[index] = day_number(year, month, day)
        elif len(fields) == 3 and len(fields[0]) == 4:
            days[index] = day_number(*numbers)
        elif len(fields) == 3:
            open_cases[index] = numbers
    if open_cases:
        readings = {
            name: np.array([day_number(*(numbers[at] for at in positions)) for numbers in open_cases.values()])
            for name, positions in ORDERS.items()
        }
        days[list(open_cases)] = readings[order or _only_order(readings, [spellings[index] for index in open_cases])]
    return days


def _only_order(readings: dict[str, Floats], spellings: list[str]) -> str:
    valid = {name: np.isfinite(days) for name, days in readings.items()}
    most = max(each.sum() for each in valid.values())
    spans = {
        name: np.ptp(days[valid[name]]) if most else 0 for name, days in readings.items() if valid[name].sum() == most
    }
    # 20/01/31 is valid with the year first or last, but the wrong reading scatters a month over thirty years.
    if "year-first" in spans and all(
        spans["year-first"] < span for name, span in spans.items() if name != "year-first"
    ):
        return "year-first"
    orders = [name for name in spans if name != "year-first"]
    differ = np.flatnonzero(np.nan_to_num(readings["day-first"]) != np.nan_to_num(readings["month-first"]))
    if len(orders) > 1 and len(differ):
        raise TableError(
            f'"{spellings[differ[0]]}" could have the day or the month first, and no date in the file settles it; '
            f"pass {option('date_format')} day-first or month-first"
        )
    strays = (valid["day-first"] | valid["month-first"]) & ~valid[orders[0]]
    if strays.any():
        raise TableError(
            f'most of its dates are {orders[0]}, but "{spellings[strays.argmax()]}" is not; '
            "write them all one way, such as 2024-01-31"
        )
    return orders[0]


def read_clock(spelling: str) -> tuple[float, float]:
    """Seconds since midnight and the offset from UTC in seconds; NaN for what is wrong or is not given."""
    match = _CLOCK.fullmatch(spelling)
    if match is None:
        return np.nan, np.nan
    hour = int(match["hour"] or 0)
    minute = int(match["minute"] or 0)
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    seconds = 3600 * hour + 60 * minute + round(float((match["second"] or "0").replace(",", ".")))
    offset = np.nan
    if match["sign"]:
        offset = (3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)) * (1 if match["sign"] == "+" else -1)
    return seconds if seconds <= 86_400 and minute < 60 else np.nan, offset
