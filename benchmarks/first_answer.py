"""A first answer on numbers that were never seen, against the release that tuned `planner` to the end for each.

It needs a clone with its history, from which that release is unpacked.
"""

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from _timing import best_seconds, run_python

import baselines
from wind_om_env import load_scenario

ROOT = Path(__file__).parent.parent
RELEASE = "21a433e"


def run(source: Path, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"PYTHONPATH": str(source), "XDG_CACHE_HOME": cache}
        run_python("-P", "-m", "baselines.cli", *arguments, env=env, stderr=subprocess.DEVNULL)


with tempfile.TemporaryDirectory() as folder:
    released = Path(folder)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
    rows = (f"T{number},{('sound', 'worn', 'damaged', 'failed')[number % 13 // 4]}\n" for number in range(80))
    (released / "register.csv").write_text("turbine,gearbox\n" + "".join(rows))
    start = ("campaign-offshore", "--register", f"{folder}/register.csv", "--date", "2027-03-01", "--life-year", "3")
    vary = ("--vary", "farm.mobilisation_cost=500000,250000,1000000,2000000")
    for label, command, more in (("A first advise for 80 turbines", "advise", ()), ("--vary of four", "budget", vary)):
        before, now = best_seconds(
            partial(run, released, command, *start), partial(run, ROOT, command, *start, *more), rounds=2
        )
        print(f"{label}: {now:.0f} s, or {now / before:.2f} of {RELEASE}'s one first {command}")

FARMS = (
    ("campaign-offshore", {"turbines": 80}),
    ("campaign-onshore", {"turbines": 40}),
    ("campaign-offshore", {"turbines": 10}),
    ("campaign-offshore", {"turbines": 40}),
    ("campaign-offshore", {"turbines": 300}),
    ("campaign-onshore", {"turbines": 300}),
    ("campaign-offshore", {"minimum_weeks": 26}),
    ("campaign-offshore", {"mobilisation_cost": 2_500_000}),
)
for name, farm in FARMS:
    scenario = load_scenario(name, farm=farm)
    plans = (baselines.make_policy("planner", scenario, quick=each) for each in (True, False))
    quick, full = (baselines.simulate(plan, episodes=1600) for plan in plans)
    more = quick.minus(full)
    margin = more.interval[1] - more.mean
    print(f"{name} {farm}: the quick plan costs {more.mean / full.cost:.2%} ±{margin / full.cost:.2%} more")
