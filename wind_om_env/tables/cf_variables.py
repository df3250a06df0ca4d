"""What the attributes of one NetCDF variable mean, by the CF conventions."""

import re
from typing import Any

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.tables.table import Attributes

_METRES = {
    r"m|met(?:er|re)s?": 1.0,
    r"km|kilomet(?:er|re)s?": 1000.0,
    r"cm|centimet(?:er|re)s?": 0.01,
    r"ft|feet|foot|international_feet": 0.3048,
}
_PRESSURE = re.compile(r"[hk]?pa|pascals?|hectopascals?|m?bars?|mb|millibars?", re.I)

Variables = dict[str, Any]


def _given(variable: Any, attribute: str) -> Any:
    return variable.getncattr(attribute) if attribute in variable.ncattrs() else ""


def said(variable: Any, attribute: str) -> str:
    return str(_given(variable, attribute)).strip()


def named_in(attribute: str, variable: Any, variables: Variables) -> list[Any]:
    return [variables[name] for name in said(variable, attribute).split() if name in variables]


def is_numeric(variable: Any) -> bool:
    return isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"


def is_text(variable: Any) -> bool:
    return variable.dtype is str or variable.dtype == "S1"


def values_of(variable: Any) -> Floats:
    """The library applies the scale and offset, and masks the fill value and what lies outside the valid range."""
    return np.ma.filled(np.ma.asarray(variable[:]).astype(np.float64), np.nan)


def cells_of(variable: Any) -> np.ndarray:
    """A flag's codes are given as their meanings. One that has none stays as it is, unless it is no bit at all."""
    meanings = np.array([_phrase(each) for each in _words(variable, "flag_meanings")])
    if not is_numeric(variable):
        return _spelled_letters(variable, meanings)
    masks, codes = (_bits(variable, _whole_numbers(variable, key)) for key in ("flag_masks", "flag_values"))
    if not len(meanings) or {len(masks), len(codes)} - {0} != {len(meanings)}:
        return values_of(variable)

    def spelled(value: Any) -> str:
        bits = _bits(variable, value) & masks if len(masks) else _bits(variable, value)
        held = bits == codes if len(codes) else bits != 0
        return ", ".join(meanings[held]) or (str(int(value)) if value or not len(masks) else "")

    values = np.ma.masked_invalid(variable[:])  # Floats would lose the low bits of a long mask.
    cells = np.full(values.shape, "", object)
    distinct, which = np.unique(values.compressed().astype(np.int64), return_inverse=True)
    cells[~np.ma.getmaskarray(values)] = np.array(list(map(spelled, distinct)), object)[which]
    return cells


def _spelled_letters(variable: Any, meanings: np.ndarray) -> np.ndarray:
    codes = _words(variable, "flag_values")
    codes = codes if len(codes) == len(meanings) else list("".join(codes))
    legend = dict(zip(codes, meanings.tolist(), strict=True)) if len(codes) == len(meanings) else {}

    def spelled(cell: bytes | str) -> str:
        code = (cell.decode("latin-1") if isinstance(cell, bytes) else cell).strip()
        return legend.get(code, code)

    return np.vectorize(spelled, otypes=[object])(np.ma.filled(variable[:], ""))


def _phrase(meaning: str) -> str:
    """CF lets any of these signs join words, and some files use capitals."""
    return re.sub(r"[-_.+@]|(?<=[a-z])(?=[A-Z])", " ", meaning)


def _words(variable: Any, attribute: str) -> list[str]:
    given = _given(variable, attribute)
    return given if isinstance(given, list) else str(given).replace(",", " ").split()


def _whole_numbers(variable: Any, attribute: str) -> np.ndarray:
    """Some files give them as text."""
    given = _given(variable, attribute)
    return np.array(re.findall(r"-?\d+", given) if isinstance(given, str) else given, ndmin=1).astype(np.int64)


def _bits(variable: Any, numbers: Any) -> Any:
    """As wide as the variable, so that a top bit is the same whether or not it is read as a sign."""
    return numbers.astype(np.int64).astype(f"u{variable.dtype.itemsize}")


def labels_of(variable: Any) -> np.ndarray:
    """The names of stations or levels, with all their digits."""

    def label(value: Any) -> str:
        if isinstance(value, np.ndarray):
            return b"".join(value).decode(errors="replace").strip()
        return np.format_float_positional(value, trim="-") if isinstance(value, np.floating) else str(value)

    return np.array([label(each) for each in np.asarray(variable[:])], object)


def coordinates_of(variable: Any, variables: Variables) -> list[Any]:
    return [variables[name] for name in variable.dimensions if name in variables] + named_in(
        "coordinates", variable, variables
    )


def heights_in(coordinate: Any) -> Floats | None:
    """In metres, if it holds heights above the surface. An altitude is above the sea, which may lie far below."""
    standard = said(coordinate, "standard_name")
    direction = said(coordinate, "positive").lower()
    is_marked = direction or said(coordinate, "axis") == "Z" or coordinate.name.lower().startswith("height")
    units = said(coordinate, "units")
    size = next((size for pattern, size in _METRES.items() if re.fullmatch(pattern, units, re.I)), None)
    if not (size and is_numeric(coordinate) and (standard in ("height", "depth") or (is_marked and not standard))):
        return None
    # A buoy gives its anemometer a negative depth.
    is_down = direction == "down" or (standard == "depth" and not direction)
    heights = np.round(values_of(coordinate) * (-size if is_down else size), 3)
    return heights if (heights > 0).any() else None


def varies(heights: Floats) -> bool:
    """One that is missing is unlike the others."""
    return len(np.unique(heights)) > 1


def column_of_heights(coordinate: str) -> str:
    return f"{coordinate} in metres"


def attributes_of(variable: Any, variables: Variables) -> Attributes:
    beside = coordinates_of(variable, variables)
    levels = {each.name: metres for each in beside if (metres := heights_in(each)) is not None}
    return Attributes(
        standard_name=said(variable, "standard_name")[:200],
        long_name=said(variable, "long_name")[:200],
        units=said(variable, "units")[:200],
        # What stands in brackets is a comment.
        cell_methods=re.sub(r"\([^)]*\)?", "", said(variable, "cell_methods")[:200]),
        height=next((each.item(0) for each in levels.values() if not varies(each)), None),
        heights=next((column_of_heights(name) for name, each in levels.items() if varies(each)), ""),
        is_at_a_pressure=any(_PRESSURE.fullmatch(said(each, "units")) for each in beside),
        ancillary=tuple(said(variable, "ancillary_variables").split()),
    )
