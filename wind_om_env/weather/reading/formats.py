"""Small recognisers for formats that leave something to convention. Each completes a table's header."""

import re

import numpy as np
import pandas as pd

from wind_om_env.arrays import Floats
from wind_om_env.tables.dates import FIRST_YEAR, LAST_YEAR, day_number
from wind_om_env.tables.table import Table
from wind_om_env.tables.times import DAY, HOUR

_HOURS_PER_YEAR = 8760
_EPW_WIND_SPEED = 21
_SRW_NAMES = re.compile(r"temp\w*|pres\w*|speed|dir\w*", re.I)
_DATE_PARTS = {"year": (FIRST_YEAR, LAST_YEAR), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}


def name_unnamed_columns(table: Table) -> None:
    """EnergyPlus weather files and some station archives have no header, and begin each row with its date."""
    is_epw = (
        any(line.upper().startswith("LOCATION") for line in table.legend[:1]) and len(table.names) > _EPW_WIND_SPEED
    )
    if is_epw:
        table.names[:] = [""] * len(table.names)
        table.qualifiers[:] = []
        table.names[_EPW_WIND_SPEED] = "wind speed at 10 m (m/s)"
    if not any(table.names[: len(_DATE_PARTS)]) and len(table.names) > len(_DATE_PARTS):
        ranges = enumerate(_DATE_PARTS.values())
        if all(cell.isdecimal() and low <= int(cell) <= high for at, (low, high) in ranges for cell in table.cells(at)):
            table.names[: len(_DATE_PARTS)] = _DATE_PARTS


def is_sam_resource(table: Table) -> bool:
    """SAM's .srw has names, units and heights, then one year of rows with no times."""
    usual = sum(bool(_SRW_NAMES.fullmatch(name)) for name in table.names)
    return bool(table.qualifiers) and len(table.sample) > 1 and usual > max(len(table.names) / 2, 1)


def lift_heights(table: Table) -> None:
    table.qualifiers.append(table.sample.pop(0))
    take = table.take
    table.take = lambda wanted: [column.iloc[1:].reset_index(drop=True) for column in take(wanted)]


def sam_times(table: Table, column: pd.Series) -> Floats:
    years = [field for line in table.legend[:3] for field in line.split()[1:] if re.fullmatch(r"(19|20)\d\d", field)]
    year = int(years[0]) if years else 2001
    per_hour = len(column) // _HOURS_PER_YEAR if len(column) % _HOURS_PER_YEAR == 0 else 1
    table.notes.append(f"it has no times, so its rows are taken as {per_hour} an hour from 1 January {year}, as in SAM")
    return day_number(year, 1, 1) * DAY + np.arange(len(column)) * (HOUR / per_hour)
