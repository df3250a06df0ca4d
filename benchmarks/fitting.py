"""How often the fit's 95% intervals hold the truth, and its time against that of reading the log with pandas."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import best_seconds

from baselines import fit
from wind_om_env import load_scenario

sys.path.append(str(Path(__file__).parent.parent / "examples"))
from made_up_files import made_up_log

LOGS = 400
for base, turbines in (("west-texas", 30), ("west-texas", 100), ("west-texas-monitored", 30)):
    start = load_scenario(base)
    truth = load_scenario(start, mean_life_years=4, warning_weeks=30)
    fits = [fit(made_up_log(truth, turbines, seed=seed), start) for seed in range(1000, 1000 + LOGS)]
    for key in ("mean_life_years", "warning_weeks"):
        low, high = np.transpose([getattr(each, f"{key}_interval") for each in fits])
        share = np.mean((low < getattr(truth, key)) & (getattr(truth, key) < high))
        margin = 1.96 * np.sqrt(share * (1 - share) / LOGS)
        print(f"{base}, {turbines} turbines for five years: {key} is held {share:.1%} ± {margin:.1%} of the time")

with tempfile.TemporaryDirectory() as folder:
    small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
    for path, turbines in ((small, 200), (large, 2000)):
        made_up_log(truth, turbines, weeks=520).to_csv(path, index=False)
    plain = partial(pd.read_csv, small, parse_dates=["date"])
    peer, ours, tenfold = best_seconds(plain, partial(fit, small, start), partial(fit, large, start), rounds=1)
    print(f"200 turbines over ten years, read weekly: {ours:.1f} s, {ours / peer:.0f} times pandas.read_csv")
    print(f"ten times the rows: {tenfold / ours:.1f} times the time")

with tempfile.TemporaryDirectory() as folder:
    rng, paths = np.random.default_rng(0), {rows: Path(folder, f"{rows}.csv") for rows in (50_000, 500_000)}
    for rows, path in paths.items():
        starts = pd.Timestamp("2016") + pd.to_timedelta(rng.integers(0, 8 * 525_600, rows), "min")
        messages = {
            "Turbine": rng.integers(rows // 2500, size=rows),
            "Timestamp start": starts,
            "Timestamp end": starts + pd.Timedelta(minutes=40),
            "Status": rng.choice(["Informational", "Warning", "Stop"], rows, p=[0.8, 0.19, 0.01]),
            "Message": rng.choice([f"Message {number}" for number in range(300)], rows),
        }
        pd.DataFrame(messages).to_csv(path, index=False)
    fits = (partial(fit, path, where="Status=Stop") for path in paths.values())
    peer, tenth, ours = best_seconds(partial(pd.read_csv, paths[500_000], parse_dates=[1, 2]), *fits, rounds=1)
    print(
        f"500,000 status rows: {ours:.1f} s, {ours / peer:.0f} times pandas.read_csv, {ours / tenth:.1f} times a tenth"
    )
