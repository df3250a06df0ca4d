"""Files that earlier releases wrote. Every later one must open them whole, so they are never written again."""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from campaign_support import SMALL
from support import REFERENCE, ROOT

from baselines import evaluate, simulate
from baselines.learning import in_flight, load_agent
from wind_om_env import load_scenario

STORED = ROOT / "tests/stored/format-1"
CORRECTIVE = ("--date", "2027-01-04", "--policy", "corrective", "--trigger", 1, "--years", 2)


def test_a_scenario_keeps_every_key():
    written = tomllib.loads((STORED / "scenario.toml").read_text())
    read = load_scenario(STORED / "scenario.toml").to_dict()
    assert written.pop("site").items() <= read["site"].items()
    assert written.items() <= read.items()


@pytest.mark.parametrize("name", ["agent.zip", "agent.npz"])
def test_an_agent_keeps_the_score_that_it_was_saved_with(name):
    scenario = load_scenario("west-texas")
    agent = load_agent(STORED / name, scenario)
    assert agent.wind_om["scenario"]["fingerprint"] == scenario.fingerprint
    assert evaluate(agent, scenario).cost == pytest.approx(agent.wind_om["history"][-1]["cost"], rel=1e-4)


def test_a_sweep_is_known_to_be_done(cli):
    shutil.copy(STORED / "sweep.csv", "sweep.csv")
    summary = cli(
        "sweep", "--set", "weeks=40", "--policy", "dp-optimal", "--vary", "inspection_cost=313,1923", "--json"
    )
    assert (summary.json["kept"], summary.json["ran"]) == (2, 0)


@pytest.mark.parametrize("run", sorted(str(path.parent.relative_to(STORED)) for path in STORED.rglob("unbroken.json")))
def test_an_interrupted_run_ends_where_the_unbroken_one_did(cli, run):
    shutil.copytree(STORED / run, "run")
    unbroken = json.loads((STORED / run / "unbroken.json").read_text())
    assert load_agent("run/checkpoint.zip").num_timesteps < unbroken["steps"]
    assert cli("train", "--out", "run", "--resume", "--json").json["steps"] == unbroken["steps"]
    bias = load_agent("run/checkpoint.zip").policy.action_net.bias.tolist()
    assert bias == pytest.approx(unbroken["action_bias"], abs=1e-4)


def test_a_run_goes_on_with_a_warning_if_the_library_has_lost_a_class(cli, monkeypatch):
    def missing(self, module, name):
        raise AttributeError(f"no {name}")

    monkeypatch.setattr(in_flight._Unpickler, "find_class", missing)
    shutil.copytree(STORED / "quick/interrupted", "run")
    steps = json.loads(Path("run/unbroken.json").read_text())["steps"]
    with pytest.warns(UserWarning, match="from new episodes"):
        assert cli("train", "--out", "run", "--resume", "--json").json["steps"] == steps


def test_a_scenario_with_a_monitor_and_rates_keeps_them():
    scenario = load_scenario(STORED / "quick/scenario.toml")
    assert (scenario.mean_life_years, scenario.warning_weeks) == pytest.approx((3, 30))
    assert (scenario.currency, scenario.monitor.readings) == ("EUR", ("green", "amber", "red"))


def test_an_agent_with_memory_keeps_the_score_that_it_was_saved_with():
    saved = json.loads((STORED / "quick/memory.json").read_text())
    assert evaluate(STORED / "quick/memory.zip").cost == pytest.approx(saved["cost"], rel=1e-4)


def test_a_benchmark_is_known_to_be_done(cli):
    shutil.copy(STORED / "quick/benchmark.csv", "benchmark.csv")
    found = cli(
        "benchmark", "--algorithm", "ppo,static-cbm", "--task", "basic", "--seeds", "0,1", "--steps", 1000, "--json"
    ).json
    assert (found["kept"], found["ran"]) == (4, 0)
    assert [row["median"] for row in found["summary"]] == pytest.approx([0.0131, 0.3741], abs=1e-4)


def test_a_whole_turbine_keeps_its_numbers_and_what_was_fitted():
    scenario = load_scenario(STORED / "whole.toml")
    assert tomllib.loads((STORED / "whole.toml").read_text())["components"] == scenario.to_dict()["components"]
    assert scenario.components[0].fitted.failures == 2


def test_a_whole_turbine_that_init_wrote_is_the_built_in_one():
    assert load_scenario(STORED / "components/scenario.toml") == load_scenario("whole-offshore", weeks=60)


@pytest.mark.parametrize("agent", ["interrupted/agent.zip", "interrupted/agent.npz", "interrupted-farm/agent.zip"])
def test_an_agent_of_a_whole_turbine_or_a_farm_plays_as_it_did(agent):
    path = STORED / "components" / agent
    saved = json.loads(path.with_name("unbroken.json").read_text())["saved_cost_of_20_lives"]
    assert simulate(path, episodes=20).cost == pytest.approx(saved, rel=1e-9)


def test_a_benchmark_with_seeding_is_done_and_its_recipes_are_todays(cli):
    shutil.copy(STORED / "components/benchmark.csv", "benchmark.csv")
    runs = ("--algorithm", "ppo,dp-optimal", "--task", "basic,whole", "--seeds", 0, "--steps", 1000)
    found = cli("benchmark", *runs, "--json")
    assert (found.json["kept"], found.json["ran"]) == (4, 0)
    assert [row["seeding"] for row in found.json["summary"]] == ["", "apart"] * 2
    assert "Warning" not in found.err


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("sweep.csv", "whole-onshore --policy dp-optimal --vary discount_rate=0,0.05"),
        ("farm-sweep.csv", "--job farm --policy crew-aware --turbines 5 --episodes 4 --vary crews=1,2"),
    ],
)
def test_sweeps_of_a_whole_turbine_and_a_farm_are_known_to_be_done(cli, name, arguments):
    shutil.copy(STORED / "components" / name, "sweep.csv")
    summary = cli("sweep", "--set", "weeks=40", *arguments.split(), "--json").json
    assert (summary["kept"], summary["ran"]) == (2, 0)


@pytest.mark.parametrize(("name", "turbines"), [("empty.xlsx", 6), ("named.csv", 6), ("fitted.csv", 30)])
def test_a_register_opens_whole(cli, name, turbines):
    scenario = STORED / "operating/fitted.toml" if name == "fitted.csv" else SMALL
    found = cli("budget", scenario, "--register", STORED / "operating" / name, *CORRECTIVE, "--json").json
    assert found["turbines"] == turbines
    assert "ignored" not in " ".join(found["notes"])


def test_a_register_whose_every_part_is_named_gives_the_budget_that_it_gave(cli):
    cli("budget", SMALL, "--register", STORED / "operating/named.csv", *CORRECTIVE, "--out", "budget.csv")
    stored = pd.read_csv(STORED / "operating/budget.csv").drop(columns="first_day")
    pd.testing.assert_frame_equal(pd.read_csv("budget.csv")[stored.columns], stored, rtol=1e-9)


def test_routine_work_and_fixed_costs_are_kept():
    written = tomllib.loads((STORED / "operating/fitted.toml").read_text())
    read = load_scenario(STORED / "operating/fitted.toml").to_dict()
    assert (read["routine"], read["fixed"]) == (written["routine"], written["fixed"])


def test_a_campaign_that_init_wrote_is_the_built_in_one():
    assert load_scenario(STORED / "campaign.toml") == load_scenario("campaign-onshore", weeks=60, farm={"turbines": 3})


@pytest.mark.parametrize("agent", ["agent.zip", "agent.npz"])
def test_an_agent_of_a_campaign_plays_as_it_did(agent):
    saved = json.loads((STORED / "campaign-run/ending.json").read_text())["saved_cost_of_20_lives"]
    assert simulate(STORED / "campaign-run" / agent, episodes=20).cost == pytest.approx(saved, rel=1e-6)


def test_an_interrupted_run_on_a_campaign_ends_where_the_unbroken_one_did(cli):
    shutil.copytree(STORED / "campaign-run", "run")
    unbroken = json.loads(Path("run/ending.json").read_text())
    assert load_agent("run/checkpoint.zip").num_timesteps < unbroken["steps"]
    assert cli("train", "--out", "run", "--resume", "--json").json["steps"] == unbroken["steps"]
    bias = load_agent("run/checkpoint.zip").policy.teams[0].action_net.bias.tolist()
    assert bias == pytest.approx(unbroken["action_bias"], abs=1e-3)


def test_saved_answers_give_the_count_that_they_were_saved_with(cli):
    found = cli(
        "fit", REFERENCE / "doubts/orders-portuguese.csv", "--answers", STORED / "answers.json", "--strict", "--json"
    ).json
    assert [found["account"][key] for key in ("failures", "turbines", "observed_years")] == [
        9,
        6,
        pytest.approx(30, abs=0.01),
    ]
