"""Wind files and power curves, as people download and save them.

`sources` opens a file, `layout` finds the table in it, `labels` says what a column holds, `times` and `numbers` read
the cells, and `wind` and `curve` put them together. Whatever is ambiguous raises a `WindFileError` that asks.
"""

from wind_om_env.weather.reading.curve import read_power_curve
from wind_om_env.weather.reading.wind import read_wind

__all__ = ["read_power_curve", "read_wind"]
