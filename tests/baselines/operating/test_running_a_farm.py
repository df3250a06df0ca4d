import datetime
from pathlib import Path

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from campaign_support import CAMPAIGN, SMALL
from support import REFERENCE, ROOT

from baselines import Estimate, evaluate, make_policy, simulate
from baselines.problem.table import problem_of
from wind_om_env import load_scenario

BARE = ("--set", "routine=[]", "--set", "fixed={}")
DAY = ("--date", "2027-01-01")


def error_of(spread):
    return (spread["interval"][1] - spread["interval"][0]) / 4


def test_the_budget_from_a_register_is_the_references(cli):
    reference = CAMPAIGN["campaign-register"]
    start = ("--register", REFERENCE / "campaign-register.csv", *DAY, "--life-year", 9)
    found = cli(
        "budget", "campaign-onshore", *BARE, *start, "--policy", "corrective", "--trigger", 1, "--years", 4, "--json"
    )
    for year, expected in zip(found.json["years"], reference["years"], strict=True):
        for key, (mean, margin) in expected.items():
            own = [year["spend"], year["lost_revenue"]] if key.startswith("spend") else [year[key]]
            assert abs(sum(each["mean"] for each in own) - mean) < 4 * np.hypot(sum(map(error_of, own)), margin / 2)
        assert sum(year["spend"]["parts"].values()) == pytest.approx(year["spend"]["mean"])
        assert year["spend"]["low"] < year["spend"]["median"] < year["spend"]["high"]


@pytest.mark.parametrize(
    ("path", "policy"),
    [(SMALL, "corrective"), *((REFERENCE / f"whole-{name}.toml", "dp-optimal") for name in ("small", "odd", "late"))],
)
def test_from_new_and_with_no_discounting_the_years_add_up_to_the_cost_of_a_life(cli, path, policy):
    scenario = load_scenario(path, discount_rate=0)
    found = cli("budget", path, "--set", "discount_rate=0", "--policy", policy, "--years", 20, "--json").json
    total = found["total"]
    score = evaluate(policy, scenario)
    cost = score.cost if score.exact else simulate(policy, scenario, 20_000).cost
    assert sum(year["weeks"] for year in found["years"]) == scenario.weeks
    cash = sum(year[key]["mean"] for year in found["years"] for key in ("spend", "lost_revenue"))
    assert cash == pytest.approx(cost, abs=4.5 * error_of(total["net_revenue"]))
    assert total["availability"]["mean"] == pytest.approx(score.availability, abs=0.015)


def test_routine_work_and_fixed_costs_are_counted_in_the_budget_and_in_availability_alone(cli):
    visits = [{"name": "crew", "cost": 0, "blocked": [0.2] * 52}]
    failures = [{"name": "failure", "visit": "crew", "cost": 1}]
    parts = [{"name": "part", "conditions": ["sound"], "transitions": [[1, 0]], "failures": failures}]
    bare = load_scenario(
        REFERENCE / "whole-small.toml", weeks=104, visits=visits, components=parts, site={"revenue_loss": [168] * 52}
    )
    routine = [
        {"name": "reset", "per_year": 3, "cost": 10, "hours": 8},
        {"name": "service", "per_year": 1, "cost": 500, "hours": 60, "waits": False},
    ]
    scenario = load_scenario(bare, routine=routine, fixed={"boats": 7000})

    Path("own.toml").write_text(problem_of(scenario).scenario_file(Path()))
    year = cli("budget", "own.toml", "--json").json["years"][1]
    hours = 3 * (8 + 168 * 0.2 / 0.8) + 60
    assert (year["spend"]["parts"]["routine"], year["spend"]["mean"]) == pytest.approx((530, 7530))
    assert year["lost_revenue"]["mean"] == pytest.approx(hours)
    score = evaluate("dp-optimal", scenario)
    assert score.cost == evaluate("dp-optimal", bare).cost
    for availability in (year["availability"]["mean"], year["energy_availability"]["mean"], score.availability):
        assert availability == pytest.approx(1 - hours / 8736)


def test_a_fault_waits_for_the_crews_next_open_hour():
    hours = pd.date_range("2020", "2022", freq="h")
    wind = pd.DataFrame({"time": hours, "wind speed at 110 m (m/s)": np.where(hours.hour < 6, 20, 5) + hours.hour / 99})
    routine = [{"name": "reset", "per_year": 1}]
    scenario = load_scenario(
        "whole-onshore", site={"wind": wind}, visits={"crew": {"window_hours": 1}}, routine=routine
    )
    assert 8736 * scenario.routine_stops() == pytest.approx((6 + 5 + 4 + 3 + 2 + 1) / 24, rel=0.01)


def test_the_range_takes_in_the_doubt_about_a_fitted_life(cli):
    spreads = []
    for interval in ([12.49, 12.51], [6, 26]):
        fitted = {"source": "list", "failures": 7, "mean_life_years": 12.5, "interval": interval}
        change = f"components.turbine.fitted={{{', '.join(f'{key} = {value!r}' for key, value in fitted.items())}}}"
        found = cli(
            "budget",
            ROOT / "examples/dinwoodie.toml",
            "--set",
            change,
            "--policy",
            "corrective",
            "--trigger",
            1,
            "--json",
        )
        spreads.append(found.json["total"]["failures"])
    assert found.json["doubted_lives"] == ["turbine"]
    # A Poisson count whose mean is log-normal.
    rng = np.random.default_rng(0)
    counts = rng.poisson(spreads[0]["mean"] * np.exp(rng.normal(0, np.log(26 / 6) / 3.92, 10**5)))
    assert (spreads[1]["low"], spreads[1]["high"]) == pytest.approx(np.percentile(counts, [10, 90]), rel=0.1)


def test_a_second_scenario_meets_the_same_luck(cli):
    Path("fee.toml").write_text(f"base = '{SMALL}'\n[fixed]\nfee = 1000\n")
    found = cli("budget", SMALL, "--against", "fee.toml", "--policy", "corrective", "--json", "--out", "both.csv").json
    difference = found["against"]["difference"]
    assert [year["spend"]["interval"] for year in difference["years"]] == [pytest.approx([1000, 1000])] * 2
    assert difference["total"]["net_revenue"]["mean"] == pytest.approx(-2000)
    assert pd.read_csv("both.csv")["scenario"].nunique() == 3


def advice(cli, rows, *more):
    Path("register.csv").write_text("turbine,part 1\n" + "".join(f"T{at},{row}\n" for at, row in enumerate(rows)))
    return cli("advise", SMALL, "--register", "register.csv", *DAY, *more, "--json").json


def craned_failure():
    scenario = load_scenario(SMALL)
    return next((at, each.name) for at, (_, each) in enumerate(scenario.failures) if each.visit == "lift")


def test_a_farm_with_turbines_down_orders_and_a_new_one_waits(cli):
    down = advice(cli, [craned_failure()[1]] * 6)
    assert (down["charter"]["action"], down["charter"]["first_day"]) == ("order", "2027-01-15")
    assert {each["action"] for each in down["turbines"]} == {"lift"}
    new = advice(cli, [""] * 6)
    assert new["charter"]["action"] == "wait"
    assert datetime.date.fromisoformat(new["charter"]["first_day"]) > datetime.date(2027, 1, 15)


@pytest.mark.parametrize(("first_day", "action"), [("2027-01-10", "ordered"), ("2026-12-01", "keep")])
def test_a_charter_that_is_under_way_has_no_cost_of_waiting(cli, first_day, action):
    charter = advice(cli, [craned_failure()[1]] * 6, "--charter-from", first_day)["charter"]
    assert (charter["action"], charter["cost_of_waiting"]) == (action, None)


def test_the_cost_of_waiting_is_that_of_playing_both_choices_out(cli):
    index, name = craned_failure()
    told = advice(cli, [name] * 6)["charter"]["cost_of_waiting"]
    planner = make_policy("planner", SMALL)
    costs = np.zeros((2, 3000))
    for own, order_week in zip(costs, (0, 4), strict=True):
        envs = gym.make_vec("WindOMCampaign-v0", 3000, scenario=SMALL, reward="cost")
        observations, infos = envs.reset(seed=0, options={"failure": index})
        playing = np.ones(3000, bool)
        while playing.any():
            actions, _ = planner.predict(observations)
            actions[:, -1] = np.where(infos["week"] <= order_week, infos["week"] == order_week, actions[:, -1])
            observations, rewards, ended, _, infos = envs.step(actions)
            own -= rewards * playing
            playing &= ~ended
    played = Estimate.of(costs[1] - costs[0])
    assert played.interval[0] > 0
    assert abs(told["mean"] - played.mean) < 4 * np.hypot(error_of(told), played.standard_error)
