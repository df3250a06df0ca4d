"""Wind files and power curves, as people download and save them.

`labels` says what a column of a table holds, `choice` picks among the columns, and `wind` and `curve` read them.
Whatever is ambiguous raises a `WindFileError` that asks.
"""

from wind_om_env.weather.reading.curve import read_power_curve
from wind_om_env.weather.reading.wind import read_wind

__all__ = ["read_power_curve", "read_wind"]
