"""Doubts about names that are unlike the other turbines', such as those of totals, footers and substations."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from baselines.fitting.clauses import masked
from baselines.fitting.columns import Columns, counts_of, each_once
from baselines.fitting.doubts import Answer, Doubt, Selection
from baselines.fitting.events import LogOptions
from wind_om_env.arrays import Flags
from wind_om_env.tables.text import key_of

#: A pattern is odd if at most this share of the names have it, and a column is usual if this share of rows fill it.
_RARE = 1 / 3
_USUAL = 0.7
#: Letters that more names share than this number, and than this share, may be a second farm's.
_MOST_WITH_ODD_LETTERS = 3
_SHARE_WITH_ODD_LETTERS = 0.1
_SAMPLE = 2000
_MOST_NAMES = 200


def pattern_of(name: str) -> str:
    """Its runs of letters and of digits, and its colons. Both T-04 and North Hill 7 are "a9"."""
    kinds = re.sub(r"\d", "9", re.sub(r"[^\W\d_]", "a", name[:100]))
    return re.sub(r"(.)\1+", r"\1", re.sub(r"[^a9:]", "", kinds))


def _letters(names: pd.Series) -> pd.Series:
    """Where one is A, single letters are the rows of a layout, and all alike."""
    letters = each_once(names, lambda name: re.sub(r"[\W\d_]", "", name[:100]).casefold())
    return letters.replace(r"^.$", "a", regex=True) if (letters == "a").any() else letters


def unlike(names: pd.Series) -> Flags:
    """The rows whose name has a rare pattern or rare letters, where most names share others."""
    distinct = pd.Series([name for name in names.unique() if name], dtype=object)
    forms = distinct.str.replace(r"\d+", "9", regex=True)  # Far fewer of these differ.
    has_odd_pattern = _is_rare(each_once(forms, pattern_of), len(forms))
    most = max(_MOST_WITH_ODD_LETTERS, _SHARE_WITH_ODD_LETTERS * len(forms))
    is_odd = has_odd_pattern | _is_rare(_letters(forms), most)
    return names.isin(distinct[is_odd]).to_numpy()


def _is_rare(forms: pd.Series, most: float) -> pd.Series:
    counts = forms.map(forms.value_counts())
    return (counts <= min(most, _RARE * len(forms))) & (2 * counts.max() > len(forms))


def lacking(table: Columns, names: pd.Series) -> Flags:
    """The rows that leave most of the usual columns blank, and whose name has no other row.

    A blank in a column that has a role has a meaning, so that alone is no fault in a name numbered as others are.
    """
    rows = table.listing.rows[:_SAMPLE]
    usual = [
        place
        for place in range(len(table.listing.names))
        if place != table.places["turbine"] and sum(bool(row[place]) for row in rows) >= _USUAL * (len(rows) - 1) > 0
    ]
    lacks = (2 * _blanks(table, usual) > len(usual)) & (names != "").to_numpy()
    if not lacks.any():
        return lacks
    lacks &= ~names.isin(names[~lacks].unique()).to_numpy()
    foreign = [place for place in usual if place not in table.places.values()]
    forms = each_once(names, lambda name: key_of(masked(name)))
    is_numbered = forms.isin([each for each in forms[~lacks].unique() if each != "#" or not foreign]).to_numpy()
    return lacks & ~is_numbered


def _blanks(table: Columns, places: Sequence[int]) -> np.ndarray:
    return sum((table.at(place).to_numpy() == "" for place in places), np.zeros(len(table.listing.rows), int))


def doubt_names(table: Columns, names: pd.Series, odd: Flags, left_out: Flags) -> None:
    """Of the `odd` rows, words have suggested that some be `left_out`."""
    place = table.places["turbine"]
    column = table.listing.names[place]
    counts = counts_of(names[odd & (names != "")])
    met = {*table.options.met.get(key_of(column), ()), *table.met.get(key_of(column), ())}
    if place in table.ignored():  # With saved answers, that holds only for the names that they have met.
        is_saved = key_of(column) in table.options.met
        met |= set(map(key_of, table.options.rename if is_saved else counts))
        counts = {name: rows for name, rows in counts.items() if key_of(name) not in met}
        table.met[key_of(column)] = sorted(met)
    if not counts:
        return
    counts = dict(list(counts.items())[:_MOST_NAMES])
    dropped = names[left_out].unique().tolist()
    taken = [name for name in counts if name not in dropped]
    fate = "are left out" if not taken else "count as turbines" if len(taken) == len(counts) else "are left out in part"
    selection = Selection("Which are no turbines?", f"{table.title(place)}!=")
    keeping = LogOptions(
        ignore_columns=[table.title(place)], rename={name: name for name in counts if place in table.ignored()}
    )
    answers = [Answer("they are no turbines", selection.of(list(counts))), Answer("they are", keeping)]
    finding = f'in "{column:.40}", some names are unlike the others or have rows that lack what others have, and {fate}'
    table.doubts.append(Doubt(column, counts, finding, answers, selection))
