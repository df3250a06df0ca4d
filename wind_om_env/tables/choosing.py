"""Which of a source's sheets hold the table that a reader looks for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from wind_om_env.errors import TableError
from wind_om_env.tables.layout import KindOf, find_table, kinds_among
from wind_om_env.tables.numbers import as_text
from wind_om_env.tables.sheet import Sheet
from wind_om_env.tables.table import Table, table_of_frame

#: The column that `joined` adds.
PART = "part"

Titled = tuple[str, Table]


def tables_in(sheets: list[Sheet], kind_of: KindOf) -> list[Titled]:
    found = []
    faults = []
    for sheet in sheets:
        try:
            found.append((sheet.title, _table_of(sheet, kind_of)))
        except TableError as fault:
            faults.append((kinds_among(next(sheet.rows(), []), kind_of), sheet.title, fault))
    kinds, title, worst = max(faults, key=lambda each: each[0], default=(0, "", None))
    if worst is not None and (not found or kinds > 1):  # A part with the right names must not go missing.
        raise TableError(f'its part "{title}": {worst}') if len(sheets) > 1 else worst
    return found


def best_first(tables: list[Titled], fit: Callable[[Table], int]) -> list[Titled]:
    """Those that fit best, the tiny ones last."""
    fits = [fit(table) for _, table in tables]
    best = [each for each, score in zip(tables, fits, strict=True) if score == max(fits)]
    return sorted(best, key=lambda each: -min(len(each[1].sample), 100))


def joined(parts: list[Titled]) -> Table:
    """Tables with the same columns as one, with a last column that names each row's part."""
    (title, first) = parts[0]
    width = len(parts[0][1].names)

    def take(wanted: Sequence[int]) -> list[pd.Series]:
        own = [column for column in wanted if column < width] or [0]
        pieces = []
        stacked.dropped.clear()
        for name, table in parts:
            cells = dict(zip(own, map(as_text, table.take(own)), strict=True))
            pieces.append(pd.DataFrame(cells | {width: name}))
            stacked.dropped.update(table.dropped)
        rows = pd.concat(pieces, ignore_index=True)
        return [rows[column] for column in wanted]

    qualifiers = [[*row, ""] for row in first.qualifiers]
    sample = [[*row, title] for row in first.sample]
    stacked = Table(
        [*first.names, PART], qualifiers, sample, first.legend, take, notes=first.notes, attributes=first.attributes
    )
    return stacked


def _table_of(sheet: Sheet, kind_of: KindOf) -> Table:
    if sheet.frame is not None:
        return replace(table_of_frame(sheet.frame), legend=list(sheet.legend), attributes=sheet.attributes)
    return find_table(sheet.rows, kind_of, sheet.text)
