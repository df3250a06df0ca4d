"""Cells as numbers."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wind_om_env.arrays import Floats

_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
#: Marks for a missing value that could also be readings, in a small enough unit.
_NINES = (99, 99.9, 99.99, 999, 999.9)


def as_text(cells: pd.Series) -> pd.Series:
    text = pa.array(cells.astype("string[pyarrow]").fillna(""))
    if pc.all(pc.string_is_ascii(text)).as_py() is False:
        text = pc.utf8_normalize(text, "NFKC")  # Full-width digits become ordinary ones.
    return pd.Series(pd.arrays.ArrowStringArray(pc.utf8_trim(text, " \t\r\n'\x1a")), cells.index)


def as_numbers(cells: pd.Series) -> Floats:
    """NaN for whatever is not a number. The column as a whole decides whether a comma is decimal."""
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    else:
        values = _of_text(as_text(cells))
    return np.where(np.isfinite(values), values, np.nan)


def _of_text(text: pd.Series) -> Floats:
    with suppress(pa.ArrowInvalid):  # Most columns hold nothing but plain numbers.
        return pc.cast(pa.array(text), pa.float64()).to_numpy(zero_copy_only=False)
    text = text.str.replace("−", "-")
    if text.str.contains(",", regex=False).any():
        text = _without_commas(text)
    return text.where(text.str.fullmatch(_PLAIN)).astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)


def _without_commas(text: pd.Series) -> pd.Series:
    # Cells such as 5,25 show which mark is decimal; cells such as 9,999 follow them.
    commas, points = (text.str.contains(rf"[{mark}](?:\d{{1,2}}|\d{{4,}})$").sum() for mark in ",.")
    if commas == points:
        commas, points = (text.str.contains(mark, regex=False).sum() for mark in ",.")
    thousands = "." if commas >= points else ","
    grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[.,]\d+)?")
    return text.where(~grouped, text.str.replace(thousands, "", regex=False)).str.replace(",", ".", regex=False)


def readings(cells: pd.Series, unit: float, most: float, signed: bool = False) -> Floats:
    """Values in SI units, with NaN for missing marks and for whatever is impossible."""
    values = as_numbers(cells)
    if not pd.api.types.is_numeric_dtype(cells) and (unread := np.isnan(values)).any():
        values[unread] = np.where(as_text(cells[unread]).str.lower() == "calm", 0, np.nan)
    size = np.abs(values)
    for mark in _NINES:
        # A real reading of 99 has neighbours; a mark stands alone.
        marked = np.abs(size - mark) < 1e-4
        if marked.any() and marked.sum() >= np.count_nonzero((np.abs(size - mark) < mark / 10) & ~marked):
            values[marked] = np.nan
    with np.errstate(over="ignore"):
        values = values * unit
    return np.where((np.abs(values) <= most) & (signed | (values >= 0)), values, np.nan)
