"""From a table to a power curve."""

import difflib
import re
from typing import Any

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import WindFileError
from wind_om_env.tables.choosing import best_first, tables_in
from wind_om_env.tables.layout import kinds_among
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.sheet import Sheet
from wind_om_env.tables.sources import open_sheets, reading
from wind_om_env.tables.table import Table, is_number, words_of
from wind_om_env.tables.text import folded
from wind_om_env.weather.power import PowerCurve
from wind_om_env.weather.reading.curve_formats import STEP, Curves, special_curves
from wind_om_env.weather.reading.labels import column_label, label_of
from wind_om_env.weather.reading.units import SPEED_UNITS

_KILOWATTS = {"kw": 1.0, "mw": 1000.0, "w": 0.001}
_POWER = re.compile(r"\b(?:power|output|leistung|p|kw|mw)\b")
_NOT_POWER = re.compile(r"coef|density|\bcp\b")
_FASTEST = 50.0
#: Two powers at one speed that differ by less than this share are the same.
_ROUNDING = 0.01
_LISTED = 12
_EXAMPLE = 'as in "wind speed (m/s),power (kW)"'


def read_power_curve(source: Any, *, turbine_type: str | None = None) -> PowerCurve:
    """`turbine_type` picks one curve from a file that holds several."""
    with reading(source, WindFileError):
        points = _one_power_each(_chosen(_curves_in(open_sheets(source)), turbine_type))
        return _checked(PowerCurve(*points.T.copy()))


def _curves_in(sheets: list[Sheet]) -> Curves:
    special = {
        f"{sheet.title} {name}".strip() if len(sheets) > 1 else name: points
        for sheet in sheets
        for name, points in (special_curves(sheet) or {}).items()
    }
    if special:
        return special
    curves = {}
    faults = []
    for title, table in best_first(tables_in(sheets, _kind_of), lambda table: kinds_among(table.names, _kind_of)):
        try:
            curves[title] = _points(table)
        except WindFileError as fault:
            faults.append(fault)
    if not curves:
        raise faults[0]
    return curves


def _chosen(curves: Curves, name: str | None) -> Floats:
    first, *others = curves.values()
    if name is None and all(np.array_equal(first, each) for each in others):
        return first
    matches = [each for each in curves if name is not None and folded(each) == folded(name)]
    if matches:
        return curves[name if name in matches else matches[0]]
    if list(curves) == [""]:
        raise WindFileError("holds one curve with no name; remove --turbine-type")
    nearest = difflib.get_close_matches(name, curves, _LISTED, 0) if name else list(curves)[:_LISTED]
    more = f" and {len(curves) - _LISTED:,} more" if len(curves) > _LISTED else ""
    names = ", ".join(f'"{each:.60}"' for each in nearest)
    fault = f"holds {len(curves):,} curves" if name is None else f'has no curve named "{name}"'
    raise WindFileError(f"{fault}; pass --turbine-type with one of {names}{more}")


def _kind_of(cell: str) -> str | None:
    return "power" if _is_power(_words(cell)) else "speed" if label_of(cell).kind == "speed" else None


def _words(text: str) -> str:
    words = re.sub(r"\b([km]) w\b", r"\1w", words_of(text))
    return re.sub(r"\b(?:(k)ilo|(m)ega)? ?watts?\b", r" \1\2w", words)


def _is_power(words: str) -> bool:
    return bool(_POWER.search(words)) and not _NOT_POWER.search(words)


def _points(table: Table) -> Floats:
    headers = [_words(" ".join(cells)) for cells in zip(table.names, *table.qualifiers, strict=True)]
    labels = [column_label(table, column) for column in range(len(headers))]
    powers = [column for column, words in enumerate(headers) if _is_power(words)]
    speeds = [
        column for column, label in enumerate(labels) if (label.kind == "speed" or label.units) and column not in powers
    ]
    if len(speeds) != 1 or len(powers) != 1:
        raise WindFileError(f"a power curve needs one column of wind speeds and one of power, {_EXAMPLE}")
    (speed,) = speeds
    (power,) = powers
    size = next((_KILOWATTS[word] for word in headers[power].split() if word in _KILOWATTS), None)
    if size is None or not (len(labels[speed].units) == 1 or labels[speed].is_plain):
        raise WindFileError(
            f'"{table.title(speed if size else power)}" states no unit; give it in the header, {_EXAMPLE}'
        )

    for row in table.qualifiers:
        if is_number(row[speed]) or is_number(row[power]):
            raise WindFileError(f'the row for "{row[speed]}" does not hold a speed and a power; mend it or remove it')
    cells = table.take([speed, power])
    points = np.column_stack([as_numbers(column) for column in cells])
    if (unread := np.isnan(points).any(axis=1)).any() or (dropped := +table.dropped):
        where = (
            f'the row for "{str(cells[0].iloc[unread.argmax()]).strip()}"'
            if unread.any()
            else f"a row ({next(iter(dropped))})"
        )
        raise WindFileError(f"{where} does not hold a speed and a power; mend it or remove it")
    return points * (SPEED_UNITS[next(iter(labels[speed].units), "m/s")], size)


def _one_power_each(points: Floats) -> Floats:
    """In order of speed. The cut-in and the cut-out may each come twice, once with no power, to mark a step."""
    points = np.unique(points, axis=0)
    speeds, kilowatts = points.T
    running = speeds[kilowatts > 0]
    kept = np.ones(len(points), bool)
    for at in np.flatnonzero(np.diff(speeds) == 0):
        if kilowatts[at] == 0 and speeds[at] in (running[0], running[-1]):
            speeds[at] += STEP if speeds[at] == running[-1] else -STEP
        elif kilowatts[at + 1] - kilowatts[at] <= _ROUNDING * abs(kilowatts[at + 1]):
            kept[at] = False
        else:
            raise WindFileError(f"it gives two powers at {speeds[at]:g} m/s; keep one")
    return np.unique(points[kept], axis=0)


def _checked(curve: PowerCurve) -> PowerCurve:
    speeds = curve.speeds
    kilowatts = curve.kilowatts
    if len(speeds) < 2 or not 0 < curve.rated <= 1e6:
        raise WindFileError("a power curve needs at least two points, and a top power above 0 and at most 1,000 MW")
    if speeds[0] < 0 or speeds[-1] > _FASTEST:
        raise WindFileError(f"its speeds run from {speeds[0]:g} to {speeds[-1]:g} m/s; check the unit in the header")
    collapses = (kilowatts[1:] > 0) & (kilowatts[1:] < kilowatts[:-1] / 100)
    if collapses.any():
        at = collapses.argmax()
        raise WindFileError(
            f"its power falls from {kilowatts[at]:g} to {kilowatts[at + 1]:g} kW; use no thousands separator"
        )
    return curve
