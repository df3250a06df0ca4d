"""Units and heights, as headers spell them."""

import re

from wind_om_env.errors import WindFileError

FOOT = 0.3048
_SECOND = r"s(?:ec(?:ond)?)?"
_HOUR = r"h(?:r|our)?"


def _per(length: str, time: str) -> str:
    """As in m/s and m per s, and in the CF conventions' m s-1, m.s^-1 and m s**-1."""
    return rf"(?:{length})(?:(?: ?/ ?|[ _]per[ _]){time}|[ .·*]?{time}(?:\^|\*\*)?(?:-1|⁻¹))"


_BASE_UNITS = {
    "km/h": (1 / 3.6, _per("km|kilomet(?:er|re)s?", _HOUR) + r"|km ?[/_ ] ?(?:h|hr|hour|u)|km[ .]?hr?|kmph|kph"),
    "mph": (0.44704, _per("mi(?:les?)?", _HOUR) + "|mph|mp/h"),
    "knots": (1852 / 3600, r"knots?|knoten|kts?|kn|sknt"),
    "ft/s": (FOOT, _per("ft|feet|foot", _SECOND) + "|fps"),
    "cm/s": (0.01, _per("cm|centimet(?:er|re)s?", _SECOND)),
    "m/s": (1.0, _per("m|met(?:er|re)s?", f"(?:{_SECOND}|sekund)") + r"|(?<!\d)m_?s|mps"),
}
#: Metres per second in one of each unit.
SPEED_UNITS = {name: size for name, (size, _) in _BASE_UNITS.items()}
SPEED_UNITS |= {f"0.1 {name}": size / 10 for name, size in SPEED_UNITS.items()}

_TENTHS_BEFORE = r"(?:(?<![\d.])0[.,]1|1/10|tenths?(?:[ _]of)?(?:[ _]a)?)[ _*]*"
_TENTHS_AFTER = r" ?[*x×] ?10(?!\d)|[ _,]*(?:in )?tenths"
_SPELLINGS = "|".join(f"(?P<unit{index}>{pattern})" for index, (_, pattern) in enumerate(_BASE_UNITS.values()))
_UNIT = re.compile(
    rf"(?P<before>{_TENTHS_BEFORE})?(?<![a-z])(?:{_SPELLINGS})(?P<after>{_TENTHS_AFTER})?(?![a-z²^])", re.I
)
_SCALED = re.compile(r"(?<![\d.])0[.,]0+1 ?$|\de-?\d+ ?$|1/100 ?$|hundredths")
_LENGTH = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)[ _-]?(m|meters?|metres?|ft|feet|foot)(?![a-z])", re.I)
PRESSURE_LEVEL = re.compile(r"\d+(?:\.\d+)?[ _-]?(?:[hk] ?pa|pa|mb|mbar|millibars?)(?![a-z])", re.I)


def speed_units_in(text: str) -> set[str]:
    found = set()
    for match in _UNIT.finditer(text):
        name = next(name for index, name in enumerate(_BASE_UNITS) if match[f"unit{index}"])
        if not _SCALED.search(text[: match.start()]):
            found.add(f"0.1 {name}" if match["before"] or match["after"] else name)
    return found


def without_speed_units(text: str) -> str:
    return _UNIT.sub(" ", text)


def chosen_unit(text: str) -> str:
    """The unit that a user means by an option."""
    text = "0.1 m/s" if text.strip().lower() in ("tenths", "dm/s") else text.strip()
    if not _UNIT.fullmatch(text):
        raise WindFileError(f"unknown unit {text!r}; choose from m/s, km/h, mph, knots, ft/s and '0.1 m/s'")
    return speed_units_in(text).pop()


def height_in(text: str) -> float | None:
    """A length with its unit, in metres."""
    match = _LENGTH.search(without_speed_units(text))
    if match is None:
        return None
    return round(float(match[1].replace(",", ".")) * (FOOT if match[2].lower().startswith("f") else 1), 2)


def without_heights(text: str) -> str:
    return _LENGTH.sub(" ", text)
