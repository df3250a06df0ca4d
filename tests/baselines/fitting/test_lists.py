import json

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE

from baselines import fit
from wind_om_env import load_scenario

LISTS = REFERENCE / "lists"
RUNS = [(name, run) for name, each in json.loads((LISTS / "expected.json").read_text()).items() for run in each["runs"]]
PERIOD = {"since": "2020-01-01", "until": "2023-01-01"}


def table(*lines):
    header, *rows = (line.split(",") for line in lines)
    return pd.DataFrame(rows, columns=header)


@pytest.mark.parametrize(("name", "run"), RUNS)
def test_an_awkward_list_is_counted_rightly_or_asked_about(cli, name, run):
    result = cli("fit", LISTS / name, *run["options"], "--json", status=2 * ("asks" in run))
    assert all(words in result.err for words in run.get("asks", ()))
    if "account" in run:
        account = result.json["account"]
        assert {key: account[key] for key in run["account"]} == pytest.approx(run["account"], rel=0.001)
        assert account["failures"] + sum(each["rows"] for each in account["left_out"]) == account["rows"]
        assert f"Failures: {account['failures']}." in result.err


def test_one_run_reports_every_problem():
    rows = table("WTG,Date,System,Work type", "A,2020-03-01,Gearbox,PM", ",2020-13-45,Yaw,CM", "B,2021-01-01,Yaw,CM")
    with pytest.raises(ValueError, match=r'4 problems.*--component.*--where "Work type=CM".*--fill-down.*not a date'):
        fit(rows)


@pytest.mark.parametrize(
    ("lines", "options", "failures", "turbines"),
    [
        (["turbine,date", "A,2020-03-01", ",2021-03-01", "B,2022-03-01"], {"fill_down": True}, 3, 2),
        (["turbine,date", "WTG01,2020-03-01", "wtg 1,2021-03-01", "WTG11,2022-03-01"], {}, 3, 2),
        (
            ["Functional Loc.,date", "F-WTG01-GBX,2020-03-01", "F-WTG01-GBX-OIL,2021-03-01", "F-WTG02,2022-03-01"],
            {"turbine_pattern": r"WTG\d+"},
            3,
            2,
        ),
        (["Site,turbine,date", "North,1,2020-03-01", "South,1,2020-03-01", "South,1,2022-03-01"], {}, 3, 2),
        (["Site,turbine,date", "North,1,2020-03-01", "South,2,2020-03-01"], {"where": "site=north"}, 1, 1),
        (["turbine,Date,Time", "A,2020-03-01,23:00", "A,2020-03-02,01:00", "A,2020-03-03,02:00"], {}, 2, 1),
        (
            ["turbine,date,text", "A,2020-03-01,planned stop", "B,2020-03-01,unplanned stop"],
            {"where": "text~unplanned"},
            1,
            2,
        ),
        (["turbine,age (years),censored", "A,2,0", "B,3,1", "C,4,0"], {"since": None, "until": None}, 2, 3),
    ],
)
def test_failures_and_turbines_are_counted_once(lines, options, failures, turbines):
    account = fit(table(*lines), **PERIOD | options).account
    assert (account.failures, account.turbines) == (failures, turbines)


@pytest.mark.parametrize(
    ("lines", "question"),
    [
        (["turbine,time", "A,1200", "B,310"], "age=NAME"),
        (["Tag,date", "T01,2020-03-01", "T02,2021-03-01"], "--log-column turbine=NAME"),
        (["turbine,date,Order Type", "A,2020-03-01,Z1", "A,2021-03-01,Z2"], '"Order Type" may mark'),
        (["turbine,date,forced", "A,2020-03-01,0", "A,2021-03-01,1"], '--where "forced=1"'),
        (["turbine,date,Event", "A,2020-03-01,Kontrolle", "A,2021-03-01,Ausfall"], '"Event" may mark'),
        (["ID,age_days,failed", "7,300,1", "7,900,0"], "--log-column turbine=NAME"),
        (["turbine,age,failed", "A,3,1"], "--age-unit"),
    ],
)
def test_doubt_is_asked_about(lines, question):
    with pytest.raises(ValueError, match=question):
        fit(table(*lines))


def test_more_failures_than_the_base_can_have_are_told_in_the_lists_terms():
    rows = pd.DataFrame(
        {"turbine": "A", "component": "gearbox", "start": pd.date_range("2020-01-01", periods=500, freq="2D")}
    )
    for base in ("west-texas", "whole-onshore"):
        with pytest.raises(ValueError, match=r"it shows 500 failures.*--merge-hours"):
            fit(rows.assign(end=rows["start"]), base)


def young_fleet(rng, stays, unseen_years, turbines=60, years=5):
    """Lives are sums of exponential stays, and a failure stops a turbine for 12 weeks."""
    rows, end = [], 364 * (unseen_years + years)
    for turbine in range(turbines):
        day = rng.exponential(stays).sum() * 364
        while day < end:
            rows += [(f"T{turbine}", pd.Timestamp("2000-01-01") + pd.Timedelta(days=day), "main bearing")] * int(
                day >= 364 * unseen_years
            )
            day += 84 + rng.exponential(stays).sum() * 364
    days = {"commissioned": 0, "since": 364 * unseen_years, "until": end}
    return pd.DataFrame(rows, columns=["turbine", "date", "component"]), {
        key: pd.Timestamp("2000-01-01") + pd.Timedelta(days=day) for key, day in days.items()
    }


@pytest.mark.parametrize("unseen_years", [0, 3])
@pytest.mark.long
def test_the_interval_covers_the_life_of_a_young_fleet(unseen_years):
    rng, base, stays, covered = (
        np.random.default_rng(unseen_years),
        load_scenario("whole-onshore"),
        np.array([12, 4, 1]) * 0.6,
        [],
    )
    for _ in range(200):
        rows, days = young_fleet(rng, stays, unseen_years)
        low, high = (
            fit(rows, base, component="main bearing", turbines=60, **days).components[0].mean_life_years_interval
        )
        covered.append(low < stays.sum() < high)
    assert 0.92 <= np.mean(covered) <= 0.98


def test_with_one_condition_the_life_is_running_time_over_failures_and_with_no_failure_it_is_kept():
    parts = [
        {"name": name, "conditions": ["ok"], "stay_years": [9], "failures": [{"name": "f", "visit": "crew", "cost": 1}]}
        for name in "ab"
    ]
    rows = table("turbine,component,age_weeks,failed", "1,a,100,1", "2,a,150,1", "3,a,268,0")
    first, second = fit(rows, load_scenario("whole-onshore", components=parts)).components
    assert first.mean_life_years == pytest.approx(520 / 2 / 52, rel=1e-4)
    assert (second.mean_life_years, *second.mean_life_years_interval) == pytest.approx(
        (9, 518 / 52 / 3.689, np.inf), rel=0.01
    )


def test_footers_and_thousands_marks_change_nothing():
    footed = table("turbine,date,component", "A,2020-03-01,gearbox.", "Total,,", "B9,,")
    assert fit(footed, component="gearbox", **PERIOD).account[1:3] == (1, 2)
    for age in ("2,922", "2.922", "2 922"):
        rows = pd.DataFrame({"age_days": [age, "0"], "failed": [1, 0]})
        assert fit(rows).account.observed_years == 8
