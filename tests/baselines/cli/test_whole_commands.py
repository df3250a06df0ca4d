import datetime
from pathlib import Path

import pytest
from support import REFERENCE
from whole_support import SMALL, WHOLE, whole

from wind_om_env import load_scenario

ODD = REFERENCE / "whole-odd.toml"


@pytest.mark.parametrize("name", [*SMALL, "whole-onshore"])
def test_monitors_are_worth_what_the_reference_says(cli, name):
    found = cli("worth", REFERENCE / f"{name}.toml" if name in SMALL else name, "--figure", "w.png", "--json").json[
        "components"
    ]
    for own, expected in zip(found, WHOLE[name]["worth"], strict=True):
        assert all(own[key] == pytest.approx(expected[key], rel=1e-6) for key in ("without", "with", "perfect"))


@pytest.mark.parametrize("name", ["whole-onshore", "whole-offshore", ODD])
def test_a_file_to_edit_is_the_scenario_that_it_came_from(cli, name):
    cli("init", "mine.toml", "--whole", "--base", name)
    assert load_scenario("mine.toml") == load_scenario(name)


def test_savings_are_against_threshold_and_sweeps_take_a_whole_turbine(cli):
    rows = {row["name"]: row for row in cli("compare", ODD, "--json").json["policies"]}
    assert rows["dp-optimal"]["saving"] == pytest.approx(
        1 - WHOLE["whole-odd"]["dp-optimal"] / rows["threshold"]["cost"]
    )
    assert cli("sweep", ODD, "--vary", "visits.crew.cost=100,900", "--workers", 1, "--json").json["rows"] == 6
    assert "one component" in cli("compare", ODD, "--policy", "algorithm-1", status=2).err
    assert "whole turbine" in cli("farm", ODD, status=2).err


def test_advice_is_the_references_best_action_in_todays_money(cli):
    scenario = whole("whole-odd")
    for state in WHOLE["whole-odd"]["states"]:
        year, week = divmod(state["week"], 52)
        date = f"{datetime.date(2027, 1, 1) + datetime.timedelta(weeks=week)}"
        seen = ",".join(
            f"{part.name}={part.conditions[at]}" for part, at in zip(scenario.components, state["seen"], strict=True)
        )
        visit = ["--on-site", scenario.visits[state["on_site"]].name] * (state["on_site"] >= 0)
        advice = cli(
            "advise",
            ODD,
            "--date",
            date,
            "--life-year",
            year + 1,
            "--seen",
            seen,
            "--weeks-since",
            state["since"],
            *visit,
            "--json",
        ).json
        assert state["regret"][advice["action_index"]] == 0
        assert advice["cost_of_waiting"] * 1.28 ** (-state["week"] / 52) == pytest.approx(state["regret"][0], abs=1)
        assert all(job["cost_of_leaving_out"] > -1e-6 for job in advice["work"])
        if len(advice["work"]) == 1 and advice["work"][0]["action"] == "call crane" and state["on_site"] == 1:
            assert advice["work"][0]["cost_of_leaving_out"] == pytest.approx(advice["cost_of_waiting"])


def test_a_visit_on_site_gets_all_its_work(cli):
    found = (
        "--seen",
        "pitch_system=damaged",
        "--seen",
        "converter=damaged",
        "--date",
        "2027-06-01",
        "--on-site",
        "crew",
    )
    work = cli("advise", "whole-onshore", *found, "--json").json["work"]
    assert {job["action"] for job in work} == {"pitch system: replace", "converter: replace"}
    alone = cli("advise", "whole-onshore", *found[2:], "--json").json
    assert {job["action"]: job["cost_of_leaving_out"] for job in work}["converter: replace"] == pytest.approx(
        alone["cost_of_waiting"]
    )


def test_a_fit_records_what_was_fitted_and_the_plan_shows_its_interval(cli):
    Path("list.csv").write_text("turbine,date,component\nA,2020-05-01,Part 1\nB,2020-11-01,part_1\nB,2021-02-01,pump\n")
    result = cli(
        "fit",
        "list.csv",
        "--base",
        ODD,
        "--since",
        "2020-01-01",
        "--until",
        "2022-01-01",
        "--out",
        "f.toml",
        "--figure",
        "f.png",
        "--json",
    )
    first, second, _ = load_scenario("f.toml").components
    assert (first.fitted.failures, second.fitted.failures, second.matrix.tolist()) == (
        2,
        0,
        whole("whole-odd").components[1].matrix.tolist(),
    )
    assert first.mean_life_years == pytest.approx(result.json["components"][0]["mean_life_years"])
    assert '"pump" (1)' in result.err
    cli("compare", "f.toml", "--report", "plan.html")
    assert "{:,.1f} to {:,.1f}".format(*first.fitted.interval) in Path("plan.html").read_text()
