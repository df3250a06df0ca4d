"""Reading hourly wind against pandas alone, which is told the format, and the growth with the rows."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import best_seconds

from wind_om_env import read_wind

# In a process of its own, since Arrow's memory is not Python's. The peak is Linux's, which a child does not inherit.
GROWTH = """
import re, sys, pathlib, wind_om_env
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
wind_om_env.read_wind(sys.argv[1])
before = peak()
wind_om_env.read_wind(sys.argv[2])
print((peak() - before) / 1024)
"""


def wind_file(folder: str, hours: int) -> Path:
    path, times = Path(folder, f"{hours}.csv"), pd.date_range("1820", periods=hours, freq="h")
    pd.DataFrame({"speed (m/s)": np.random.default_rng(0).weibull(2, hours).round(2) * 8}, times).to_csv(path)
    return path


with tempfile.TemporaryDirectory() as folder:
    tiny, short, long = (wind_file(folder, hours) for hours in (100, 44 * 8766, 440 * 8766))
    plain = partial(pd.read_csv, short, index_col=0, parse_dates=True)
    peer, ours, tenfold = best_seconds(plain, partial(read_wind, short), partial(read_wind, long), rounds=2)
    print(f"44 hourly years: {ours:.2f} s, {ours / peer:.1f} times pandas.read_csv")
    less, more = (float(subprocess.check_output([sys.executable, "-c", GROWTH, tiny, path])) for path in (short, long))
    print(f"ten times the rows: {tenfold / ours:.1f} times the time and {more / less:.1f} times the {less:.0f} MB")
