"""Providers whose files leave something unsaid. Each is known by its columns, and adds to the table's legend."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from wind_om_env.tables.numbers import as_text
from wind_om_env.tables.table import Table


class _Provider(NamedTuple):
    name: str
    #: Columns that its files all have.
    marks: str
    #: Its column of wind speeds, and their unit.
    speed: str
    unit: str
    stamps_end: bool = False


_FIXED_UNITS = (
    _Provider("Environment Canada", "climate_identifier", "wind_speed", "km/h"),
    _Provider("Deutscher Wetterdienst", "mess_datum", "f", "m/s", stamps_end=True),
    _Provider("Deutscher Wetterdienst", "mess_datum", "ff_10", "m/s"),
    _Provider("Météo-France", "num_poste", "ff", "m/s"),
    _Provider("Meteostat", "wpgt wdir", "wspd", "km/h"),
    _Provider("SAM", "tdry wdir", "wspd", "m/s"),
    _Provider("NOAA ISD", "date", "wnd", "0.1 m/s"),
)
#: These give the unit that was chosen at the download, and do not say which. Any one of the columns marks them.
_CHOSEN_UNITS = {
    "Visual Crossing": "feelslike precipprob sealevelpressure severerisk",
    "Open-Meteo": "temperature_2m relative_humidity_2m wind_gusts_10m windgusts_10m weather_code",
    "OpenWeather": "feels_like wind_deg",
    "Bright Sky": "wind_gust_speed fallback_source_ids",
    "Dark Sky": "windbearing apparenttemperature",
    "Environment Canada": "stn_id local_date",
}
#: Direction, its quality, kind, speed, its quality. Qualities 2, 3, 6 and 7 mean suspect or erroneous.
_ISD_WIND = r"^\d{3},\w,\w,(\d{4}),[^2367]$"
_VORTEX_HUB = re.compile(r"Hub-Height ?= ?(\d+(?:\.\d+)?)")
_BADC_NAME = re.compile(r"long_name (\S+) (.+)")


def explain(table: Table) -> None:
    """Write into the legend what the provider's documentation says."""
    columns = {name.lower(): column for column, name in enumerate(table.names)}
    for provider in _FIXED_UNITS:
        if {provider.speed, *provider.marks.split()} <= columns.keys():
            column = columns[provider.speed]
            if provider.speed == "wnd" and not _unpack_isd(table, column):
                continue
            if provider.stamps_end:
                table.legend.append("Stamps mark the end of each interval")
            if not any(row[column] for row in table.qualifiers):
                table.legend.append(f"{table.names[column]} = wind speed ({provider.unit})")
                table.notes.append(f"its columns are those of {provider.name}, whose wind is in {provider.unit}")
    _explain_windcube(table)
    if "m(m/s)" in columns and (hub := _VORTEX_HUB.search(" ".join(table.legend))):
        table.legend.append(f"{table.names[columns['m(m/s)']]} = wind speed at {hub[1]} m")
    table.legend[:] = [_BADC_NAME.sub(r"\1 = \2", line) for line in table.legend]


def _explain_windcube(table: Table) -> None:
    """Its first model numbers the heights, which a line above the table lists."""
    line = next((each for each in table.legend if re.match(r"altitudes ?\(m\) ?=", each, re.I)), None)
    if line is not None and "Vhm1" in table.names:
        for number, height in enumerate(re.findall(r"\d+(?:\.\d+)?", line), start=1):
            table.legend.append(f"Vhm{number} = wind speed at {height} m (m/s)")
        table.legend.append("Stamps mark the end of each interval")


def provider_of_unsaid_unit(table: Table) -> str | None:
    if table.names[:2] == ["name", "datetime"]:
        return "Visual Crossing"
    names = {name.lower().rpartition(".")[2] for name in table.names}
    return next((provider for provider, marks in _CHOSEN_UNITS.items() if names & set(marks.split())), None)


def _unpack_isd(table: Table, column: int) -> bool:
    if not any(re.match(_ISD_WIND, cell) for cell in table.cells(column)):
        return False
    take = table.take

    def unpacking(wanted: Sequence[int]) -> list[pd.Series]:
        return [
            as_text(cells).str.extract(_ISD_WIND, expand=False) if each == column else cells
            for each, cells in zip(wanted, take(wanted), strict=True)
        ]

    table.take = unpacking
    return True
