"""Dinwoodie's case of replacements only, beside WOMBAT and on WOMBAT's weather.

WOMBAT is installed in `.venv-wombat`, unless the path of a Python that has it is given.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _timing import best_seconds

import baselines
from wind_om_env import load_scenario

HERE = Path(__file__).parent
WOMBAT_LIVES = 8
LIVES = 400


def wombats_python() -> Path:
    home = HERE.parent / ".venv-wombat"
    if not home.exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
    subprocess.run([home / "bin/python", "-m", "pip", "install", "--quiet", "wombat==0.13.5"], check=True)
    return home / "bin/python"


def wombats_lives(python: Path | str, folder: str, way: str) -> list[dict[str, float]]:
    command = [python, HERE / "_wombat_lives.py", folder, str(WOMBAT_LIVES), way]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return [json.loads(line) for line in lines if line.startswith("{")]


def shown(values) -> str:
    estimate = baselines.Estimate.of(np.asarray(values, float))
    digits = 0 if abs(estimate.mean) > 1000 else 1 if abs(estimate.mean) > 1 else 4
    return f"{estimate.mean:,.{digits}f} ±{estimate.interval[1] - estimate.mean:,.{digits}f}"


with tempfile.TemporaryDirectory() as folder:
    python = sys.argv[1] if len(sys.argv) > 1 else wombats_python()
    released, theirs = (wombats_lives(python, folder, way) for way in ("released", "mended"))
    # WOMBAT takes the record's speeds as those at the hub.
    site = {"wind": f"{folder}/weather.csv", "turbine": f"{folder}/curve.csv", "height": 100, "hub_height": 100}
    scenario = load_scenario(HERE.parent / "examples/dinwoodie.toml", site=site)
    base_case = load_scenario(HERE.parent / "examples/dinwoodie_base.toml", site=site)

policies = [baselines.make_policy("corrective", scenario, trigger=3), baselines.make_policy("planner", scenario)]
corrective, planner = (baselines.simulate(each, episodes=LIVES) for each in policies)
print(f"{'Ten years':<16}{'WOMBAT':>28}{'WOMBAT, mended':>28}{'corrective':>28}{'planner':>28}")
for key in [key for key in theirs[0] if key != "seconds"]:
    columns = [[life[key] for life in lives] for lives in (released, theirs)]
    for totals in (corrective.totals, planner.totals):
        stopped = totals["downtime_weeks"] + totals["job_weeks"] + totals["retired_weeks"]
        columns.append(1 - stopped / (scenario.turbines * scenario.weeks) if key == "availability" else totals[key])
    print(f"{key:<16}" + "".join(f"{shown(each):>28}" for each in columns))
print(f"corrective costs {shown(corrective.costs)}, and planner saves {shown(corrective.costs - planner.costs)}")
mended = baselines.Estimate.of(np.array([life["cost"] for life in theirs]))
margin = np.hypot(mended.interval[1] - mended.mean, planner.interval[1] - planner.cost)
print(f"Against the mended WOMBAT's rule, planner saves {mended.mean - planner.cost:,.0f} ±{margin:,.0f}")
print(f"No policy costs less than {baselines.optimum_bounds(scenario)[0]:,.0f}")

availability = baselines.evaluate(baselines.make_policy("corrective", base_case, trigger=3)).availability
print(f"With the base case's routine work, availability is {availability:.1%}; the published models give 81% to 84%")

(ours,) = best_seconds(lambda: baselines.simulate(policies[0], episodes=LIVES), rounds=2)
peer = min(life["seconds"] for life in theirs)
print(f"A life: {1000 * ours / LIVES:.1f} ms against {peer:.1f} s, or {peer * LIVES / ours:,.0f} times as fast")
