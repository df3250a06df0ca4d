"""Status columns, and the readings that they mark as bad."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from wind_om_env.arrays import Flags
from wind_om_env.tables.numbers import as_numbers, as_text
from wind_om_env.tables.table import Table, is_number, words_of
from wind_om_env.weather.reading.choice import Wind
from wind_om_env.weather.reading.labels import column_label

_FLAG = re.compile(
    r"\b(?:status|flags?|qc|qa|qf|quality|qualite|kvalitet|valid|validity|invalid|icing|iced)\b|品質情報"
)
#: Words that a flag's name may have beside those of its column.
_FILLER = {"data", "sample", "time", "stamp", "code", "is", "sensor", "record", "wind", "speed", "ws", "anemometer"}
_FILLER |= {"station", "height", "m", "at", "factor"}
#: In per cent. A sodar gives noise at a lower quality.
_LEAST_QUALITY = 80
_OF_THE_INSTRUMENT = re.compile(
    r"\b(?:modem|gps|gsm|battery|comms?|communication|network|wiper|heater|fan|storage|disk)\b"
)
_UNTESTED = re.compile(r"\bnot (?:evaluated|checked|tested|performed|applied|used|assessed)\b")
_GOOD = re.compile(r"\b(?:ok|good|valid|normal|pass\w*|approved|checked|verified)\b")
_BAD = re.compile(
    r"\b(?:bad|invalid|not|fail\w*|fault\w*|err\w*|suspect|doubtful|ice|iced|icing|frozen|stuck|disabled|rejected"
    r"|excluded|missing|questionable|calibrat\w*|maintenance|offline|out of range|spike)\b"
)
_YES, _NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
_LEGEND = re.compile(r"(?:^|[,;:(] ?)(-?\d{1,3}) ?[ =:-] ?([a-z][a-z ]*)")


def flag_columns(table: Table, wind: Wind, others: Collection[int]) -> list[int]:
    """Those that are named after the wind column, or after no column at all."""
    own = {word for column in wind.columns for word in words_of(table.names[column]).split()}
    names = [words_of(name) for name in table.names]
    # Beside a turbine's power, a bare status is the turbine's, and says nothing of the wind.
    is_scada = any(re.search(r"\b(?:power|kw|p avg)\b", name) for name in names)

    described = [table.attributes[table.names[at]] for at in wind.columns if table.names[at] in table.attributes]

    def applies(column: int) -> bool:
        if any(table.names[column] in said.ancillary for said in described):
            return not all(map(is_number, table.cells(column))) or bool(_FLAG.search(names[column]))
        header = words_of(" ".join(row[column] for row in (table.names, *table.qualifiers)))
        rest = set(_FLAG.sub(" ", header).split())
        if not _FLAG.search(header) or not rest <= own | _FILLER or (is_scada and header in ("status", "status code")):
            return False
        return column_label(table, column).height in (None, wind.label.height)

    return [column for column in range(len(names)) if column not in others and applies(column)]


def marked_bad(table: Table, column: int, cells: pd.Series, measured: Flags, assumptions: list[str]) -> Flags:
    """Codes differ by provider. One that neither its spelling nor the legend explains is good if it is usual."""
    name, values = words_of(table.names[column]), as_numbers(cells)
    is_share = any("%" in row[column] for row in (table.names, *table.qualifiers))
    if "quality" in name and (
        is_share or (len(np.unique(values[values <= 100])) > 12 and 90 <= np.nanmax(values) <= 100)
    ):
        assumptions.append(
            f'"{table.title(column)}" is in per cent, and readings below {_LEAST_QUALITY} are taken as bad'
        )
        return (values < _LEAST_QUALITY) & measured
    rows, spellings = pd.factorize(as_text(cells).str.lower().str.replace(r"\.0+$", "", regex=True))
    codes, counts = spellings.tolist(), np.bincount(rows[measured], minlength=len(spellings))
    explained = {code: text for line in table.legend for code, text in _LEGEND.findall(line[:300].lower())}
    bad = [_is_bad(explained.get(code, code) if _is_verdict(explained.get(code)) else code, name) for code in codes]
    if unknown := [index for index, verdict in enumerate(bad) if verdict is None and counts[index]]:
        usual = int(counts.argmax())
        strays = [index for index in unknown if index != usual]
        shown = ", ".join(sorted(f"{codes[index]:.12}" for index in strays)[:6])
        if strays and counts[usual] > counts.sum() / 2 and not bad[usual]:
            bad = [verdict or index in strays for index, verdict in enumerate(bad)]
            assumptions.append(
                f'"{table.title(column)}" is mostly {codes[usual] or "blank":.12}, so its other codes ({shown}) are '
                "taken to mark bad readings; remove that column to keep them"
            )
        elif strays:
            assumptions.append(f'"{table.title(column)}" has codes ({shown}) that are not explained, and are ignored')
    return np.array(bad, bool)[rows] & measured


def _is_verdict(text: str | None) -> bool:
    return bool(text and (_GOOD.search(text) or _BAD.search(text)))


def _is_bad(code: str, name: str) -> bool | None:
    said = [
        part
        for part in re.split(r"[,;|]", _UNTESTED.sub("", code).replace("_", " "))
        if not _OF_THE_INSTRUMENT.search(part)
    ]
    if any(map(_is_verdict, said)):
        return any(map(_BAD.search, said))
    if code in _YES | _NO and _is_verdict(name):
        return (code in _YES) == bool(_BAD.search(name))
    # A word that gives no verdict says nothing of the reading. A bare code may.
    return False if code in ("", "na", "nan") or re.search(r"[^\W\d]{3}", code) else None
