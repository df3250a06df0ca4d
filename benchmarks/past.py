"""How often the intervals of a fit hold, on made-up fleets whose truth is known, and whether its budget is biased.

A fleet is 40 lanes of `WindOMWhole-v0`, whose lives are not the base's. Its first ten years are the list. The test on
the past holds out the last two of those, and the budget predicts the two that follow.
"""

import contextlib
import datetime
import io
import json
import tempfile

import gymnasium as gym
import numpy as np
import pandas as pd

import baselines
from baselines.cli import main
from baselines.kinds.whole.doubt import lasting
from wind_om_env import load_scenario

SEEDS = range(100)
TURBINES = 40
LISTED, PREDICTED = 520, 624
BASE = load_scenario("whole-onshore")
MULTIPLES = (0.7, 0.8, 1.2, 1.0, 1.3, 0.6)
TRUTH = load_scenario(BASE, components=[lasting(*each) for each in zip(BASE.components, MULTIPLES, strict=True)])
PERIOD = {"commissioned": "2016-01-01", "since": "2016-01-01", "until": "2026-01-01", "turbines": TURBINES}


def day_of(week: int) -> datetime.date:
    return datetime.date(2016 + week // 52, 1, 1) + datetime.timedelta(weeks=week % 52)


def failures_of(seed: int) -> pd.DataFrame:
    """Of a fleet that repairs nothing else."""
    lanes = gym.make_vec("WindOMWhole-v0", TURBINES, scenario=TRUTH)
    _, infos = lanes.reset(seed=TURBINES * seed)
    rows = []
    is_watched = np.ones(TURBINES, bool)
    while is_watched.any():
        infos = lanes.step(np.zeros(TURBINES, int))[-1]
        for lane in np.flatnonzero(is_watched & (infos["failure"] >= 0)):
            end = int(infos["week"][lane])
            week = end - int(infos["downtime_weeks"][lane]) - 1
            rows.append(
                (f"T{lane:02}", week, day_of(week), day_of(end), TRUTH.failures[infos["failure"][lane]][0].name)
            )
        is_watched &= infos["week"] < PREDICTED
    return pd.DataFrame(rows, columns=["turbine", "week", "date", "end", "component"])


def run(*arguments: str) -> dict:
    with (
        contextlib.redirect_stdout(out := io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main([*arguments, "--json"])
    return json.loads(out.getvalue())


def shown(values: list[float]) -> str:
    estimate = baselines.Estimate.of(np.array(values, float))
    return f"{estimate.mean:.1%} ±{estimate.interval[1] - estimate.mean:.1%}"


covered, held, tested, ranged, expected, actual = [], [], [], [], [], []
for seed in SEEDS:
    failures = failures_of(seed)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        failures[failures["week"] < LISTED].drop(columns="week").to_csv("list.csv", index=False)
        period = [word for key, value in PERIOD.items() for word in (f"--{key}", str(value))]
        outputs = ("--out", "fitted.toml", "--register", "register.csv")
        fit = run("fit", "list.csv", "--base", "whole-onshore", *period, "--hold-out", "2024-01-01", *outputs)
        start = ("--register", "register.csv", "--date", "2026-01-01")
        budget = run("budget", "fitted.toml", *start, "--years", "2", "--policy", "run-to-failure")["total"]["failures"]
    intervals = [each["mean_life_years_interval"] for each in fit["components"]]
    lives = [each.mean_life_years for each in TRUTH.components]
    covered.append(
        np.mean([low <= life <= (high or np.inf) for life, (low, high) in zip(lives, intervals, strict=True)])
    )
    held.append(np.mean([each["low"] <= each["actual"] <= each["high"] for each in fit["hold_out"]]))
    tested.append([sum(each[key] for each in fit["hold_out"]) for key in ("expected", "actual")])
    expected.append(budget["mean"])
    actual.append(failures["week"].between(LISTED, PREDICTED - 1).sum())
    ranged.append(budget["low"] <= actual[-1] <= budget["high"])

print(f"The 95% interval holds the true life: {shown(covered)}")
print(f"The 80% range of the test on the past holds the count: {shown(held)}")
print(f"Its bias is {shown(np.subtract(*np.transpose(tested)) / np.mean(tested, axis=0)[1])}")
print(f"The budget's 80% range holds the failures of the next two years: {shown(ranged)}")
bias = shown(np.subtract(expected, actual) / np.mean(actual))
print(f"It expects {np.mean(expected):.1f} where {np.mean(actual):.1f} come, a bias of {bias}")
