"""Prices, spares, and what a change is worth."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from campaign_support import SMALL, least_cost, tiny
from support import REFERENCE

from baselines import evaluate, make_policy, optimum_bounds, simulate
from baselines.problem.table import problem_of
from baselines.studies.overrides import nested
from wind_om_env import ScenarioError, load_scenario

MONEY = json.loads((REFERENCE / "money.json").read_text())
PRICES = {key: MONEY["whole-onshore"][key] for key in ("price_by_year", "price_by_month")}
NAMED = ("--register", REFERENCE.parent / "stored/format-1/operating/named.csv", "--date", "2027-01-04")


def stocked(scenario, count, weeks=20, names=("part 1",), **changes):
    spares = {name: {"count": count, "restock_weeks": weeks} for name in names}
    return load_scenario(scenario, farm={"spares": spares}, **changes)


def test_the_optimum_under_a_calendar_of_prices_is_the_references():
    scenario = load_scenario("whole-onshore", first_year=2016, site=PRICES)
    expected = MONEY["whole-onshore"]["revenue_loss_by_week"]
    assert scenario.calendar().revenue[list(map(int, expected))] == pytest.approx(list(expected.values()), abs=0.01)
    score = evaluate("dp-optimal", scenario)
    assert (score.cost, score.cost_per_kwh) == (pytest.approx(MONEY["whole-onshore"]["dp-optimal"], rel=1e-9), None)


def test_a_price_of_nothing_earns_nothing_until_the_first_year_named():
    free = load_scenario("whole-onshore", first_year=2016, site={"price": 0, "price_by_year": {2017: 50}})
    usual = load_scenario("whole-onshore").calendar().revenue
    assert free.calendar().revenue == pytest.approx(usual * (np.arange(1040) >= 52))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"site.price_by_year.2036": 45}, "outside the life: that runs from 2016 to 2035"),
        ({"site.price_by_year.2020": 45, "first_year": None}, "needs first_year"),
        ({"site.price_by_year.2020": -1}, "at least 0"),
        ({"site.price_by_year.soon": 1}, "must be a year"),
        ({"site.price_by_month": [1] * 11}, "it needs 12"),
        ({"farm.spares.gearbx": {"count": 1, "restock_weeks": 1}}, "did you mean 'gearbox'"),
        ({"farm.spares.converter": {"count": 1, "restock_weeks": 1}}, "would go unused"),
        ({"farm.spares.gearbox.cuont": 1}, "did you mean 'count'"),
    ],
)
def test_wrong_prices_and_spares_are_refused(keys, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario("campaign-onshore", **nested({"first_year": 2016} | keys))


def test_prices_and_spares_are_written_and_amended(tmp_path):
    scenario = stocked("campaign-onshore", 2, names=["main bearing"], first_year=2016, site=PRICES)
    (tmp_path / "own.toml").write_text(problem_of(scenario).scenario_file(tmp_path))
    assert load_scenario(tmp_path / "own.toml") == scenario != load_scenario("campaign-onshore", first_year=2016)
    amended = load_scenario(scenario, **nested({"site.price_by_year.2028": 1, "farm.spares.main bearing.count": 3}))
    assert amended.site.price_by_year == {"2016": 90, "2028": 1}
    assert (amended.spares["main bearing"].count, amended.spares["main bearing"].restock_weeks) == (3, 20)


@pytest.mark.parametrize(
    ("name", "count", "lives"),
    [("campaign-onshore", 1, 300), ("campaign-onshore", 6, 300), ("campaign-small", 1, 20_000)],
)
def test_the_costs_with_spares_are_the_references(name, count, lives):
    case = MONEY[name]
    scenario = stocked(SMALL if name == "campaign-small" else name, count, case["restock_weeks"], case["spares_of"])
    played = simulate(make_policy("corrective", scenario, trigger=1), episodes=lives)
    for key, total in (("cost", "cost"), ("weeks_down", "downtime_weeks")):
        mean, margin = case["by_count"][str(count)][key]
        assert abs(played.estimate(total).mean - mean) < 4 * np.hypot(played.estimate(total).standard_error, margin / 2)


@pytest.mark.parametrize("policy", ["corrective", "planner"])
def test_no_spares_are_no_table_and_plenty_are_no_lead(policy):
    no_lead = load_scenario(SMALL, components={"part 1": {"failures": {"mode 1": {"lead_weeks": 0}}}})
    for ours, same in ((stocked(SMALL, 0), SMALL), (stocked(SMALL, 500), no_lead)):
        assert simulate(policy, ours, 50).costs.tolist() == simulate(policy, same, 50).costs.tolist()


def test_a_spare_is_back_in_stock_after_its_weeks():
    failures = [{"name": "failure", "visit": "lift", "cost": 1, "lead_weeks": 30}]
    part = {"name": "part", "conditions": ["sound"], "transitions": [[0, 1]], "failures": failures}
    scenario = load_scenario(stocked(SMALL, 2, weeks=3), components=[part], farm={"turbines": 3, "spares": {}})
    env = gym.make("WindOMCampaign-v0", scenario=stocked(scenario, 2, 3, ["part"]))
    env.reset(seed=0)
    assert [env.step(np.zeros(4, int))[0]["farm"][-1] for _ in range(5)] == [0, 0, 0, 1, 1]
    assert env.lanes.farms.turbines["ready"].tolist() == [[1, 1, 31]]


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_the_bound_with_spares_is_below_the_best_that_no_lead_allows(seed):
    """No stock can do better than one that never runs out, whose optimum is found by brute force."""
    scenario = stocked(tiny(seed), 1, 2, ["part"])
    no_lead = load_scenario(tiny(seed), components={"part": {"failures": {"failure": {"lead_weeks": 0}}}})
    assert problem_of(scenario).floor() <= least_cost(no_lead) <= optimum_bounds(scenario)[1] * 1.05


def test_a_shipped_agent_plays_a_farm_with_spares():
    scenario = load_scenario("campaign-onshore", weeks=156)
    assert simulate("ppo", stocked(scenario, 3, names=["gearbox"]), 8).cost == pytest.approx(
        simulate("ppo", scenario, 8).cost, rel=0.1
    )


def worth(cli, change, *more, base=SMALL):
    Path("other.toml").write_text(f"base = '{base}'\n{change}\n")
    return cli("budget", base, "--against", "other.toml", *more, "--json").json


def test_a_scenario_against_itself_is_worth_exactly_nothing(cli):
    assert worth(cli, "", *NAMED)["present_value"] == {"mean": 0, "interval": [0, 0]}
    found = worth(cli, "", "--price", 80, "--set", "weeks=104", base="whole-onshore")
    assert found["present_value"]["mean"] == found["against"]["difference"]["total"]["net_revenue"]["mean"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_dollar_of_mobilisation_costs_a_dollar_a_campaign(cli, seed):
    found = worth(cli, "farm.mobilisation_cost = 51246", "--seed", seed, "--set", "discount_rate=0")
    assert found["present_value"]["mean"] == pytest.approx(-found["total"]["campaigns"]["mean"], abs=1e-5)


def test_a_fee_is_worth_its_discounted_weeks_whatever_the_years(cli):
    found = worth(cli, "fixed.fee = 5200", "--date", "2027-01-01", "--life-year", 2, "--years", 1)
    assert found["present_value"]["mean"] == pytest.approx(-sum(100 * 1.18 ** (-week / 52) for week in range(52)))


@pytest.mark.parametrize(
    "change",
    [
        f"site.price_by_month = {[2] * 12}",
        "weeks = 130",
        "farm.spares.'part 1' = {count = 1, restock_weeks = 9}\nvisits.crew.cost = 9000",
    ],
)
def test_with_no_discounting_the_present_value_is_the_difference_in_cash(cli, change):
    found = worth(
        cli,
        change,
        *NAMED,
        "--set",
        "discount_rate=0",
        "--set",
        "service_weeks=5",
        "--policy",
        "corrective",
        "--trigger",
        1,
    )
    cash = found["against"]["difference"]["total"]["net_revenue"]
    margins = [each["interval"][1] - each["mean"] for each in (cash, found["present_value"])]
    assert abs(found["present_value"]["mean"] - cash["mean"]) < 2 * np.hypot(*margins) < abs(cash["mean"])


def test_a_lone_turbines_change_is_worth_the_difference_of_the_exact_optima(cli):
    path = REFERENCE / "whole-small.toml"
    rate = load_scenario(path).discount_rate
    found = worth(cli, "visits.crew.cost = 9000", base=path)["present_value"]
    exact = optimum_bounds(path)[0] - optimum_bounds("other.toml")[0]
    assert rate >= 0 > exact == pytest.approx(found["mean"], abs=found["interval"][1] - found["interval"][0])


def test_a_worse_fitted_part_keeps_its_doubt_and_is_no_gain(cli):
    fitted = "{ source = 'list', failures = 2, mean_life_years = 8.11, interval = [3, 40] }"
    life = load_scenario("whole-onshore").components[0].mean_life_years
    Path("fitted.toml").write_text(
        f"base = 'whole-onshore'\nweeks = 208\ncomponents.gearbox.fitted = {fitted.replace('8.11', str(life))}"
    )
    Path("register.csv").write_text("turbine,gearbox\n" + "".join(f"T{at},worn\n" for at in range(10)))
    change = "components.gearbox.stay_years = [4.85, 2.91, 0.485]"
    found = worth(cli, change, "--register", "register.csv", "--date", "2027-01-01", "--years", 1, base="fitted.toml")
    assert found["doubted_lives"] == ["gearbox"]
    assert found["present_value"]["interval"][1] < 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("farm.turbines = 9", "the register sets"),
        ("components.'part 2'.start = 'stage 2'", "the register overrides"),
        ("currency = 'EUR'", "is in EUR"),
        ("first_year = 2026", "ages differ"),
    ],
)
def test_an_unlike_comparison_is_refused(cli, change, words):
    Path("other.toml").write_text(f"base = '{SMALL}'\n{change}\n")
    assert words in cli("budget", SMALL, *NAMED, "--against", "other.toml", status=2).err


def test_an_option_does_not_undo_the_difference_between_two_files(cli):
    found = worth(cli, "fixed.fee = 52", "--set", "fixed.fee=0", "--set", "discount_rate=0")
    assert found["present_value"]["mean"] == pytest.approx(-104)
    assert "keeps its own fixed.fee" in " ".join(found["notes"])


def test_a_second_policy_meets_the_same_luck(cli):
    found = cli("budget", SMALL, "--against", "corrective", "--trigger", 1, "--json").json
    alone = cli("budget", SMALL, "--policy", "corrective", "--trigger", 1, "--json").json
    assert found["against"]["total"] == alone["total"]
    assert found["present_value"]["interval"][1] < 0


def test_vary_names_the_best_value_and_those_like_it(cli):
    command = ("budget", SMALL, "--set", "discount_rate=0", "--vary", "fixed.fee=52,0,104,0.0")
    found = cli(*command, "--json", "--figure", "fee.png", "--out", "fee.html").json
    assert [each["present_value"]["mean"] for each in found["options"]] == pytest.approx([0, 104, -104, 104])
    assert [each["may_be_best"] for each in found["options"]] == [False, True, False, True]
    assert "The best value of fixed.fee is 0. It cannot be told from 0.0." in cli(*command).out


def test_parts_are_ordered_their_longest_lead_before_the_campaign(cli):
    failed = "".join(f"T{at},mode 1,\n" for at in range(4))
    Path("register.csv").write_text(f"turbine,part 1,part 2\n{failed}T9,stage 3,stage 2\n")
    found = cli("advise", SMALL, "--register", "register.csv", "--date", "2027-01-01", "--json").json
    last = found["turbines"][-1]
    assert found["charter"]["first_day"] == "2027-01-15"
    assert (last["order_by"], last["order_is_late"]) == ("2026-12-25", True)


def test_a_small_farm_gets_the_full_search_and_its_campaign_ends_with_the_life(cli):
    """No first guess suits a hire that must last for ever."""
    charter = cli("advise", SMALL, *NAMED, "--set", "farm.minimum_weeks=500", "--json").json["charter"]
    scenario = load_scenario(SMALL)
    assert (charter["action"], charter["weeks"]) == ("order", scenario.weeks - scenario.visits[-1].lead_weeks)
