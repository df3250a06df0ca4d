import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from support import REFERENCE

from baselines import fit
from wind_om_env import load_scenario

LISTS = REFERENCE / "more-lists"
PERIOD = {"since": "2016-01-01", "until": "2022-01-01"}
ROWS = [
    ("A", "2016-03-01", "generator", "Temperature sensor replaced", 3),
    ("A", "2017-03-01", "generator", "Generator replaced", 400),
    ("B", "2016-06-01", "generator", "sensor fault", 5),
    ("B", "2018-06-01", "generator", "Fan noise", 7),
    ("B", "2021-12-20", "gearbox", "Teeth broken", 900),
]
ORDERS = pd.DataFrame(ROWS, columns=["turbine", "date", "component", "Remarks", "Downtime (h)"])


@pytest.mark.parametrize(("name", "case"), json.loads((LISTS / "expected.json").read_text()).items())
def test_an_awkward_list_is_counted_rightly_or_asked_about(cli, name, case):
    (run,) = case["runs"]
    is_asked = "or_asks" in run and name != "end-2099.csv"
    found = cli("fit", LISTS / name, *run["options"], "--json", status=2 * is_asked)
    assert run["or_asks"][0] in found.err if is_asked else run["account"].items() <= found.json["account"].items()


@pytest.mark.parametrize(
    ("name", "answer", "turbines"),
    [
        ("farms-one-blank.csv", {"fill_down": True}, 9),
        ("install-date.csv", {"columns": {"end": "Installation date"}}, 6),
        ("merged-head4.csv", {"columns": {"date": "Start", "commissioned": "Date"}}, 6),
        ("count-col.csv", {"all_rows": True}, 6),
    ],
)
def test_the_answer_to_each_question_is_taken(name, answer, turbines):
    account = fit(LISTS / name, **PERIOD, **answer).account
    assert (account.failures, account.turbines) == (10, turbines)


@pytest.mark.parametrize("label", ["Total", "GRAND TOTAL:", "Summe", "Total (3 turbines)", "Fleet total", "Average"])
def test_a_row_of_totals_is_left_out_and_listed(label):
    ages = pd.DataFrame({"turbine": ["A", "B", "C", label], "age_days": [900, 700, 2000, 1200], "failed": [1, 1, 0, 2]})
    found = fit(ages)
    assert (found.account.failures, found.account.turbines) == (2, 3)
    assert found.account.observed_years == pytest.approx(3600 / 365.25)
    assert "left out as totals: row 5" in found.notes


def test_a_sum_with_no_label_is_a_total_too():
    assert fit(pd.DataFrame({"age_days": [900, 700, 2000, 3600], "failed": [1, 1, 0, 2]})).account.turbines == 3


def test_one_odd_flag_is_asked_about_and_does_not_drop_its_column():
    with pytest.raises(ValueError, match="must say yes or no"):
        fit(pd.DataFrame({"turbine": list("ABCD"), "age_days": [900, 700, 2000, 50], "failed": [1, 0, 0, "?"]}))


def test_a_name_is_shortened_only_as_the_user_says():
    rows = pd.DataFrame({"turbine": ["WTG01-GBX", "WTG01-GBX-OIL", "WTG02-GBX"], "date": ORDERS["date"][:3]})
    with pytest.raises(ValueError, match=r"--turbine-pattern 'WTG\\d\+'"):
        fit(rows, **PERIOD)
    assert [fit(rows, **PERIOD, turbine_pattern=each).account.turbines for each in (r"WTG\d+", ".*")] == [2, 3]


def test_columns_that_could_change_the_count_are_named():
    notes = " ".join(fit(ORDERS.assign(Closed="2022-02-02", Duration=3), "whole-onshore", **PERIOD).notes)
    assert '"Closed" are not used' in notes
    assert '"Duration" is not used' in notes


def test_a_life_far_from_the_bases_is_warned_of_with_its_rows():
    warnings = fit(ORDERS, "whole-onshore", **PERIOD).warnings
    assert any("generator" in each and "rows 2, 3, 4, 5" in each and "--sort" in each for each in warnings)


@pytest.mark.parametrize(
    ("rules", "taken"),
    [
        (["Remarks~sensor,fan -> routine"], [3]),
        (["hours<24 -> routine"], [3]),
        (["Remarks=Generator replaced -> generator", "component=generator & hours<=400 -> routine"], [1, 3]),
    ],
)
def test_rows_are_sorted_by_words_by_hours_or_by_a_column(rules, taken):
    found = fit(ORDERS, "whole-onshore", **PERIOD, sort=rules)
    assert [each.rows for each in found.sorting] == taken
    assert [life.account.failures for life in found.components[:2]] == [1, 1]
    (routine,) = found.scenario.routine
    assert (routine.per_year, routine.hours) == pytest.approx((3 / 12, 5), rel=0.001)


def test_sorted_rows_set_the_shares_of_a_components_failures():
    work = {"visit": "crane", "cost": 1}
    failures = [work | {"name": "small"}, work | {"name": "large"}]
    part = {"name": "generator", "conditions": ["ok"], "transitions": [[0.99, 0.005, 0.005]], "failures": failures}
    rules = ["hours<24 -> generator:small", "component=generator -> generator:large"]
    found = fit(ORDERS, load_scenario("whole-onshore", components=[part]), **PERIOD, sort=rules)
    _, small, large = found.scenario.components[0].transitions[0]
    assert small / large == pytest.approx(3.5 / 1.5)


def test_fit_writes_the_routine_work_and_a_register(cli):
    ORDERS.to_csv("orders.csv", index=False)
    period = ("--since", "2016-01-01", "--until", "2022-01-01", "--turbines", 3)
    written = ("--out", "fitted.toml", "--register", "register.csv")
    shown = cli(
        "fit",
        "orders.csv",
        "--base",
        "campaign-onshore",
        *period,
        "--sort",
        "hours<24 -> routine:minor repair",
        *written,
    )
    assert "took 3 rows" in shown.out
    minor = tomllib.loads(Path("fitted.toml").read_text())["routine"][1]
    assert (minor["per_year"], minor["cost"]) == pytest.approx((3 / 18, 1500), rel=0.001)
    register = pd.read_csv("register.csv").set_index("turbine")
    assert register["gearbox"].str[:6].to_dict() == {"A": "sound ", "B": "failed", "unnamed 1": "sound "}


def test_an_ignored_row_is_not_said_to_be_of_another_component():
    found = fit(ORDERS, "whole-onshore", **PERIOD, sort=["Remarks~sensor -> ignore"], all_rows=True)
    assert dict(found.components[0].account.left_out) == {"were to be ignored": 2, "are of other components": 2}
