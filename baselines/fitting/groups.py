"""Doubts about the columns whose values put a table's rows into groups."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from baselines.fitting.clauses import Filter, masked
from baselines.fitting.columns import Columns, counts_of, each_once
from baselines.fitting.doubts import LISTED, Answer, Doubt, Selection
from baselines.fitting.events import LogOptions
from baselines.fitting.hints import AN_ASIDE
from wind_om_env.arrays import Flags
from wind_om_env.tables.table import is_date, is_number, words_of
from wind_om_env.tables.text import key_of

Counts = Mapping[str, int]

#: Groups are told by the share of rows whose value recurs. Amounts recur by chance more often than texts and codes do.
_RECURRING_TEXTS = 0.2
_RECURRING_NUMBERS = 0.5
#: So few different words are groups even if none recurs.
_FEW = 4
_MOST_QUESTIONS = 3
_MOST_VALUES = 1000
_SAMPLE = 500
_LONGEST_OFFER = 100
_TIME = re.compile(r"(?:\d+ days?,? )?\d+:\d\d\S*(?: ?[ap]m)?", re.I)
#: Some makers' status codes have two parts, as 62:7 has. One that can be no time shows that none of them is.
_TWO_PART_CODE = re.compile(r"\d+:(?:\d|[6-9]\d|\d{3,})")


def _groups_among(table: Columns, place: int, rows: Flags) -> Counts:
    if (key := (place, rows.tobytes())) not in table.groups:
        table.groups[key] = _groups_in(table.at(place)[rows])
    return table.groups[key]


def _groups_in(cells: pd.Series) -> Counts:
    """The rows that hold each value, the commonest first. It is empty if the values make no groups."""
    counts = cells.value_counts()
    filled = counts[counts.index != ""]
    sample = filled.index[:_SAMPLE].tolist()
    if not sample or _are_times(sample):
        return {}
    are_numbers = 2 * sum(map(is_number, sample)) > len(sample)
    is_few_words = len(filled) <= _FEW and not re.search(r"\d", "".join(sample))
    are_amounts = are_numbers and not _are_codes(sample)
    if len(filled) == 1 or is_few_words or _recurs(filled, _RECURRING_NUMBERS if are_amounts else _RECURRING_TEXTS):
        return _by_key(counts)
    forms = pd.Series(Counter(map(masked, sample)))
    if are_numbers or len(forms) == 1 or not _recurs(forms, _RECURRING_NUMBERS):
        return {}
    return _by_key(each_once(cells, masked).value_counts())


def _are_times(sample: Sequence[str]) -> bool:
    times = sum(bool(is_date(cell) or _TIME.fullmatch(cell)) for cell in sample)
    return 2 * times > len(sample) and not any(map(_TWO_PART_CODE.fullmatch, sample))


def _recurs(counts: pd.Series, share: float) -> bool:
    rows = counts.to_numpy()
    return rows[rows > 1].sum() >= share * rows.sum()


def _are_codes(numbers: Sequence[str]) -> bool:
    return all(map(str.isdecimal, numbers)) and not all(each.endswith("0") for each in numbers)


def _by_key(counts: pd.Series) -> Counts:
    """Each under its commonest spelling."""
    spellings: dict[str, str] = {}
    groups = Counter[str]()
    for value, count in islice(counts.items(), _MOST_VALUES):
        groups[spellings.setdefault(key_of(value), value)] += count
    return dict(groups.most_common()) if len(groups) > 1 else {}


def _is_category(name: str, groups: Counts) -> bool:
    """A few short words or codes, as against comments and amounts."""
    values = list(filter(None, groups))
    if len(groups) > min(LISTED, max(sum(groups.values()) / 3, _FEW)) or AN_ASIDE.search(words_of(name)):
        return False
    if all(map(is_number, values)):
        return _are_codes(values)
    return sum(len(each.split()) for each in values) < 3 * len(values)


def selection_for(table: Columns, place: int, what: str, kept: Sequence[str] = ()) -> Selection:
    """Any `kept` values stay beside those that are chosen."""
    return Selection(f"Which are {what}?", f"{table.title(place)}={''.join(f'{each},' for each in kept)}")


def each_alone(selection: Selection, values: Collection[str], what: str) -> list[Answer]:
    offered = sorted(islice(values, LISTED), key=lambda value: len(value) > _LONGEST_OFFER)
    return [Answer(f"only those are {what}", selection.of([value])) for value in offered]


def doubt_groups(
    table: Columns, places: Sequence[int], rows: Flags, what: str, sorted_rows: Flags | None = None
) -> None:
    """Of these columns, among the rows that count as `what`. An answer must keep any rows that rules have sorted.

    Each clear category is a doubt. The other columns share one, since an export has many and few of them matter.
    """
    names = table.listing.names
    found = {place: groups for place in places if (groups := _groups_among(table, place, rows))}
    order = sorted(found, key=lambda place: len(found[place]))
    leads = [place for place in order if _is_category(names[place], found[place])][:_MOST_QUESTIONS] or order[:1]
    for place in leads:
        groups = found[place]
        others = [each for each in order if each not in leads] if place == leads[-1] else []
        taken = () if sorted_rows is None else table.at(place)[sorted_rows].unique()[:_MOST_VALUES]
        selection = selection_for(table, place, what, [each for each in taken if each not in groups])
        ignoring = Answer(
            "none of these columns matters" if others else "it does not matter",
            LogOptions(ignore_columns=[table.title(each) for each in (place, *others)]),
        )
        answers = [*each_alone(selection, groups, what), ignoring]
        finding = f'"{names[place]:.40}" puts the {rows.sum():,} rows that count as {what} into groups'
        table.doubts.append(
            Doubt(names[place], groups, finding, answers, selection, {names[each]: found[each] for each in others})
        )


def doubt_new_values(table: Columns, filters: Sequence[Filter], places: Collection[int], what: str) -> None:
    """In these columns and in those of the filters, doubt what saved answers have not met, and note what is met now.

    A value is looked at in the rows that would count, were it not for the options that name values of its column.
    """
    doubted = {name for each in table.doubts for name in (each.column, *each.others)}
    every_row = np.ones(len(table.listing.rows), bool)
    for place in sorted({*places, *(each.place for each in filters if each.place is not None)}):
        name = table.listing.names[place]
        own = [each for each in filters if each.place == place]
        named = {key for each in own for key in each.named}
        met = {*table.options.met.get(key_of(name), ()), *named}
        if name in doubted or place == table.places.get("turbine") or place in table.ignored():
            table.met |= {key_of(name): sorted({*met, *table.met.get(key_of(name), ())})} if named else {}
            continue
        others = [each.rows for each in filters if each.place != place or (each.clause and not each.clause.is_exact)]
        rows = np.logical_and.reduce([every_row, *others])
        cells = table.at(place)[rows]
        counts = _groups_among(table, place, rows)
        if not counts and (own or cells.iloc[:_SAMPLE].nunique() == 1 < len(cells)):
            counts = counts_of(cells)
        known = met | set(map(key_of, table.options.rename))
        new = {value: count for value, count in islice(counts.items(), _MOST_VALUES) if key_of(value) not in known}
        if new and key_of(name) in table.options.met and not any(map(is_date, new)):
            table.doubts.append(_new_values(table, place, own, new, counts, what))
            new = {}
        if met or new:
            table.met[key_of(name)] = sorted({*met, *map(key_of, new)})


def _new_values(table: Columns, place: int, own: Sequence[Filter], new: Counts, counts: Counts, what: str) -> Doubt:
    name = table.listing.names[place]
    listing = [each.clause.text for each in own if each.clause and each.clause.keeps_values]
    keeping = selection_for(table, place, what, listing[:1] or [each for each in counts if each not in new])
    leaving = Selection(f"Which are no {what}?", f"{table.title(place)}!=")
    counting = keeping.of(list(new))
    if place == table.places.get("component") and table.options.component:
        counting = LogOptions(rename=dict.fromkeys(new, table.options.component))
    answers = [Answer(f"they are {what}", counting), Answer("they are not", leaving.of(list(new)))]
    return Doubt(name, new, f'"{name:.40}" has values that the saved answers have not met', answers, leaving)
