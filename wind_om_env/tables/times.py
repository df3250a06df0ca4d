"""Which columns hold the time, and the time of each row as seconds since 1970."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wind_om_env.arrays import Floats
from wind_om_env.errors import TableError
from wind_om_env.tables import dates
from wind_om_env.tables.numbers import as_numbers, as_text
from wind_om_env.tables.table import Table, is_date, words_of

HOUR = 3600
DAY = 86_400

_PARTS = {
    "year": "year|yr|yy|(?:.* )?yyyy|jahr|jaar|année|annee|año|år|vuosi",
    "month": "month|mo|mon|mm|m|monat|maand|mois|mes|månad|kuukausi",
    "day of year": "doy|day of year|dayofyear|julian day|jday",
    "day": "day|dy|dd|d|tag|dag|jour|día|dia|päivä|pv",
    "hour": "hour|hr|hh|hhmm|hrmn|hr mn|hour ending|time|tid|zeit|uhrzeit|stunde|uur|tijd|heure|hora|aika|klo",
    "minute": "minute|min|mn|mi(?: .*)?|mm|minuut",
}
_ENOUGH = ({"year", "month", "day"}, {"year", "day of year"}, {"month", "day", "hour"})
_ZONE = r"(?: (?:utc|gmt|lst|local|standard|time|paikallinen|aika|hh mm|hh mm ss|\d+))*"
_STAMP_NAME = re.compile(
    r"time|date|datum|stamp|yyyymm|aaaamm|zeit|fecha|epoch|unix|日時|時刻|时间|\b(?:dt|ts|utc|valid|dtg|index)\b"
)
_NUMERIC_DATE = r"^(?P<date>\d{1,4}[-/. ]\d{1,2}[-/. ]\d{1,4}|\d{8})[\sTt_,:.]*(?P<clock>.*)$"
_CLOCK_ANYWHERE = re.compile(
    r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?[-+]\d\d:?\d\d)?|\b\d{1,2} ?[ap]m", re.I
)
_COMPACT = re.compile(r"(?:18|19|20|21)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}(?:\.0)?")
_NAMES_THE_END = re.compile(r"\b(?:end|ending|endtime|ende|until|till|to)\b")
_STAMPS_END = re.compile(
    r"(?:stamps?|times)\b[^.;]* ends? (?:of )?(?:the |each |their |its )?(?:[\w-]+ ){0,2}(?:interval|period|step|hour)"
    r"|(?:hour|period|interval)[ -]ending|stamps?(?: position| convention)? ?[:=] ?end\b",
    re.I,
)
_SPREADSHEET_EPOCH = -25_569
_EARLIEST = dates.day_number(dates.FIRST_YEAR, 1, 1) * DAY
_LATEST = dates.day_number(dates.LAST_YEAR, 12, 31) * DAY


def is_time_name(name: str) -> bool:
    words = words_of(name)
    return 1 < len(name) < 40 and bool(
        _STAMP_NAME.search(words) or any(re.fullmatch(part, words) for part in _PARTS.values())
    )


def time_columns(table: Table) -> dict[str, int]:
    """The columns that give the time, by their role: a stamp, or the parts of a date, and the hour and minute."""
    names = [words_of(name) for name in table.names]
    stamps = [column for column, name in enumerate(names) if _holds_stamps(table.cells(column)[:200], name)]
    roles: dict[str, int] = {}
    if stamps:
        # Not a date that stays the same, such as when a forecast was issued.
        # And a date before a count, whose origin is the instrument's own.
        roles["stamp"] = max(
            stamps,
            key=lambda at: (
                len(set(table.cells(at))),
                _mostly(table.cells(at)[:20], is_date),
                not _NAMES_THE_END.search(names[at]),
            ),
        )
    for role, pattern in _PARTS.items():
        if not stamps or role in ("hour", "minute"):
            free = (column for column in range(len(names)) if column not in roles.values() and column not in stamps)
            if (found := next((c for c in free if re.fullmatch(f"(?:{pattern}){_ZONE}", names[c])), None)) is not None:
                roles[role] = found
    clocks = (c for c in range(len(names)) if c not in stamps and _mostly(table.cells(c)[:200], _CLOCK_ANYWHERE.match))
    if "hour" not in roles and (clock := next(clocks, None)) is not None:
        roles["hour"] = clock
    is_dated = stamps or any(parts <= roles.keys() for parts in _ENOUGH)
    return roles if is_dated else {}


def stamps_end_intervals(table: Table, roles: dict[str, int]) -> bool:
    """Whether the file says that a row's time is the end of the interval that the row covers."""
    headers = [words_of(row[column]) for row in (table.names, *table.qualifiers) for column in roles.values()]
    return any(map(_NAMES_THE_END.search, headers)) or any(_STAMPS_END.search(line[:300]) for line in table.legend)


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _holds_stamps(cells: list[str], name: str) -> bool:
    counts = re.compile(r"\d{5}(?:[.,]\d+)?|\d{9,19}(?:\.\d+)?")
    named = _STAMP_NAME.search(name) and _mostly(cells, lambda cell: _COMPACT.fullmatch(cell) or counts.fullmatch(cell))
    return bool(named) or _mostly(cells, is_date)


def read_times(columns: dict[str, pd.Series], date_format: str | None, notes: list[str], ends: bool = False) -> Floats:
    """When each row's interval begins, or NaN. With `ends`, the columns say when it ends."""
    _require_known(date_format)
    if not {"stamp", "year"} & columns.keys():
        is_leap = ((as_numbers(columns["month"]) == 2) & (as_numbers(columns["day"]) == 29)).any()
        notes.append(f"it has no year, as a typical year has none, so it is taken as {2001 - is_leap}")
        columns = columns | {"year": pd.Series(np.full(len(columns["day"]), 2001 - is_leap))}
    if "stamp" not in columns:
        days = _days_of_parts(columns)
        seconds = np.zeros(len(columns["year"]))
    elif date_format and "%" in date_format:
        days, seconds = _by_format(columns, date_format)
    else:
        days, seconds = _stamps(columns["stamp"], date_format, notes)
    if not np.nan_to_num(seconds).any():
        if "hour" in columns:
            seconds = _clocks(columns["hour"])
        if "minute" in columns and not np.nan_to_num(seconds % HOUR).any():
            minutes = as_numbers(columns["minute"])
            seconds = seconds + 60 * np.where((minutes >= 0) & (minutes <= 60), minutes, np.nan)
    if (seconds == DAY).any() and not (seconds == 0).any() and not np.nan_to_num(seconds % HOUR).any():
        notes.append("its hours run from 1 to 24, so each is taken as the hour that ends then")
        seconds = seconds - HOUR
        ends = False
    times = days * DAY + seconds
    if ends:
        steps = np.diff(np.unique(times[np.isfinite(times)]))
        step = min(np.median(steps), HOUR) if len(steps) else HOUR
        notes.append(f"its times mark the end of each interval, so each is moved back by {step / 60:g} minutes")
        times = times - step
    return np.where((times >= _EARLIEST) & (times <= _LATEST), times, np.nan)


def read_days(cells: pd.Series, date_format: str | None, notes: list[str]) -> tuple[Floats, Floats]:
    """The calendar day of each stamp as it is written, in days since 1970, and the seconds into that day."""
    _require_known(date_format)
    if date_format and "%" in date_format:
        return _by_format({"stamp": cells}, date_format)
    return _stamps(cells, date_format, notes)


def _require_known(date_format: str | None) -> None:
    if date_format is not None and date_format not in dates.ORDERS and "%" not in date_format:
        raise TableError(
            f"unknown date format {date_format!r}; give {', '.join(dates.ORDERS)}, or a format such as '%d.%m.%Y %H:%M'"
        )


def _stamps(cells: pd.Series, order: str | None, notes: list[str]) -> tuple[Floats, Floats]:
    """The day and the seconds into it."""
    if pd.api.types.is_datetime64_any_dtype(cells):
        return _of_datetimes(cells)
    if pd.api.types.is_float_dtype(cells) and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    text = as_text(cells)
    first = [cell for cell in text.iloc[:200] if cell]
    if not _mostly(first, lambda cell: is_date(cell) or _COMPACT.fullmatch(cell)):
        return _of_counts(as_numbers(text), notes)
    with suppress(pa.ArrowInvalid):  # Arrow reads ISO times with no zone, and refuses a column with any other.
        seconds = pc.cast(pa.array(text), pa.timestamp("s")).cast(pa.int64()).to_numpy(zero_copy_only=False)
        if seconds.min() >= _EARLIEST and seconds.max() <= _LATEST:
            return _days_and_seconds(seconds.astype(np.float64))
    date_cells, clock_cells = _split(text)
    return _once_each(date_cells, lambda distinct: dates.read_dates(distinct, order)), _seconds_of(clock_cells)


def _split(text: pd.Series) -> tuple[pd.Series, pd.Series]:
    parts = pc.extract_regex(pa.array(text), _NUMERIC_DATE)
    date_cells, clock_cells = (
        pd.Series(pc.struct_field(parts, name), dtype="string[pyarrow]") for name in ("date", "clock")
    )
    if (worded := date_cells.isna()).any():
        matches = [(cell, _CLOCK_ANYWHERE.search(cell)) for cell in text[worded].tolist()]
        rows = np.flatnonzero(worded)
        days, clocks = (each.to_numpy(object, copy=True) for each in (date_cells, clock_cells))
        days[rows] = [cell.replace(match[0], " ") if match else cell for cell, match in matches]
        clocks[rows] = [match[0] if match else "" for _, match in matches]
        date_cells, clock_cells = (pd.Series(each, dtype="string[pyarrow]") for each in (days, clocks))
    return date_cells, clock_cells


def _once_each(cells: pd.Series, read: Callable[[list[str]], Floats]) -> Floats:
    codes, distinct = pd.factorize(cells)
    return read(distinct.tolist())[codes]


def _seconds_of(clock_cells: pd.Series) -> Floats:
    seconds, offsets = _once_each(clock_cells, lambda each: np.reshape([dates.read_clock(c) for c in each], (-1, 2))).T
    return seconds - _summer_time(offsets)


def _summer_time(offsets: Floats) -> Floats:
    """How far each clock is ahead of standard time, in which no hour is skipped or repeated."""
    return np.nan_to_num(offsets - np.nanmin(offsets)) if np.isfinite(offsets).any() else np.zeros(len(offsets))


def _of_datetimes(cells: pd.Series) -> tuple[Floats, Floats]:
    def seconds_of(naive: pd.Series) -> Floats:
        moments = naive.to_numpy(dtype="datetime64[ms]", na_value=np.datetime64("NaT", "ms"))
        return np.round((moments - np.datetime64(0, "s")) / np.timedelta64(1, "s"))

    seconds = seconds_of(cells if cells.dt.tz is None else cells.dt.tz_localize(None))
    if cells.dt.tz is not None:
        seconds = seconds - _summer_time(seconds - seconds_of(cells.dt.tz_convert("UTC").dt.tz_localize(None)))
    return _days_and_seconds(seconds)


def _days_and_seconds(seconds: Floats) -> tuple[Floats, Floats]:
    days = np.floor(seconds / DAY)
    return days, seconds - days * DAY


def _of_counts(counts: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    typical = np.nanmedian(counts) if np.isfinite(counts).any() else 0
    if typical < 100_000:
        notes.append("its times are taken as spreadsheet dates: days since 30 December 1899")
        return _days_and_seconds(60 * np.round((counts + _SPREADSHEET_EPOCH) * (DAY / 60)))
    notes.append("its times are taken as Unix time, in UTC")
    per_second = next((scale for scale in (1, 1e3, 1e6) if typical < 1e10 * scale), 1e9)
    return _days_and_seconds(np.round(counts / per_second))


def _by_format(columns: dict[str, pd.Series], date_format: str) -> tuple[Floats, Floats]:
    """The format may cover the date alone, or the date and a time that has a column of its own."""
    text = as_text(columns["stamp"])
    date_cells, clock_cells = _split(text)
    attempts = [(text, None), (date_cells.str.strip(), clock_cells)]
    if "hour" in columns:
        attempts.append((text + " " + as_text(columns["hour"]), None))
    for cells, clocks in attempts:
        try:
            moments = pd.to_datetime(cells.astype(object), format=date_format, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            raise TableError(f"the date format {date_format!r} is not valid: {error}") from None
        if moments.notna().any():
            days, seconds = _of_datetimes(_as_without_a_format(moments, cells, date_format))
            return days, seconds if clocks is None else _seconds_of(clocks)
    raise TableError(f'the date format {date_format!r} fits none of its times, such as "{text.iloc[0]}"')


def _as_without_a_format(moments: pd.Series, cells: pd.Series, date_format: str) -> pd.Series:
    """Times keep their own standard time, and a year of two digits lies between 1950 and 2049."""
    if "%z" in date_format:
        zones = cells.str.extract(r"([-+]\d\d:?\d\d)\D*$", expand=False).fillna("+00:00")[moments.notna()]
        moments = moments + pd.Timedelta(seconds=min(dates.read_clock(f"0:00{each}")[1] for each in zones.unique()))
    if "%y" in date_format:
        moments = moments.where(moments.dt.year < 2050, moments - pd.DateOffset(years=100))
    return moments


def _days_of_parts(columns: dict[str, pd.Series]) -> Floats:
    years = as_numbers(columns["year"])
    if "day" not in columns or "month" not in columns:
        days_in = as_numbers(columns["day of year"]) - 1
        return _day_numbers(years, np.ones_like(years), np.ones_like(years)) + np.where(
            (days_in >= 0) & (days_in < 366), days_in, np.nan
        )
    months = as_numbers(columns["month"])
    if np.isnan(months).all():
        months = _once_each(
            as_text(columns["month"]), lambda names: np.array([dates.month_number(n) for n in names], float)
        )
    return _day_numbers(years, months, as_numbers(columns["day"]))


def _day_numbers(years: Floats, months: Floats, days: Floats) -> Floats:
    fits = (years >= 0) & (years < 10_000) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    year, month, day = (np.where(fits, part, 0).astype(np.int64) for part in (years, months, days))
    codes, distinct = pd.factorize((year * 100 + month) * 100 + day)
    return np.array([dates.day_number(key // 10_000, key // 100 % 100, key % 100) for key in distinct.tolist()], float)[
        codes
    ]


def _clocks(cells: pd.Series) -> Floats:
    """Seconds since midnight, from times such as 13:30, 13, 13.5, 1330, or a spreadsheet's share of the day."""
    values = as_numbers(cells)
    if np.isfinite(values).sum() <= len(values) / 2:
        return _seconds_of(as_text(cells))
    typical_top = np.nanpercentile(values, 90)
    if typical_top > 24:
        values = np.where(values % 100 < 60, values // 100 + values % 100 / 60, np.nan)
    elif typical_top <= 1 and np.nan_to_num(values % 1).any():
        values = values * 24
    return np.where((values >= 0) & (values <= 24), 60 * np.round(values * 60), np.nan)
