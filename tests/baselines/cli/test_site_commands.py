from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import MONITOR, REFERENCE, brute_force

from wind_om_env import load_scenario

YEAR = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")


def wind_file(name, speeds, times=YEAR, column="speed 80m (m/s)"):
    pd.DataFrame({column: speeds}, times).to_csv(name, index_label="time")
    return name


def test_site_says_what_was_read_dropped_and_assumed(cli):
    wind_file("wind.csv", np.where(np.arange(8760) % 2, 11.0, -999), column="wind_speed")
    assert "--stuck keep" in cli("site", "wind.csv", status=2).err
    site = cli("site", "wind.csv", "--stuck", "keep", "--json", "--turbine", "nrel-5", "--price", "100").json
    assert [site[key] for key in ("mean_wind", "hours", "column", "unit", "height")] == [
        11,
        4380,
        "wind_speed",
        "m/s",
        None,
    ]
    assert site["weekly"][9]["blocked"] == {"18 m/s": 0, "12 m/s": 0, "10 m/s": 1}
    assert site["weekly"][9]["revenue_loss"] == pytest.approx(4562.5 * 168 * 0.1)
    out = cli("site", "wind.csv", "--stuck", "keep").out
    assert all(part in out for part in ("4,380 (no valid speed)", "assumed to be in m/s", "taken as the hub's"))


def test_a_short_record_is_described_but_not_used(cli):
    wind_file("short.csv", np.resize([6.5, 7.5], 24 * 14), YEAR[: 24 * 14])
    site = cli("site", "short.csv", "--json").json
    assert (site["usable"], site["weekly"][1]["hub_wind"], site["weekly"][2]["revenue_loss"]) == (False, 7, None)
    assert "weeks 2-51" in cli("site", "short.csv").out
    assert "weeks 2-51" in cli("compare", "--wind", "short.csv", status=2).err


def test_flags_and_site_keys_settle_the_same_things(cli):
    wind_file("wind.csv", 20 + 15 * np.sin(np.arange(8760) / 30), column="A")
    flags = [
        "--wind",
        "wind.csv",
        "--column",
        "A",
        "--unit",
        "mph",
        "--height",
        "30",
        "--shear",
        "0.2",
        "--set",
        "weeks=60",
    ]
    assert "--column" in cli("compare", "--wind", "wind.csv", status=2).err
    Path("sites").mkdir()
    cli("init", "sites/mine.toml", *flags)
    assert 'wind = "./../wind.csv"' in Path("sites/mine.toml").read_text()
    assert (
        cli("compare", "sites/mine.toml", "--json").json["policies"]
        == cli("compare", *flags, "--json").json["policies"]
    )


@pytest.mark.parametrize(
    "scenario", ["west-texas", "new-york-bight", "la-haute-borne", REFERENCE / "four-conditions.toml"]
)
def test_init_writes_the_scenario_and_never_overwrites(cli, scenario):
    cli("init", "--scenario", scenario)
    assert load_scenario("scenario.toml").to_dict() == load_scenario(scenario).to_dict()
    Path("scenario.toml").write_text("mine")
    assert "exists" in cli("init", status=2).err
    assert Path("scenario.toml").read_text() == "mine"


def test_advice_agrees_with_a_brute_force_recursion(cli):
    scenario, belief = load_scenario(weeks=70), (0.6, 0.3, 0.1)
    advice = cli("advise", "--set", "weeks=70", "--date", "2027-03-15", "--belief", "0.6,0.3,0.1", "--json").json
    costs = brute_force(scenario)(10, belief)
    assert advice["action_index"] == min(costs, key=costs.get)
    extra = {action["index"]: action["extra_cost"] for action in advice["actions"]}
    assert extra == pytest.approx({action: cost - min(costs.values()) for action, cost in costs.items()}, abs=1e-6)


def test_advice_on_a_known_condition_gives_the_risk_and_the_next_action(cli):
    def advise(known, weeks, date="2027-01-01"):
        return cli("advise", "--date", date, "--last-known", known, "--weeks-since", weeks, "--json").json

    assert advise("Alarm", 9)["failure_risk"] == pytest.approx(1 - 0.96**4)
    assert list(advise("alert", 1)["belief"].values()) == pytest.approx([0, 0.95 / 0.98, 0.03 / 0.98])
    coming = advise("normal", 0)["next_action"]
    then = advise("normal", coming["in_weeks"], coming["date"])
    week_before = advise("normal", coming["in_weeks"] - 1, pd.Timestamp(coming["date"]).date() - pd.Timedelta(weeks=1))
    assert (week_before["action"], then["action"]) == ("no action", coming["action"])


def test_a_forecast_moves_a_repair_and_what_it_lacks_is_seasonal(cli):
    def extra_for_waiting(*forecast, status=0):
        result = cli("advise", "--date", "2021-01-08", "--belief", "0,1,0", "--json", *forecast, status=status)
        return result.err if status else result.json["actions"][0]["extra_cost"]

    week = pd.date_range("2021-01-08", periods=168, freq="h")
    seasonal = extra_for_waiting()
    assert extra_for_waiting("--forecast", wind_file("storm.csv", 16.0, week)) == 0 < seasonal
    calm, calm_day = (extra_for_waiting("--forecast", wind_file("calm.csv", 2.0, week[:hours])) for hours in (168, 24))
    assert calm > 2 * calm_day > 2 * seasonal
    assert "nothing for the week" in extra_for_waiting("--forecast", wind_file("old.csv", 5.0, YEAR[:99]), status=2)
    pd.DataFrame({"site": ["A", "B"], "speed 80m (m/s)": [2.0, 16.0]}).merge(week.to_frame(), "cross").to_csv("two.csv")
    assert "--forecast-station" in extra_for_waiting("--forecast", "two.csv", status=2)
    assert extra_for_waiting("--forecast", "two.csv", "--forecast-station", "A") == calm
    assert "--forecast-unit" in extra_for_waiting("--forecast", wind_file("bare.csv", 7.2, week, "Speed"), status=2)
    assert extra_for_waiting("--forecast", "bare.csv", "--forecast-unit", "km/h") == pytest.approx(calm)


def test_advice_reads_as_sentences(cli):
    out = cli("advise", "--date", "2027-03-15", "--last-known", "normal", "--weeks-since", "9").out
    assert all(part in out for part in ("2027-03-15: inspect", "next 4 weeks", "finds alarm: major repair at once"))


def test_advice_under_a_monitor_follows_its_readings(cli):
    arguments = ("advise", "west-texas-monitored", "--set", "weeks=9", "--date", "2027-01-08", "--last-known", "normal")
    advice = cli(*arguments, "--weeks-since", 2, "--readings", "green,RED", "--json").json
    belief = MONITOR["west-texas-monitored"]["belief_after_green_then_red"]
    assert list(advice["belief"].values()) == pytest.approx(belief, abs=1e-8)
    costs = brute_force(load_scenario("west-texas-monitored", weeks=9))(1, belief)
    extra = {action["index"]: action["extra_cost"] for action in advice["actions"]}
    assert extra == pytest.approx({action: cost - min(costs.values()) for action, cost in costs.items()}, abs=20)
    assert "did you mean 'green'" in cli(*arguments, "--weeks-since", 2, "--readings", "gren", status=2).err


def test_init_leads_with_an_analysts_numbers_and_keeps_a_monitor(cli):
    cli("init", "mine.toml", "--scenario", "west-texas-monitored", "--set", "currency=EUR")
    text = Path("mine.toml").read_text()
    assert text.index("mean_life_years") < text.index("inspection_cost") < text.index("transitions")
    assert load_scenario("mine.toml") == load_scenario("west-texas-monitored")
    Path("mine.toml").write_text(text.replace("# mean_life_years = 0.971", "mean_life_years = 12"))
    assert (load_scenario("mine.toml").mean_life_years, load_scenario("mine.toml").currency) == (
        pytest.approx(12),
        "EUR",
    )
