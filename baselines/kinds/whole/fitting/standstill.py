"""The time in which a turbine stood for other components. No part wears then."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from wind_om_env.arrays import Floats, Ints

#: The turbines' days are laid on one line, so far apart.
_DAYS_APART = 2.0**22


class Standstill(NamedTuple):
    #: Each stop's start and end on that line, and all the days that were stood until then.
    places: Floats
    days: Floats

    @classmethod
    def of(cls, stops: pd.DataFrame) -> Self:
        """Of those whose `end` is known. Where they overlap, a day counts once."""
        stops = stops[stops["end"] > stops["start"]].sort_values(["turbine", "start"])
        starts, ends = (
            np.append(-_DAYS_APART, _DAYS_APART * stops["turbine"] + stops[key]) for key in ("start", "end")
        )
        ends = np.maximum.accumulate(ends)
        starts[1:] = np.maximum(starts[1:], ends[:-1])
        days = np.cumsum(ends - starts)
        return cls(np.column_stack([starts, ends]).ravel(), np.column_stack([days - (ends - starts), days]).ravel())

    def weeks_run(self, turbines: Ints, since: Floats | float, until: Floats) -> Floats:
        earlier, later = (np.interp(_DAYS_APART * turbines + each, *self) for each in (since, until))
        return (until - since - (later - earlier)) / 7
