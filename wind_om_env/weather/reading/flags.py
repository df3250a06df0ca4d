"""Status columns, and the readings that they mark as bad."""

import re
from collections import Counter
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
_AVAILABILITY = re.compile(r"\bavail(?:ability|able)?\b")
_MARK = re.compile(f"{_FLAG.pattern}|{_AVAILABILITY.pattern}")
#: Words that a flag's name may have beside those of its column.
_FILLER = {"data", "sample", "time", "stamp", "code", "is", "sensor", "record", "wind", "speed", "ws", "anemometer"}
_FILLER |= {"station", "height", "m", "at", "factor", "percent", "pct", "lidar", "sodar", "avg"}
#: In per cent. A sodar gives noise at a lower quality.
_LEAST_QUALITY = 80
_FULL = 99
_OF_THE_INSTRUMENT = re.compile(
    r"\b(?:modem|gps|gsm|battery|comms?|communication|network|wiper|heater|fan|storage|disk)\b"
)
_UNTESTED = re.compile(
    r"\bnot (?:evaluated|checked|tested|performed|applied|used|assessed)\b|\bno (?:qc|quality control)"
)
#: In "valid min" the word names a limit, and gives no verdict.
_GOOD = re.compile(
    r"\b(?:ok|good|valid(?! (?:min|max|delta|limit|range))|(?:in|within|inside)(?: the)? valid|normal|nominal"
    r"|operational|reliable|pass\w*|approved|checked|verified)\b"
)
_BAD = re.compile(
    r"\b(?:bad|invalid|fail\w*|fault\w*|err\w*|suspect|suspicious|doubtful|ice|iced|icing|frozen|stuck|disabled|rejected"
    r"|excluded|missing|nonfunctional|questionable|calibrat\w*|maintenance|offline"
    r"|(?:out of|outside)(?: \w+)? range|(?:range|limit) exceeded|spike|flagged|poor|unreliable|outlier"
    r"|(?:below|above|beyond|under|over|exceed\w*|than)(?: the)? valid|(?:below|under|less than)(?: \w+)? min\w*"
    r"|(?:above|over|exceed\w*|greater than)(?: \w+)? max\w*"
    r"|no (?:data|signal)|low (?:snr|cnr|signal|quality))\b"
)
_DENIAL = re.compile(r"\b(?:not?|non|without)\b(?! (?:data|signal)\b)")
_YES = {"1", "true", "yes", "y"}
_NO = {"0", "false", "no", "n"}
_BLANK = {"", "na", "nan", "none"}
_WORD = re.compile(r"[^\W\d]{3}")
#: In a CSV file the legend's own commas are lost with the separators.
_LEGEND = re.compile(r"(?:^|[,;:(] ?|(?<= )(?=-?\d{1,3} ?[=:]))(-?\d{1,3}) ?[ =:-] ?([a-z][a-z ]*)")


def flag_columns(table: Table, wind: Wind, others: Collection[int]) -> list[int]:
    """Those that are named after the wind column, or after no column at all."""
    own = {word for column in wind.columns for word in words_of(table.names[column]).split()}
    names = [words_of(name) for name in table.names]
    # Beside a turbine's power, a bare status is the turbine's, and says nothing of the wind.
    is_scada = any(re.search(r"\b(?:power|kw|p avg)\b", name) for name in names)

    described = [table.attributes[table.names[at]] for at in wind.columns if table.names[at] in table.attributes]
    standards = {name: said.standard_name for name, said in table.attributes.items()}
    # A flag may name its quantity in place of a link, which is clear where only one series is of that quantity.
    quantities = Counter(standards.values())
    sole_flags = {f"{said.standard_name} status_flag" for said in described if quantities[said.standard_name] == 1}

    # A lidar prints a speed even where it has measured next to none. Its availability may end as the speed's name does.
    availabilities = {re.sub(r"^\w+", "avail", names[at]) for at in wind.columns}

    def applies(column: int) -> bool:
        if names[column] in availabilities and not is_scada:
            return True
        standard = standards.get(table.names[column], "")
        if standard in sole_flags or any(table.names[column] in said.ancillary for said in described):
            is_spelled = not all(map(is_number, table.cells(column)))
            return is_spelled or bool(_MARK.search(f"{names[column]} {words_of(standard)}"))
        header = words_of(" ".join(row[column] for row in (table.names, *table.qualifiers)))
        rest = set(_MARK.sub(" ", header).split())
        is_the_turbines = is_scada and (header in ("status", "status code") or _AVAILABILITY.fullmatch(header))
        if not _MARK.search(header) or not rest <= own | _FILLER or is_the_turbines:
            return False
        return column_label(table, column).height in (None, wind.label.height)

    return [column for column in range(len(names)) if column not in others and applies(column)]


def unused_shares(table: Table, wind: Wind, used: Collection[int]) -> list[str]:
    """A warning for each column at the wind's height that has the shape of an availability, whatever its name."""
    warnings = []
    for column, name in enumerate(table.names):
        said = table.attributes.get(name)
        is_share = said.units in ("%", "percent") if said else _is_in_per_cent(table, column)
        has_height = said or wind.label.height
        if column in used or not (is_share and has_height) or column_label(table, column).height != wind.label.height:
            continue
        values = as_numbers(table.take([column])[0])
        low = int((values < _LEAST_QUALITY).sum())
        if low and 2 * (values >= _FULL).sum() > np.isfinite(values).sum():
            warnings.append(
                f'"{table.title(column)}" is mostly full, but below {_LEAST_QUALITY} per cent in {low:,} rows, which '
                'are kept; if it tells how much was measured, name it "availability" with its height'
            )
    return warnings


def _is_in_per_cent(table: Table, column: int) -> bool:
    return any("%" in row[column] for row in (table.names, *table.qualifiers))


def marked_bad(table: Table, column: int, cells: pd.Series, measured: Flags, assumptions: list[str]) -> Flags:
    """Codes differ by provider. One that neither its spelling nor the legend explains is good if it is usual."""
    name = words_of(table.names[column])
    values = as_numbers(cells)
    is_share = _is_in_per_cent(table, column)
    is_availability = _AVAILABILITY.search(name) and np.isfinite(values).any()
    if is_availability and not is_share and np.nanmax(values) <= 1:
        values = 100 * values
    if is_availability or (
        "quality" in name
        and (is_share or (len(np.unique(values[values <= 100])) > 12 and 90 <= np.nanmax(values) <= 100))
    ):
        assumptions.append(
            f'"{table.title(column)}" is a share, and readings below {_LEAST_QUALITY} per cent are taken as bad'
        )
        return (values < _LEAST_QUALITY) & measured
    rows, spellings = pd.factorize(as_text(cells).str.lower().str.replace(r"\.0+$", "", regex=True))
    codes = spellings.tolist()
    counts = np.bincount(rows[measured], minlength=len(spellings))
    legend = (entry for line in table.legend for entry in _LEGEND.findall(line[:300].lower()))
    explained = {code: text for code, text in legend if _is_verdict(text) or _UNTESTED.search(text)}
    bad = [_is_bad(explained.get(code, code), name) for code in codes]
    if table.attributes and any(_is_good(code) for code in codes):  # Where one meaning says good, the others do not.
        bad = [_is_unclear(code) or verdict for verdict, code in zip(bad, codes, strict=True)]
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
    # The usual word is taken for the good one, unless a file's raised bits stand beside rows that have none.
    most = counts.sum() if table.attributes and "" in codes else counts.max()
    if unclear := [at for at, code in enumerate(codes) if 0 < counts[at] < most and _is_unclear(code) and not bad[at]]:
        shown = ", ".join(sorted(f'"{codes[index]:.30}"' for index in unclear)[:6])
        assumptions.append(
            f'"{table.title(column)}" says {shown} in {counts[unclear].sum():,} rows, which is not known to mean a bad '
            "reading, so they are kept"
        )
    return np.array(bad, bool)[rows] & measured


def _is_verdict(text: str) -> bool:
    return bool(_GOOD.search(text) or _BAD.search(text))


def _is_good(code: str) -> bool:
    return any(_GOOD.search(each) and not _condemns(each) for each in _remarks(code))


def _remarks(code: str) -> list[str]:
    """What a status says, apart from tests that were not run and the state of the instrument's other parts."""
    parts = re.split(r"[,;|]", re.sub("[-_]", " ", code))
    return [part for part in parts if not (_OF_THE_INSTRUMENT.search(part) or _UNTESTED.search(part))]


def _condemns(remark: str) -> bool:
    """A denial turns round a verdict that follows it, as in "no error" and "not valid"."""
    plain, *denied = _DENIAL.split(remark, maxsplit=1)
    return bool(_BAD.search(plain)) or any(_GOOD.search(each) and not _BAD.search(each) for each in denied)


def _is_unclear(code: str) -> bool:
    remarks = _remarks(code)
    return code not in _BLANK | _YES | _NO and any(map(_WORD.search, remarks)) and not any(map(_is_verdict, remarks))


def _is_bad(code: str, name: str) -> bool | None:
    if any(map(_is_verdict, remarks := _remarks(code))):
        return any(map(_condemns, remarks))
    if code in _YES | _NO and _is_verdict(name):
        return (code in _YES) == _condemns(name)
    # A word that gives no verdict says nothing of the reading. A bare code may.
    return False if code in _BLANK or _WORD.search(code) else None
