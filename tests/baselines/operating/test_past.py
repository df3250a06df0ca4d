"""A farm with a past: the calendar, beliefs from a register, and the register that a fit writes."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import openpyxl
import pandas as pd
import pytest
from campaign_support import SMALL
from support import REFERENCE

from wind_om_env import load_scenario

PAST = json.loads((REFERENCE / "past.json").read_text())
AGED = ("--set", "first_year=2016", "--date", "2027-01-01")
BARE = ("--set", "routine=[]", "--set", "fixed={}", "--policy", "corrective", "--trigger", 1, "--years", 3)


def turbines(cli, register, scenario=("whole-onshore", *AGED)):
    if "\n" in str(register):
        Path("register.csv").write_text(register)
        register = "register.csv"
    return {
        each["turbine"]: each for each in cli("advise", *scenario, "--register", register, "--json").json["turbines"]
    }


def chances(turbine):
    return np.array([list(each.values()) for each in turbine["beliefs"].values()])


def test_the_beliefs_are_the_references(cli):
    found = turbines(cli, REFERENCE / "aged-register.csv")
    for number, expected in enumerate(PAST["aged-register"]["beliefs_of_the_first_five"], 1):
        assert chances(found[f"T{number:02}"]) == pytest.approx(np.array(expected), abs=1e-4)
    risks = [each["failure_risk"] for each in found.values()]
    assert risks == sorted(risks, reverse=True)
    assert {each["action"] for each in found.values()} == {"call crew"}
    assert chances(turbines(cli, "turbine\nA\n")["A"]) == pytest.approx(
        np.array(PAST["names-only"]["beliefs"]), abs=1e-4
    )


@pytest.mark.parametrize("case", ["aged-register", "names-only"])
def test_the_budget_is_the_references(cli, case):
    register = ("--register", REFERENCE / "aged-register.csv") if case == "aged-register" else ()
    found = cli("budget", "campaign-onshore", *AGED, *BARE, *register, "--json").json
    for year, expected in zip(found["years"], PAST[case]["years"], strict=True):
        for key, (mean, margin) in expected.items():
            own = [year["spend"], year["lost_revenue"]] if key.startswith("spend") else [year[key]]
            own_margin = sum(each["interval"][1] - each["mean"] for each in own)
            assert abs(sum(each["mean"] for each in own) - mean) < 2 * np.hypot(own_margin, margin)
    assert [year["first_day"] for year in found["years"]] == ["2027-01-01", "2028-01-01", "2029-01-01"]
    assert found["last_day"] == "2035-12-31"
    assert sum(found["parts_taken"].values()) == 6 * found["turbines"]


@pytest.mark.parametrize(
    "cell", ["Sound 60 %; WORN 40 %", "60% sound, 40% worn", "worn: 40,0% | sound: 60,0%", "sound (59.4%) worn (39.6%)"]
)
def test_chances_read_as_people_type_them(cli, cell):
    assert chances(turbines(cli, f'turbine,gearbox\nA,"{cell}"\n')["A"])[0] == pytest.approx([0.6, 0.4, 0])


def test_a_named_condition_wins_and_a_blank_depends_on_its_row(cli):
    found = turbines(
        cli, "turbine,gearbox,gearbox_installed,last_visit\nA,worn,2020-01-01,\nB,,,2027-01-01\nC,unknown,,2027-01-01\n"
    )
    assert [chances(found[name])[:2, 0].round(2).tolist() for name in "ABC"] == [[0, 1], [1, 1], [0.6, 1]]
    assert [found[name]["is_first_visit"] for name in "ABC"] == [False, False, True]


def test_quiet_weeks_count_past_a_service(cli):
    found = turbines(cli, "turbine,converter,last_visit\nA,sound,2020-01-03\n")["A"]
    part = load_scenario("whole-onshore").components[3]
    assert not part.is_monitored
    expected = np.linalg.matrix_power(part.matrix[:, :3], 365)[0]
    assert chances(found)[3] == pytest.approx(expected / expected.sum())


def test_wrong_chances_and_days_are_refused_together(cli):
    rows = "A,sound 50% / worn 40%,\nB,,2027-02-01\nC,,2015-12-31\nD,sound 105% / worn -5%,\n"
    Path("register.csv").write_text("turbine,gearbox,gearbox_installed\n" + rows)
    told = cli("advise", "whole-onshore", *AGED, "--register", "register.csv", status=2).err
    for words in (
        "row 2: the chances of gearbox sum to 90%",
        "row 3: gearbox_installed is after",
        "row 4: gearbox_installed is before",
        "row 5",
    ):
        assert words in told


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (("--life-year", 3), "is in year 12"),
        (("--date", "2015-06-01"), "before the life"),
        (("--date", "9999-12-01"), "must lie in"),
    ],
)
def test_a_day_that_does_not_fit_the_calendar_is_refused(cli, more, words):
    assert words in cli("budget", "whole-onshore", *AGED, *more, status=2).err


def test_open_failures_stand_beside_the_years(cli):
    Path("register.csv").write_text("turbine,gearbox,converter\nA,failed,failed\n")
    found = cli("budget", "whole-onshore", *AGED, "--register", "register.csv", "--years", 1, "--json").json
    components = load_scenario("whole-onshore").components
    assert found["open_failures"] == components[0].failures[0].cost + components[5].failures[0].cost
    assert found["years"][0]["spend"]["parts"]["failures"] < 100_000


@pytest.mark.parametrize(
    ("name", "path"), [("WindOMWhole-v0", REFERENCE / "whole-small.toml"), ("WindOMCampaign-v0", SMALL)]
)
def test_reset_draws_the_conditions_from_beliefs(name, path):
    lanes = gym.make_vec(name, 2000, scenario=path)
    beliefs = {each.name: {each.conditions[0]: 0.3, each.conditions[-1]: 0.7} for each in lanes.scenario.components}
    lanes.reset(seed=0, options={"week": 9, "beliefs": beliefs})
    assert (np.array(lanes.call("condition")) > 0).mean() == pytest.approx(0.7, abs=0.025)
    with pytest.raises(ValueError, match="sum to 1"):
        lanes.reset(options={"beliefs": [[0.3] * len(each.conditions) for each in lanes.scenario.components]})


FIT = (
    "fit",
    "list.csv",
    "--base",
    "whole-onshore",
    "--commissioned",
    "2016-01-01",
    "--since",
    "2016-01-01",
    "--register",
    "register.csv",
)
LIST = "turbine,date,component\nA,2022-03-01,gearbox\nB,2024-05-01,gearbox\nC,2026-12-20,gearbox\n"


def test_a_fitted_register_reads_back_as_the_chains_own_chances(cli):
    Path("list.csv").write_text(LIST)
    cli(*FIT, "--until", "2027-01-01", "--out", "fitted.toml")
    found = turbines(cli, "register.csv", ("fitted.toml", "--date", "2027-01-01"))
    weeks = round((pd.Timestamp("2027-01-01") - pd.Timestamp("2024-05-01")).days / 7) - 10
    expected = np.linalg.matrix_power(load_scenario("fitted.toml").components[0].matrix[:, :3], weeks)[0]
    assert chances(found["B"])[0] == pytest.approx(expected / expected.sum(), abs=0.001)
    assert (found["C"]["action"], found["C"]["parts_due"]) == ("wait for parts", "2027-03-05")


def test_a_fitted_register_is_in_the_order_of_names_and_keeps_the_order_that_it_was_given(cli):
    def fitted_names():
        cli(*FIT, "--until", "2027-01-01")
        return pd.read_csv("register.csv")["turbine"].tolist()

    Path("list.csv").write_text(LIST.replace("A,", "T10,").replace("B,", "T2,").replace("C,", "T1,"))
    assert fitted_names() == ["T1", "T2", "T10"]
    pd.read_csv("register.csv").iloc[[2, 0]].to_csv("register.csv", index=False)
    assert fitted_names() == ["T10", "T1", "T2"]


def test_fitting_again_keeps_what_is_newer_than_the_list(cli):
    Path("list.csv").write_text(LIST)
    cli(*FIT, "--until", "2027-01-01")
    register = pd.read_csv("register.csv", dtype=str).set_index("turbine").assign(owner="us")
    register.loc["A", ["gearbox", "last_visit", "blades"]] = ["worn", "2026-11-17", "sound 10% / eroded 90%"]
    register.loc["B", ["gearbox", "last_visit"]] = ["damaged", "2024-01-09"]
    register.loc["D"] = register.loc["B"]
    register.to_csv("register.csv")
    before = Path("register.csv").read_bytes()
    told = cli(*FIT, "--until", "2027-07-01").err
    after = pd.read_csv("register.csv", dtype=str).set_index("turbine")
    assert after.loc["A", ["gearbox", "blades", "as_of", "owner"]].tolist() == [
        "worn",
        "sound 10% / eroded 90%",
        "2027-01-01",
        "us",
    ]
    assert after.loc["A", "generator"].endswith("@ 2027-07-01")
    assert after["gearbox"].str[:6].tolist() == ["worn", "sound ", "sound ", "damage"]
    assert 'B\'s gearbox, which was "damaged"' in told
    assert Path("register.before-1.csv").read_bytes() == before
    assert len(turbines(cli, "register.csv", ("whole-onshore", *AGED, "--date", "2027-07-01"))) == 4


def test_the_page_and_the_workbook_lead_with_one_decision(cli):
    Path("register.csv").write_text("turbine,part 1\n" + "".join(f"T{at},mode 1\n" for at in range(6)))
    for name in ("page.html", "book.xlsx"):
        cli("budget", SMALL, "--register", "register.csv", "--date", "2027-01-01", "--out", name)
    page = Path("page.html").read_text()
    summary = dict(openpyxl.load_workbook("book.xlsx")["Summary"].values)
    assert (summary["Decision"], summary["Currency"], summary["Date"].year) == ("Order the lift now.", "USD", 2027)
    assert '<p class="finding">Order the lift now.</p>' in page
    assert "<title>Maintenance budget for 6 turbines, from 1 Jan 2027</title>" in page
    assert all(words in page for words in ("Net revenue", "Repair only failures (corrective)", "6 as unknown"))


def test_the_workbooks_summary_has_the_scenarios_notes_and_room_for_them(cli):
    note = " ".join(["These costs are the insurer's, and were last checked in spring."] * 4)
    cli("budget", SMALL, "--set", f'note="{note}"', "--date", "2027-01-01", "--out", "book.xlsx")
    sheet = openpyxl.load_workbook("book.xlsx")["Summary"]
    (row,) = (cell.row for cell in sheet["B"] if cell.value == note)
    assert sheet.row_dimensions[row].height == 4 * sheet.row_dimensions[3].height
