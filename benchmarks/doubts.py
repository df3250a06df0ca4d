"""The share of reading a list that goes to looking for doubts, and the time of a fit against the rows."""

import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from _timing import best_seconds

from baselines import fit
from baselines.fitting import picking, turbines
from baselines.fitting.columns import open_columns
from baselines.fitting.events import LogOptions
from baselines.fitting.lists import read_list
from wind_om_env import load_scenario

BASE = load_scenario("whole-onshore")
LOOKING = {picking: ("doubt_groups", "doubt_new_values"), turbines: ("doubt_names", "unlike", "lacking")}


def write_orders(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    columns = {
        "Order": [f"WO-{number}" for number in range(rows)],
        "Turbine": [f"T{number}" for number in rng.integers(rows // 10, size=rows)],
        "Date": pd.Timestamp("2010") + pd.to_timedelta(rng.integers(5000, size=rows), "D"),
        "Component": rng.choice([each.name for each in BASE.components], rows),
        "Art": rng.choice(["Avaria", "Quebra"], rows),
        "Cost": rng.uniform(100, 90_000, rows).round(2),
        "Technician": rng.choice(list("ABCDEFGH"), rows),
        "Comment": [f"Seen at {number} degrees" for number in rng.integers(1000, size=rows)],
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def timed(function, spent: list[float], *arguments):
    began = time.perf_counter()
    result = function(*arguments)
    spent.append(time.perf_counter() - began)
    return result


with tempfile.TemporaryDirectory() as folder:
    small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
    write_orders(small, 10_000)
    write_orders(large, 100_000)
    looking, reading = [], []
    with ExitStack() as stack:
        for module, names in LOOKING.items():
            for name in names:
                stack.enter_context(mock.patch.object(module, name, partial(timed, getattr(module, name), looking)))
        for _ in range(5):
            timed(lambda: read_list(open_columns(large, LogOptions()), BASE.components), reading)
    print(f"Looking for doubts adds {sum(looking) / (sum(reading) - sum(looking)):.0%} to the reading of 100,000 rows")
    tenth, whole = best_seconds(*(partial(fit, path, BASE) for path in (small, large)), rounds=1)
    print(f"A fit of 100,000 rows: {whole:.1f} s, {whole / tenth:.1f} times that of a tenth")
