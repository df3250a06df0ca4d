"""Which turbine each row of a list is of, and which turbines were observed."""

import re

import numpy as np
import pandas as pd

from baselines.fitting.columns import Columns, each_once, filled_down, row_numbers
from baselines.fitting.doubts import quoted
from baselines.fitting.hints import A_FARM, A_TURBINE
from baselines.fitting.odd_names import doubt_names, lacking, unlike
from baselines.fitting.picking import OF_WEAR, TOTALS, Picked
from wind_om_env.arrays import Flags, Ints
from wind_om_env.errors import checked_integer
from wind_om_env.tables.table import words_of
from wind_om_env.tables.text import key_of

MAX_TURBINES = 100_000
#: A column that is the same in each turbine's rows may be so by chance, unless they have so many further rows.
_FURTHER_ROWS = 8
_GOES_ON = re.compile(r"(.*?(?<![a-z])(?:wtg|wt|wec|wea|turbine|t)[ _-]?\d+)[-_./ ].*[a-z]{2}.*", re.I)
_NAMES_A_THING = re.compile(r"turbine|wtg|equipment|asset|location|serial|engine|\bid\b")


def turbines_of(table: Columns, picked: Picked) -> tuple[Ints, list[str]]:
    """A number for each row's turbine, or −1, and their names."""
    cells = table.cells("turbine")
    notes = table.listing.notes
    options = table.options
    if "turbine" not in table.places:
        if "age" in table.places:
            others = (
                table.sample(at)
                for at, name in enumerate(table.listing.names)
                if at not in table.places.values() and _NAMES_A_THING.search(words_of(name))
            )
            if "count" not in table.places and any(len(set(each)) < len(each) for each in others):
                table.ask_for("turbine")
            is_own = picked.reasons != TOTALS
            numbers = pd.Series(table.listing.numbers)[is_own]
            units = numbers.groupby(numbers).cumcount()
            names = [
                f"of row {number}" + f", unit {unit + 1}" * bool(unit)
                for number, unit in zip(numbers, units, strict=True)
            ]
            return np.where(is_own, is_own.cumsum() - 1, -1), names
        samples = (set(table.sample(at)) for at in range(len(table.listing.names)) if at not in table.places.values())
        may_name = any(len(each) > 1 and all(map(A_TURBINE.fullmatch, each)) for each in samples)
        may_name |= any(_NAMES_A_THING.search(words_of(name)) for name in table.listing.names)
        may_name |= table.cells("commissioned").nunique() > 1
        if options.turbines != 1 and (may_name or options.turbines):
            table.ask_for("turbine")
            table.problems[-1] += "; or --turbines 1, if all the rows are of one"
        notes.append("it names no turbine, so all its rows are taken as of one")
        return np.zeros(len(cells), np.int64), ["1"]
    if options.fill_down:
        cells = filled_down(cells)
    if (blank := ((cells == "") & np.isin(picked.reasons, OF_WEAR)).to_numpy()).any():
        table.problems.append(
            f"row {table.listing.numbers[blank.argmax()]} names no turbine, one of {blank.sum():,} such rows; pass "
            "--fill-down if a blank repeats the name above, "
            f"as under merged cells, or --where {quoted(table.title(table.places['turbine']) + '!=')} to leave them out"
        )
    cells = cells.where(~_are_excluded(table, picked, cells), "")
    left_out = picked.reasons == TOTALS
    if "date" in table.places and table.places["turbine"] not in table.ignored():
        is_prose = each_once(cells, lambda cell: len(cell) > 40 or not re.search(r"\d", cell)).to_numpy(bool)
        left_out |= is_prose & (picked.reasons != "") & (table.cells("date") == "").to_numpy()
        left_out &= ~cells.isin(cells[~left_out].unique()).to_numpy() | (picked.reasons == TOTALS)
    if options.turbine_pattern is None:
        doubt_names(table, cells, left_out | unlike(cells) | lacking(table, cells), left_out)
    cells = _with_farms(table, _own_names(table, cells.where(~left_out, "")))
    keys = each_once(
        cells, lambda cell: re.sub(r"(?<!\d)0+(?=\d)|(?<=\D) | (?=\D)", "", words_of(cell)) or cell or None
    )
    numbers, _ = pd.factorize(keys)
    return numbers, cells[numbers >= 0].groupby(numbers[numbers >= 0]).first().tolist()


def _are_excluded(table: Columns, picked: Picked, cells: pd.Series) -> Flags:
    """A turbine whose rows are all left out was observed too, unless a clause left out the turbine itself."""
    excluded = np.zeros(len(cells), bool)
    for rows, place, *_ in picked.clauses:
        if place is None:
            continue
        name = table.listing.names[place]
        if place == table.places["turbine"] or place in table.explained or A_FARM.fullmatch(words_of(name)):
            excluded |= ~rows
        elif len(cells) - cells.nunique() >= _FURTHER_ROWS and table.at(place).groupby(cells).nunique().max() == 1:
            table.listing.notes.append(
                f'"{name}" is the same in all the rows of a turbine, so it picks the turbines too'
            )
            excluded |= ~rows
    return excluded


def _own_names(table: Columns, cells: pd.Series) -> pd.Series:
    """A name is shortened only as the user says."""
    if (pattern := table.options.turbine_pattern) is None:
        stems = each_once(cells, lambda cell: match[1] if (match := _GOES_ON.fullmatch(cell)) else cell)
        if stems.nunique() < cells.nunique():
            at = int((stems != cells).argmax())
            stem = re.sub(r"\d+", r"\\d+", re.escape(stems[at]))
            table.problems.append(
                f"names such as \"{cells[at]:.40}\" may go on below the turbine; pass --turbine-pattern '{stem}' for "
                "the part that is the turbine's, or --turbine-pattern '.*' if all of it is"
            )
        return cells
    try:
        search = re.compile(pattern, re.I).search
    except re.error as error:
        raise ValueError(f"--turbine-pattern is no regular expression: {error}") from None
    names = each_once(cells, lambda cell: match[0] if (match := search(cell[:200])) else "")
    if (unmatched := (names == "") & (cells != "")).any():
        table.problems.append(f'--turbine-pattern finds nothing in "{cells[unmatched].iloc[0]:.40}"')
    return names


def _with_farms(table: Columns, cells: pd.Series) -> pd.Series:
    for place, name in enumerate(table.listing.names):
        if not A_FARM.fullmatch(words_of(name)) or place in {*table.explained, *table.ignored()}:
            continue
        farms = filled_down(table.at(place)) if table.options.fill_down else table.at(place)
        keys = each_once(farms, key_of)
        is_known = (farms != "") & (cells != "")
        if keys[is_known].nunique() > 1 and (blank := ((farms == "") & (cells != "")).to_numpy()).any():
            table.problems.append(
                f'"{name}" is blank in {row_numbers(np.array(table.listing.numbers)[blank])}, so it is not known whose '
                "turbine that is; fill it in, or pass --fill-down if a blank repeats the name above"
            )
        if keys[is_known].groupby(cells[is_known]).nunique().max() > 1:
            table.listing.notes.append(
                f'its turbines\' names repeat from one "{name}" to the next, so both together name a turbine'
            )
            table.doubts[:] = [each for each in table.doubts if each.column != name or each.others]
            cells = (farms + " " + cells).where(cells != "", "")
    return cells


def with_quiet(table: Columns, names: list[str]) -> list[str]:
    if (count := table.options.turbines) is None:
        if "date" in table.places and "turbine" in table.places:
            table.listing.notes.append(
                "a turbine that it never names is not counted, which makes lives look short; --turbines sets how "
                "many there were"
            )
        return names
    if checked_integer("--turbines", count, 1, MAX_TURBINES) < len(names):
        table.problems.append(f"it names {len(names):,} turbines, and --turbines is {count:,}")
    return names + [f"unnamed {number + 1}" for number in range(count - len(names))]
