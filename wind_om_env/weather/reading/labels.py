"""What a column holds, as far as its name, the header rows below it and the file's legend say."""

import re
from dataclasses import dataclass
from functools import cached_property

from wind_om_env.tables.table import Attributes, Table, is_date, is_number, words_of
from wind_om_env.weather.reading.units import (
    PRESSURE_LEVEL,
    height_in,
    speed_units_in,
    without_heights,
    without_speed_units,
)

_SPEED = re.compile(
    r"wind ?(?:speed|spd|vel|geschw|snelheid)|vind ?hast|\b(?:speed|ws|hws|wsp|wspd|spd|sknt|sped|ff|si|anem|anemometer"
    r"|sfc ?wind|velocity|vitesse|velocidade?|nopeus)\b|風速|风速"
)
_NOT_THE_MEAN_WIND = re.compile(
    r"gust|direction|richt|deviation|turbulen|vertical|shear|chill|rafale|böe|stoot|peak|daily|monthly"
    r"|dispersion|spread|percentile|anomal|abweichung|afwijking|[eé]cart|desvi|m[aá]xim|m[ií]nim|σ|\b[xyzw] wind"
    r"|radial|line of sight|(?:relative|apparent) wind|(?:doppler|platform) (?:speed|vel)|over ground"
    r"|availab|status|descriptor|kovin|puuska|最大|瞬間|風向|风向|品質|均質"
    r"|\b(?:gst|dir|wdir|wd|deg|degrees|max|min|hi|high|highest|fastest|sd|std|stdev|stddev|sigma"
    r"|ti|vert|var|variance|flag|qc|quality|code|source|uncert\w*|error|count|run|rotor|generator|shaft|rpm|ship|current|water"
    r"|sound|friction|stress|wave|lull|rms|los|p \d\d)\b"
)
#: These mark a statistic even where a name is run together, as in spd80mnmax and WSSD.
_STATISTIC = re.compile(
    r"(?:max|min|mx|pk|std|st ?dv|dev|sd|sig|gst)\b|\b(?:max|min(?!ut)|std|sd)"
    r"|gust|spread|deviation|variance|turbulen"
)
#: What the name of a mean speed may hold beside a word for speed, a height and a unit.
_HARMLESS = re.compile(
    r"\b(?:wind|horizontal|hor|avg|ave|av|average|mean|hourly|scalar|at|in|of|above|ground|agl|hub|height|sensor|ch"
    r"|channel|mast|met|boom|north|south|east|west|[nsew]{2,3}|[a-z]|\d+)\b"
)
_STANDARD_KINDS = {
    "wind_speed": "speed",
    **dict.fromkeys(("eastward_wind", "x_wind", "grid_eastward_wind"), "east"),
    **dict.fromkeys(("northward_wind", "y_wind", "grid_northward_wind"), "north"),
    "sea_surface_wave_significant_height": "waves",
}
_NOT_A_MEAN = re.compile(r"maximum|minimum|standard_deviation|variance|range")
_EAST = re.compile(r"\b(?:u|ugrd|uwnd|uwind|uas|eastward|zonal)\b")
_NORTH = re.compile(r"\b(?:v|vgrd|vwnd|vwind|vas|northward|meridional)\b")
_WAVES = re.compile(r"wave ?(?:height|ht)|height of combined|\b(?:wvht|hs|hsig|swh|v?hm 0)\b")
_NOT_ALL_WAVES = re.compile(r"^swell|^wind wave|\b(?:max|maximum|flag|qc|quality)\b")
_NAMES_A_UNIT = re.compile(r"\b(?:units?|unit code|uom)$")
#: windPRO ends a name with its valid range, as in "|L-1.00|U75.00".
_VALID_RANGE = re.compile(r"\|[LU]-?[\d.,]+")
#: A lidar on a nacelle gives the distance ahead, as in "at Hub Height at 208m".
_DISTANCE_AHEAD = re.compile(r"(?<=hub height) at \d+ ?m\b", re.I)
_MINUTES = re.compile(r"\d+[ _-]?min\w*", re.I)
_BARE_NUMBER = re.compile(r"(?:([^\W\d]+) )?\b(\d+)\b")
_BEFORE_A_HEIGHT = {"at", "wind", "w", "avg", "ave", "average", "mean", "height", "hub", "h", "z"}
#: A smaller number with no unit, as in speed_2, counts sensors.
_LOWEST_BARE_HEIGHT = 10
_HIGHEST = 1000


@dataclass(frozen=True)
class Label:
    #: "speed", "east", "north", "waves" or None.
    kind: str | None
    words: str
    units: frozenset[str]
    height: float | None
    #: Whether it is at a pressure level, which is no height.
    is_aloft: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it is just "wind speed", with at most a height."""
        return bool(re.fullmatch(r"wind ?speed(?: at| hub| hub height)?(?: \d+)?", self.words))

    @cached_property
    def unknown_words(self) -> frozenset[str]:
        """Those that might make it something other than the mean speed."""
        rest = self.words
        for known in (_SPEED, _EAST, _NORTH, _HARMLESS):
            rest = known.sub(" ", rest)
        return frozenset(rest.split())


def label_of(name: str, qualifiers: tuple[str, ...] = (), description: str = "") -> Label:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", _VALID_RANGE.sub("", name))
    given = [_DISTANCE_AHEAD.sub("", name), *(cell for cell in qualifiers if cell), description]
    parts = [PRESSURE_LEVEL.sub(" ", each) for each in given]
    units = next(filter(None, map(speed_units_in, parts)), set())
    stripped = [words_of(_MINUTES.sub(" ", without_heights(without_speed_units(part)))) for part in parts]
    header = " ".join(each for each, part in zip(stripped[:-1], parts, strict=False) if each and not is_number(part))
    words = " ".join(stripped)
    if "sknt" in name.lower():
        words += " speed"

    kind = None
    if _WAVES.search(words):
        kind = None if _NOT_ALL_WAVES.search(words) else "waves"
    elif not (_NOT_THE_MEAN_WIND.search(words) or _STATISTIC.search(stripped[0]) or _NAMES_A_UNIT.search(stripped[0])):
        east = _EAST.search(words)
        north = _NORTH.search(words)
        is_component = bool(east) != bool(north) and (
            units or "wind" in words or re.fullmatch(r"[\d ]*\w+[\d ]*", header)
        )
        if is_component and not (description and not re.search(r"wind|component", stripped[-1])):
            kind = "east" if east else "north"
        elif _SPEED.search(words) or (units and re.search(r"\b(?:wind|vent|viento)\b", words)):
            kind = "speed"
    return Label(kind, header, frozenset(units), _height(parts, stripped[0], qualifiers), parts != given)


def _height(parts: list[str], name_words: str, qualifiers: tuple[str, ...]) -> float | None:
    heights = [height_in(part) for part in parts]
    heights += [float(cell) for cell in qualifiers if is_number(cell) and re.fullmatch(r"\d+(\.\d+)?", cell)]
    bare = [match[2] for match in _BARE_NUMBER.finditer(name_words) if not match[1] or _may_precede_height(match[1])]
    heights += [float(number) for number in bare if len(bare) == 1 and int(number) >= _LOWEST_BARE_HEIGHT]
    return next((height for height in heights if height and height <= _HIGHEST), None)


def _may_precede_height(word: str) -> bool:
    """After any other word, as in WTG12, a number names a turbine or a channel."""
    return word in _BEFORE_A_HEIGHT or any(kind.search(word) for kind in (_SPEED, _EAST, _NORTH))


def column_label(table: Table, column: int) -> Label:
    name = table.names[column]
    if table.sample and is_date(table.sample[0][column]):
        return label_of("")
    if name in table.attributes:
        return _stated_label(name, table.attributes[name])
    return label_of(
        name, tuple(_with_its_unit(row[column], row[0]) for row in table.qualifiers), description_of(table, name)
    )


def _with_its_unit(cell: str, row_name: str) -> str:
    """A row of heights may give their unit once, in its first cell."""
    return f"{cell} ft" if is_number(cell) and re.search(r"\b(?:ft|feet)\b", row_name, re.I) else cell


def _stated_label(name: str, said: Attributes) -> Label:
    """The attributes decide. The names count only for what those leave unsaid."""
    named = label_of(name, () if is_number(said.units) else (said.units,), said.long_name)  # "1" is no height.
    kind = _STANDARD_KINDS.get(said.standard_name)
    # Some providers put a description there, such as eastward_wind_at_50_meters.
    if said.standard_name in ("", "unknown") or re.search(r"\d|[A-Z]", said.standard_name):
        kind = named.kind
    if _NOT_A_MEAN.search(said.cell_methods) or _STATISTIC.search(
        words_of(_MINUTES.sub(" ", f"{name} {said.long_name}"))
    ):
        kind = None
    return Label(
        kind,
        named.words,
        frozenset(speed_units_in(said.units)),
        said.height or named.height,
        said.is_at_a_pressure or named.is_aloft,
    )


def description_of(table: Table, name: str) -> str:
    """The rest of the legend's line that begins with a column's name, as in "FH = hourly mean wind speed"."""
    if not name or not table.legend:
        return ""
    # Only a code is explained without a colon or an equals sign: a title may begin with any ordinary word.
    is_code = re.search(r"\d", name) or (name.isupper() and len(name) > 1 and " " not in name)
    begins = re.compile(re.escape(name) + (r"[\s:=]+(.+)" if is_code else r"\s*[:=]\s*(.+)"), re.I)
    return next((match[1] for line in table.legend if (match := begins.match(line))), "")
