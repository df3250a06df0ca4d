"""A register's cell of chances, as in "sound 55% / worn 40% / damaged 5%"."""

import re

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import unknown
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.text import key_of

#: Before the day of a cell that has one of its own.
AT = " @ "
_NUMBER = r"(?<![\d\-−])(?P<number>\d+(?:[.,]\d+)?|\.\d+) ?%"
_BETWEEN = r"[\s/;,|]*"
_SPELLINGS = (
    re.compile(rf"(?P<name>[^%]+?)[\s:=(]*{_NUMBER}\)?{_BETWEEN}"),
    re.compile(rf"{_NUMBER}(?P<name>[^%/;,|]+){_BETWEEN}"),
)
_MOST_OFF = 2
_LONGEST = 5000


def read_chances(component: Component, cell: str) -> Floats:
    """A condition that is left out has no chance. Anything wrong is a `ValueError`."""
    readings = (list(spelling.finditer(cell[:_LONGEST])) for spelling in _SPELLINGS)
    pairs = next((each for each in readings if "".join(pair[0] for pair in each) == cell), None)
    if pairs is None:
        raise ValueError(f'"{cell:.60}" is not as in "{component.conditions[0]} 60% / {component.conditions[-1]} 40%"')
    places = {key_of(name): at for at, name in enumerate(component.conditions)}
    chances = np.zeros(len(component.conditions))
    for pair in pairs:
        if (place := places.get(key_of(pair["name"]))) is None:
            raise ValueError(unknown(f"condition of {component.name}", pair["name"][:40], component.conditions))
        if chances[place]:
            raise ValueError(f"{component.name} has two chances of {component.conditions[place]}")
        chances[place] = float(pair["number"].replace(",", "."))
    if abs(chances.sum() - 100) > _MOST_OFF + 1e-9:
        raise ValueError(f"the chances of {component.name} sum to {chances.sum():g}%; they must sum to 100%")
    return chances / chances.sum()


def chances_text(component: Component, chances: Floats) -> str:
    return " / ".join(f"{name} {chance:.1%}" for name, chance in zip(component.conditions, chances, strict=True))
