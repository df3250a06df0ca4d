"""Which rows meet a clause of `--where` or `--sort`."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from baselines.fitting.columns import Columns, counts_of
from baselines.fitting.doubts import Clause, counted
from wind_om_env.arrays import Flags
from wind_om_env.tables.text import folded, key_of

_NUMBERS = re.compile(r"\d(?:[\d.,:/ -]*\d)?")


class Filter(NamedTuple):
    """The rows that pass some test. That of a clause knows its column, and the keys of the values that it names."""

    rows: Flags
    place: int | None = None
    clause: Clause | None = None
    named: Collection[str] = ()


def masked(text: str) -> str:
    """With # for each number, so that messages which differ only in a reading are one."""
    return _NUMBERS.sub("#", text)


def meeting(table: Columns, text: str) -> Filter:
    """With a problem, every row passes."""
    clause = Clause.of(text)
    places = table.named(clause.column) or [at for role, at in table.places.items() if role == folded(clause.column)]
    if len(places) != 1:
        table.problems.append(f'--where needs one column named "{clause.column}"; choose from {table.listed}')
        return Filter(np.ones(len(table.listing.rows), bool))
    (place,) = places
    codes, values = table.at(place).factorize()
    keys = list(map(key_of, values))
    masks = [key_of(masked(value)) for value in values] if "#" in clause.text else keys
    met = set(table.options.met.get(key_of(table.listing.names[place]), ()))
    wanted = _split(clause.text, {*keys, *masks, *met})
    meets = np.zeros(len(keys), bool)
    for value in wanted:
        key = key_of(value)
        own = [key in pair if clause.is_exact else key in pair[0] for pair in zip(keys, masks, strict=True)]
        if not (any(own) or key in met):
            holds = counted(counts_of(table.at(place)))
            table.problems.append(f'no row has "{value}" in "{clause.column}", which holds {holds}')
        meets |= own
    return Filter(meets[codes] != clause.is_negated, place, clause, set(map(key_of, wanted)))


def _split(text: str, keys: Collection[str]) -> list[str]:
    """At its commas, but for those within a value that the column holds."""
    pieces = text.split(",")
    values = []
    while pieces:
        ends = (end for end in range(len(pieces), 1, -1) if pieces[end - 1] and key_of(",".join(pieces[:end])) in keys)
        end = next(ends, 1)
        values.append(",".join(pieces[:end]))
        del pieces[:end]
    return values
