"""Power curves that are no table of speed and power. Each recogniser gives its turbines' points, in m/s and kW."""

import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from wind_om_env.arrays import Floats
from wind_om_env.errors import WindFileError
from wind_om_env.tables.delimited import Text
from wind_om_env.tables.header import find_header
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.sheet import Sheet, as_damage
from wind_om_env.tables.table import is_number, words_of
from wind_om_env.weather.power import CUT_OUT

#: For XML, YAML and the table of turbines, which are parsed whole. Real ones are far smaller.
MAX_DOCUMENT_BYTES = 2_000_000
STANDARD_AIR_DENSITY = 1.225
#: In m/s: the width that a step in the power is given.
STEP = 0.001
_HEADER_WITHIN = 20
_FLORIS = re.compile(r"(?:^|[\r\n]) *power_thrust_table *:")
_ATLITE = re.compile(r"(?:^|[\r\n]) *POW *:")
#: A title, then the diameter, a code, the cut-out, the cut-in and the power at 1, 2 … 30 m/s, each on its own line.
_POW_POINTS = 30
_POW = re.compile(rf'[^\r\n]*(?:[\r\n]+ *"?[\d.,]+"? *(?=[\r\n]|$)){{{4 + _POW_POINTS}}}')
_MOST_MEGAWATTS = 50
#: A power coefficient is the share of the wind's power that the rotor takes.
_HIGHEST_COEFFICIENT = 1.0

#: A row of speed and power for each point, by the turbine's name.
Curves = dict[str, Floats]


def special_curves(sheet: Sheet) -> Curves | None:
    start = sheet.text.content[:20_000].decode(sheet.text.encoding, "replace") if sheet.text else ""
    if sheet.text and "<WindTurbineGenerator" in start:
        return _wasp(_document(sheet.text))
    if sheet.text and _FLORIS.search(start):
        return _floris(_document(sheet.text))
    if sheet.text and "PowerCurveLevel" in start:
        return _pcwg(_document(sheet.text))
    if sheet.text and _ATLITE.search(start):
        return _atlite(_document(sheet.text))
    if sheet.text and _POW.match(start):
        return _pow(_document(sheet.text))
    head = [[cell.strip() for cell in row] for row in islice(sheet.rows(), _HEADER_WITHIN)]
    header = find_header(enumerate(head), lambda cell: words_of(cell) == "turbine type")
    if header and header.known and sum(map(is_number, head[header.place])) > max(header.width / 2, 2):
        if sheet.text:
            _document(sheet.text)
        return _oedb(sheet, header.place, [words_of(cell) for cell in head[header.place]].index("turbine type"))
    return None


def _document(text: Text) -> str:
    if len(text.content) > MAX_DOCUMENT_BYTES:
        raise WindFileError(f"is over the limit of {MAX_DOCUMENT_BYTES // 10**6} MB for a file of turbines")
    return text.content.decode(text.encoding, "replace")


def _numbers(cells: list[object], what: str) -> Floats:
    values = as_numbers(pd.Series([cell if isinstance(cell, str) else "" for cell in cells], dtype="string[pyarrow]"))
    if np.isnan(values).any():
        raise WindFileError(f'its {what} "{cells[np.isnan(values).argmax()]!s:.40}" is not a number')
    return values


def _wasp(document: str) -> Curves:
    """WAsP's .wtg has a table in W for each air density and mode of running."""
    from defusedxml import ElementTree

    with as_damage("XML"):
        root = ElementTree.fromstring(document.lstrip())
    tables = [table for table in root.iter("PerformanceTable") if table.find(".//DataPoint") is not None]
    if not tables:
        raise WindFileError("is a WAsP turbine with no PerformanceTable of DataPoints")
    densities = _numbers([table.get("AirDensity", str(STANDARD_AIR_DENSITY)) for table in tables], "air density")
    distances = np.abs(densities - STANDARD_AIR_DENSITY)
    curves = {}
    for index in np.flatnonzero(distances == distances.min()):
        speeds, watts = (
            _numbers([point.get(name) for point in tables[index].iter("DataPoint")], name)
            for name in ("WindSpeed", "PowerOutput")
        )
        stops = [each.get("HighSpeedCutOut", str(CUT_OUT)) for each in tables[index].iter("StartStopStrategy")]
        curves[f"table {index + 1}"] = _cut_out(
            speeds, watts / 1000, _numbers([*stops], "cut-out").min(initial=CUT_OUT)
        )
    return curves


def _cut_out(speeds: Floats, kilowatts: Floats, speed: float) -> Floats:
    points = np.column_stack([speeds, kilowatts])
    if speed >= CUT_OUT:
        return points
    last = np.interp(speed, *np.unique(points, axis=0).T)
    return np.vstack([points[speeds < speed], (speed, last), (speed + STEP, 0)])


def _pcwg(document: str) -> Curves:
    """The Power Curve Working Group's XML, with or without a prefix on its tags."""
    from defusedxml import ElementTree

    with as_damage("XML"):
        elements = list(ElementTree.fromstring(document.lstrip()).iter())
    levels = [
        {child.tag.rpartition("}")[2]: child.text for child in each}
        for each in elements
        if each.tag.rpartition("}")[2] == "PowerCurveLevel"
    ]
    speeds, powers = (
        _numbers([(level.get(f"PowerCurveLevel{key}") or "") for level in levels], key)
        for key in ("WindSpeed", "Power")
    )
    # As in the working group's own tool, the last level with power is the cut-out.
    return {
        "": _cut_out(speeds, powers, speeds[powers > 0].max())
        if (powers > 0).any()
        else np.column_stack([speeds, powers])
    }


def _pow(document: str) -> Curves:
    """The WindPower program's .pow, in kW."""
    _, *lines = (line.strip().strip('"') for line in document.splitlines() if line.strip())
    _, _, cut_out, _, *powers = _numbers([*lines[: 4 + _POW_POINTS]], "line")
    if not 10 <= cut_out <= 50 or (len(lines) > 4 + _POW_POINTS and is_number(lines[4 + _POW_POINTS])):
        raise WindFileError(
            "is a single column of numbers, but not a .pow file of the WindPower program; give the speeds too"
        )
    return {"": _cut_out(np.arange(1.0, _POW_POINTS + 1), np.array(powers), cut_out)}


def _yaml(document: str) -> Any:
    import yaml

    try:
        return yaml.load(
            document, yaml.BaseLoader
        )  # This loader builds only text, lists and tables, and follows no tag.
    except (yaml.YAMLError, RecursionError) as error:
        raise WindFileError(f"is a damaged YAML file: {' '.join(str(error).split()):.200}") from None


def _atlite(document: str) -> Curves:
    """In m/s and MW. The turbine stops at the last speed."""
    keys = _yaml(document)
    lists = [keys.get(key) if isinstance(keys, dict) else None for key in ("V", "POW")]
    if not all(
        isinstance(each, list) and each and all(isinstance(cell, str) for cell in each) for each in lists
    ) or len(keys["V"]) != len(keys["POW"]):
        raise WindFileError("an atlite turbine needs lists of numbers V and POW, as long")
    speeds = _numbers(keys["V"], "V")
    megawatts = _numbers(keys["POW"], "POW")
    if megawatts.max() > _MOST_MEGAWATTS:
        raise WindFileError(f"its POW reaches {megawatts.max():g}, but atlite's is in MW; convert it")
    is_running_at_last = megawatts[speeds == speeds.max()].min() > 0
    return {"": _cut_out(speeds, 1000 * megawatts, speeds.max() if is_running_at_last else CUT_OUT)}


def _floris(document: str) -> Curves:
    try:
        table = _yaml(document)["power_thrust_table"]
        speeds = table["wind_speed"]
        powers = table["power"]
    except (KeyError, TypeError):
        speeds = powers = None
    if not (isinstance(speeds, list) and isinstance(powers, list) and len(speeds) == len(powers)):
        raise WindFileError("a FLORIS turbine needs a power_thrust_table with lists of power and wind_speed, as long")
    if any(isinstance(each, list | dict) for each in (*speeds, *powers)):
        raise WindFileError("its power and wind_speed must be lists of numbers")
    points = np.column_stack([_numbers(speeds, "wind_speed"), _numbers(powers, "power")])
    if len(points) and 0 < points[:, 1].max() <= _HIGHEST_COEFFICIENT:
        raise WindFileError("its power is a coefficient, as before FLORIS 4; convert the file to version 4, in kW")
    return {"": points}


def _oedb(sheet: Sheet, place: int, name_column: int) -> Curves:
    """The Open Energy Database's table has the speeds as its header, and a row of W for each turbine."""
    header, *rows = (
        [cell.strip() for cell in row] for row in islice(sheet.rows(), place, None) if "".join(row).strip()
    )
    width = max(at for at, cell in enumerate(header) if cell) + 1
    speeds = _numbers([*header[name_column + 1 : width]], "speed")
    curves = Curves()
    for row in rows:
        if row == header:
            continue
        name = "".join(row[name_column : name_column + 1])
        cells = row[name_column + 1 : width]
        if len(row) < width and not any(cells):
            continue  # A remark.
        if any(row[width:]) or (sheet.text and len(row) < width):
            raise WindFileError(f'the row of "{name:.60}" does not have the header\'s {width} cells')
        given = [at for at, cell in enumerate(cells) if cell]
        watts = _numbers([cells[at] for at in given], f'power of "{name:.60}"')
        if len(watts) and 0 < watts.max() <= _HIGHEST_COEFFICIENT:
            raise WindFileError("it holds power coefficients; give the table of power curves, in W")
        curves[name] = np.vstack([curves.get(name, np.empty((0, 2))), np.column_stack([speeds[given], watts / 1000])])
    if not curves:
        raise WindFileError("has no rows")
    return curves
