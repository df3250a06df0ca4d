"""From a list of work orders, status messages or ages to stops, and to the time in which they were counted."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from baselines.fitting.columns import Columns, each_once
from baselines.fitting.doubts import Review
from baselines.fitting.events import DAYS_PER_YEAR, EPOCH, IGNORE, Account, LeftOut, Sorted
from baselines.fitting.picking import IS_FINDING, IS_ROUTINE, OF_WEAR, TOTALS, Picked, pick
from baselines.fitting.turbines import MAX_TURBINES, turbines_of, with_quiet
from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import TableError, one_of
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.table import words_of
from wind_om_env.tables.text import key_of

AGE_UNITS = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": DAYS_PER_YEAR / 12, "years": DAYS_PER_YEAR}
_UNLIKELY = 1e-3
_OLDEST_YEARS = 100


class Watch(NamedTuple):
    """For each turbine, in days since 1970: when it was new, and from when until when it was observed."""

    names: list[str]
    new: Floats
    first: Floats
    last: Floats


class Stops(NamedTuple):
    """Failures in order of turbine and time. An end that the list does not give is NaN."""

    turbines: Ints
    starts: Floats
    ends: Floats
    rows: Ints


@dataclass(frozen=True)
class FailureList:
    watch: Watch
    #: For each row: `turbine`, `start`, `end`, `component`, `detail`, `row`, and the `reason` that it is no failure.
    rows: pd.DataFrame
    #: False for ages, which leave out the time that a turbine stands.
    has_dates: bool
    notes: list[str]
    warnings: list[str]
    sorting: list[Sorted]
    review: Review

    def stops(self, component: str | None = None) -> Stops:
        own = self.rows[self._reasons(component) == ""].sort_values(["turbine", "start"])
        return Stops(*(own[key].to_numpy() for key in ("turbine", "start", "end", "row")))

    def restarts(self, stops: Stops, assumed_days: float) -> Floats:
        """When the turbine runs again after each stop: no later than its next one, or the end of its record."""
        ends = np.where(np.isnan(stops.ends), stops.starts + assumed_days * self.has_dates, stops.ends)
        following = np.where(np.diff(stops.turbines, append=-1) == 0, np.roll(stops.starts, -1), np.inf)
        return np.maximum(np.minimum(np.minimum(ends, following), self.watch.last[stops.turbines]), stops.starts)

    def account(self, assumed_days: float, component: str | None = None) -> Account:
        stops = self.stops(component)
        reasons = self._reasons(component)
        watch = self.watch
        observed = (watch.last - watch.first).sum()
        down = (self.restarts(stops, assumed_days) - stops.starts).sum()
        left_out = tuple(LeftOut(reason, rows) for reason, rows in Counter(reasons).most_common() if reason)
        return Account(
            len(reasons),
            len(stops.starts),
            len(set(watch.names)),
            float(observed / DAYS_PER_YEAR),
            float(down / DAYS_PER_YEAR),
            left_out,
        )

    def _reasons(self, component: str | None) -> np.ndarray:
        reasons = self.rows["reason"].to_numpy(object)
        is_other = component is not None and (self.rows["component"] != key_of(component)).to_numpy()
        return np.where(
            is_other & ~self.rows["component"].isin(["", IGNORE]).to_numpy() & ~np.isin(reasons, [TOTALS, IS_ROUTINE]),
            "are of other components",
            reasons,
        )


def read_list(table: Columns, parts: Sequence[Component] | None) -> FailureList:
    table.places.pop("event", None)  # A list may have such a column, with words of its own.
    since = table.options.since
    until = table.options.until
    if not 0 <= table.options.merge_hours <= 1e6:
        raise ValueError(f"--merge-hours must be a number from 0 to a million, not {table.options.merge_hours!r}")
    if "age" not in table.places and (roles := {"count", "entry"} & table.places.keys()):
        table.problems.append(f"--log-column {min(roles)}= is for a table of ages, and this one has none")
    elif "count" in table.places:
        _give_each_unit_a_row(table)
    picked = pick(table, parts)
    turbines, names = turbines_of(table, picked)
    rows = pd.DataFrame(
        {
            "turbine": turbines,
            "component": each_once(picked.components, key_of),
            "row": table.listing.numbers,
            "end": np.nan,
        }
    )
    if not {"date", "age"} & table.places.keys():
        table.check()
    if has_dates := "date" in table.places:
        watch = _by_dates(table, rows, picked, names, since, until)
    else:
        watch = _by_ages(table, rows, picked, names, is_dated=bool(since or until or table.options.commissioned))
    review = table.review(day_of(rows["start"].max()) if has_dates and not table.problems else None)
    return FailureList(
        watch,
        rows.assign(reason=picked.reasons, detail=picked.details),
        has_dates,
        table.listing.notes,
        picked.warnings,
        picked.sorting,
        review,
    )


def _give_each_unit_a_row(table: Columns) -> None:
    counts = _numbers(table, "count", are_integers=True)
    if (unread := ~((counts >= 0) & (counts % 1 == 0))).any():
        at = unread.argmax()
        raise TableError(f'row {table.listing.numbers[at]}: "{table.cells("count")[at]:.40}" is no count of units')
    if not 0 < counts.sum() <= MAX_TURBINES:
        raise TableError(f"its counts sum to {counts.sum():,.0f} units; there must be from 1 to {MAX_TURBINES:,}")
    if (counts != 1).any():
        table.repeat_rows(counts.astype(np.int64))
        table.listing.notes.append(f"each of its {counts.sum():,.0f} units is counted as a row, and as a turbine")
        table.explained.add(table.places.pop("turbine", table.places["count"]))


def day_number(day: datetime.date | None) -> float:
    return math.nan if day is None else float((day - EPOCH).days)


def day_of(days: float) -> datetime.date:
    return EPOCH + datetime.timedelta(math.floor(days))


def _by_dates(
    table: Columns,
    rows: pd.DataFrame,
    picked: Picked,
    names: list[str],
    since: datetime.date | None,
    until: datetime.date | None,
) -> Watch:
    reasons = picked.reasons
    names = with_quiet(table, names)
    times = {}
    for role in (each for each in ("date", "end", "commissioned") if each in table.places):
        try:
            times[role] = table.times(role)
        except TableError as error:
            table.problems.append(str(error))
            table.check()
        is_given = table.cells(role).str.contains(r"\d").to_numpy(bool) | (role == "date")
        if (unread := np.isnan(times[role]) & is_given & np.isin(reasons, OF_WEAR)).any():
            table.unreadable(role, unread)
    rows["start"] = starts = times["date"]
    ends = times.get("end", np.full(len(rows), np.nan))
    if "hours" in table.places:
        ends = np.where(np.isnan(ends), starts + table.amounts("hours") / 24, ends)
    if until and (met := table.options.met_until) and met <= until and np.nanmax([*starts, 0]) >= day_number(until) + 1:
        picked.warnings.append(f"it now goes on past the --until of the saved answers, {until}, so that is not used")
        until = None
    is_open = ends > np.nanmax([*starts, day_number(until), 0]) + DAYS_PER_YEAR
    table.tell_of(is_open, "taken as having no end, since theirs is over a year after the list's last day")
    rows["end"] = ends = np.where(is_open, np.nan, ends)
    if (backward := (np.ceil(ends + 1e-9) < starts) & (reasons == "")).any():
        table.problems.append(
            f"row {rows['row'][backward.argmax()]} ends before it starts, one of {backward.sum():,} such rows; mend "
            "or remove them"
        )
    if not (starts > 0).any() or np.nanmedian(starts) < day_number(datetime.date(1950, 1, 1)):
        table.problems.append(
            f'"{table.name("date")}" holds no dates; if these are ages, pass --log-column "age={table.name("date")}"'
        )
        table.check()
    new = np.full(len(names), day_number(table.options.commissioned))
    if "commissioned" in times:
        days = pd.Series(np.floor(times["commissioned"]))[reasons == ""]
        is_a_parts = days.groupby(rows["turbine"]).nunique().max() > 1 or 2 * (days > starts[days.index]).sum() > len(
            days
        )
        if is_a_parts and "commissioned" not in table.options.columns:
            name = table.name("commissioned")
            table.problems.append(
                f'"{name}" changes within a turbine or follows its failures, so it may be a part\'s date; pass '
                f'--log-column "end={name}" if the turbine then ran again, or --log-column "commissioned={name}" if '
                "its earliest is the turbine's"
            )
        own = (
            pd.Series(np.floor(times["commissioned"])).groupby(rows["turbine"]).min().drop(-1, errors="ignore").dropna()
        )
        new[own.index] = own
        if (unknown := np.isnan(new)).any():
            picked.warnings.append(
                f"{unknown.sum():,} turbines have no date of commissioning, and are taken as new when the list "
                "begins; --commissioned sets it"
            )
    is_settled = since is not None and not np.isnan(new).all()
    opening = math.floor(np.nanmin(starts))
    if since is None and np.isnan(new).all():
        picked.warnings.append(
            f"the turbines are taken as new on the list's first day, {day_of(opening)}; --since and --commissioned "
            "set it"
        )
    if until is None:
        picked.warnings.append(
            f"the turbines are taken as watched until the list's last day, {day_of(np.nanmax(starts))}; --until sets it"
        )
    new = np.where(np.isnan(new), opening if since is None else day_number(since), new)
    first = np.fmax(new, day_number(since))
    closing = math.floor(np.nanmax(starts)) if until is None else day_number(until)
    if first.min(initial=np.inf) > closing:
        table.problems.append(
            f"no turbine is observed: the period ends on {day_of(closing)}, before --since or --commissioned"
        )
    if table.problems:
        return Watch(names, new, first, first)
    _merge(rows, reasons, table.options.merge_hours)
    of_wear = np.isin(reasons, OF_WEAR)
    reasons[of_wear & ((starts < day_number(since)) | (np.floor(starts) > closing))] = "lie outside the period"
    reasons[np.isin(reasons, OF_WEAR) & (starts < new[rows["turbine"]])] = "are from before the turbine was new"
    if not (reasons == "").any() and (reasons == "lie outside the period").any():
        picked.warnings.append(f'all its failures lie outside the period; is "{table.name("date")}" their date?')
    watch = Watch(names, new, first, np.maximum(first, closing))
    _question_silences(table, watch, starts, int((reasons == "").sum()), is_settled, picked.warnings)
    return watch


def _merge(rows: pd.DataFrame, reasons: np.ndarray, hours: float) -> None:
    """The first row of each stop stands for it, and takes its last end."""
    own = rows[reasons == ""].sort_values(["turbine", "component", "start"], kind="stable")
    groups = [own["turbine"], own["component"]]
    reach = np.fmax(own["start"], own["end"]).groupby(groups).cummax().groupby(groups).shift()
    gaps = ((own["start"] - reach) * 24).round(4)
    is_joined = (gaps < hours) | (gaps <= 0)
    rows.loc[own.index, "end"] = own["end"].groupby((~is_joined).cumsum()).transform("max")
    reasons[own.index[is_joined]] = "belong to a stop that is already counted"


def _question_silences(
    table: Columns, watch: Watch, starts: Floats, failures: int, is_settled: bool, warnings: list[str]
) -> None:
    """At a steady rate, all the failures miss a share of the time with the chance (1 − share) ** failures."""
    opening = np.nanmin(starts)
    closing = np.nanmax(starts)
    total = (watch.last - watch.first).sum() or 1
    before, after = (
        np.clip(each, 0, watch.last - watch.first).sum() / total
        for each in (opening - watch.first, watch.last - closing)
    )
    if not is_settled and (1 - before) ** failures < _UNLIKELY and opening - watch.first.min() > 31:
        begins = day_of(watch.first.min())
        table.problems.append(
            f"its {failures:,} failures all come after {day_of(opening)}, which is very unlikely if it covers the "
            f"time from {begins}. "
            f"If it does not, pass --commissioned {begins} --since {day_of(opening)}, or the day that it really "
            f"begins; if it does, pass --commissioned {begins} --since {begins}"
        )
    if (1 - after) ** failures < _UNLIKELY and watch.last.max() - closing > 31:
        warnings.append(
            f"it has no row after {day_of(closing)}, which is very unlikely at its rate of failures; check --until"
        )


def _numbers(table: Columns, role: str, are_integers: bool) -> Floats:
    """2,930 may have a decimal or a thousands mark; among whole hours or days it has the second."""
    cells = table.cells(role).str.replace(r"(?<=\d)[ '](?=\d{3})", "", regex=True)
    is_grouped = cells.str.fullmatch(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
    is_plain = cells.str.fullmatch(r"\d*")
    if are_integers and is_grouped.any() and (is_grouped | is_plain).all():
        table.listing.notes.append(
            f'a number such as "{cells[is_grouped].iloc[0]}" is taken as a whole number, with a thousands mark'
        )
        cells = cells.str.replace(r"[.,]", "", regex=True)
    return np.where(cells.str.contains(":"), table.amounts(role), as_numbers(cells))


def _by_ages(table: Columns, rows: pd.DataFrame, picked: Picked, names: list[str], is_dated: bool) -> Watch:
    options = table.options
    name = table.name("age")
    reasons = picked.reasons
    said = [
        unit
        for unit in AGE_UNITS
        if {unit, unit[:-1], unit[0], f"{unit[0]}rs", f"{unit[0]}r"} - {"m"} & set(words_of(name).split())
    ]
    if (unit := options.age_unit or next(iter(said), None)) is None:
        table.problems.append(f'"{name}" states no unit; pass --age-unit with one of {", ".join(AGE_UNITS)}')
    if is_dated:
        table.problems.append("it gives ages, so --since, --until and --commissioned do not apply; remove them")
    if options.turbines not in (None, len(names)):
        table.problems.append(
            f"it gives the ages of {len(names):,} turbines; in place of --turbines, give each other one a row with "
            "its age"
        )
    days = AGE_UNITS[one_of("--age-unit", f"{(unit or 'day').removesuffix('s')}s", AGE_UNITS)]
    ages, entries = (
        days * _numbers(table, role, (unit or "").startswith(("hour", "day"))) for role in ("age", "entry")
    )
    # A row that is no failure still shows how long its turbine ran.
    counts = (rows["turbine"] >= 0).to_numpy() & np.isin(reasons, [*OF_WEAR, "are marked as no failure"])
    if (unread := counts & ~((ages >= 0) & (ages < _OLDEST_YEARS * DAYS_PER_YEAR))).any() and unit:
        table.problems.append(
            f'row {rows["row"][unread.argmax()]}: "{table.cells("age")[unread.argmax()]:.40}" is no age in {unit} '
            f"from 0 to {_OLDEST_YEARS} years"
        )
    if "failed" not in table.places and not options.where:
        picked.warnings.append(
            "every row is taken as a failure; with no row for those that still run, lives look short"
        )
    if options.age_of is None and rows[counts].duplicated(["turbine", "component"]).any():
        table.problems.append(
            "a turbine has several rows; pass --age-of turbine if each gives the turbine's age, or --age-of part if "
            "it gives the part's own"
        )
    if options.age_of == "part" and (reasons == IS_FINDING).any():
        table.problems.append("a finding needs a date, or the age of its turbine, and --age-of is part")
    if one_of("--age-of", options.age_of or "turbine", ("turbine", "part")) == "part":
        ages = pd.Series(np.where(counts, ages, 0)).groupby([rows["turbine"], rows["component"]]).cumsum().to_numpy()
    rows["start"] = ages
    last = np.zeros(len(names))
    is_seen = (rows["turbine"] >= 0).to_numpy() & np.isfinite(ages)
    np.maximum.at(last, rows["turbine"][is_seen], ages[is_seen])
    if options.age_of != "part" and not table.problems:
        _merge(rows, reasons, options.merge_hours)
    return Watch(names, np.zeros(len(names)), _first_ages(table, rows[is_seen], entries[is_seen], len(names)), last)


def _first_ages(table: Columns, rows: pd.DataFrame, entries: Floats, turbines: int) -> Floats:
    """The age at which each turbine's observation began. A blank is 0."""
    first = np.zeros(turbines)
    if "entry" not in table.places:
        return first
    if table.options.age_of == "part":
        table.problems.append("an entry is the age of a turbine, so it does not go with --age-of part")
    table.listing.notes.append("failures before a turbine's entry are taken as unseen, and as put right")
    is_blank = (table.cells("entry")[rows.index] == "").to_numpy()
    table.tell_of(
        np.isin(np.arange(len(table.listing.rows)), rows.index[is_blank]), "with no entry, taken as watched from new"
    )
    own = rows.assign(entry=np.where(is_blank, 0, entries)).sort_values(["turbine", "start"])
    by_turbine = own.groupby("turbine")
    is_gap = own["entry"] > np.fmax(by_turbine["start"].shift(), by_turbine["entry"].transform("first"))
    for is_wrong, fault in (
        (~own["entry"].between(0, own["start"]), "is no number from 0 to its age"),
        (is_gap, "lies after its turbine's row before, and a gap in observation cannot be read"),
    ):
        if is_wrong.any():
            table.problems.append(f"row {own['row'][is_wrong].iloc[0]}: its entry {fault}")
    least = by_turbine["entry"].min()
    first[least.index] = least
    return first
