"""The filter over failures, repairs and findings, and the test on the past."""

import json

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE

import baselines
from wind_om_env import load_scenario

ORDERS = json.loads((REFERENCE / "past.json").read_text())["work-orders"]
PERIOD = {key: ORDERS[key] for key in ("commissioned", "until", "turbines")}
SORT = ["what=new -> gearbox:replace", "what=ok -> gearbox=sound", "what=bad -> gearbox=damaged"]
BASE = load_scenario("whole-onshore")


def fit_rows(*rows, weeks=400, sort=(), **options):
    """Each row has a turbine, a week and what happened."""
    table = pd.DataFrame(rows, columns=["turbine", "date", "what"]).assign(component="gearbox")
    first = pd.Timestamp("2016-01-04")
    table["date"] = first + pd.to_timedelta(7 * table["date"], "D")
    sort = [rule for rule in SORT if rule[5:].split()[0] in set(table["what"])]
    period = {"commissioned": first, "since": first, "until": first + pd.Timedelta(weeks=weeks)}
    return baselines.fit(table, BASE, component="gearbox", sort=sort, **period, **options)


def test_work_orders_give_the_references_life_and_beliefs():
    fit = baselines.fit(REFERENCE / "work-orders.csv", BASE, sort=ORDERS["sort"], **PERIOD)
    life = fit.components[0]
    assert (life.mean_life_years, *life.mean_life_years_interval) == pytest.approx(
        ORDERS["mean_life_years_and_interval"], rel=0.05
    )
    assert fit.today.parts["gearbox"].beliefs[:5] == pytest.approx(
        np.array(ORDERS["beliefs_of_the_first_five"]), abs=0.035
    )
    assert fit.scenario.first_year == 2015
    assert life.account.failures + sum(rows for _, rows in life.account.left_out) == life.account.rows


def test_the_life_is_the_likeliest_by_a_filter_that_goes_week_by_week():
    events = {100: "ok", 230: "bad", 231: "new", 390: "broke"}
    fit = fit_rows(*(("A", week, what) for week, what in events.items()))

    def chance(factor):
        matrix = BASE.components[0].faster(factor).matrix
        alive = np.eye(3)[0]
        for week in range(390):
            alive = alive * {"ok": [1, 0, 0], "bad": [0, 0, 1]}.get(events.get(week), 1)
            alive = (alive.sum() * np.eye(3)[0] if events.get(week) == "new" else alive) @ matrix[:, :3]
        return alive @ matrix[:, 3]

    best = max(np.geomspace(0.5, 5, 400), key=chance)
    assert fit.components[0].mean_life_years == pytest.approx(BASE.components[0].mean_life_years / best, rel=0.005)


def test_a_finding_comes_before_a_repair_of_its_day():
    fit = fit_rows(("A", 400, "new"), ("A", 400, "bad"))
    assert fit.today.parts["gearbox"].beliefs[0].tolist() == [1, 0, 0]
    assert fit.components[0].is_fitted
    assert "no finding" not in " ".join(fit.notes)
    assert "1 repair with no finding" in " ".join(fit_rows(("A", 300, "new"), ("A", 350, "broke")).notes)


def test_an_impossible_finding_is_asked_about_with_its_rows():
    with pytest.raises(ValueError, match="row 3 finds it sound after row 2"):
        fit_rows(("A", 100, "bad"), ("A", 150, "ok"))


def test_a_rule_for_one_components_repairs_does_not_take_anothers():
    table = pd.DataFrame(
        {"turbine": "A", "date": ["2020-01-01", "2021-01-01"], "component": ["gearbox", "blades"], "what": "new"}
    )
    with pytest.raises(ValueError, match='meets rows of "blades"'):
        baselines.fit(table, BASE, sort=SORT[0])


@pytest.mark.parametrize(("turbines", "is_ruled_out"), [(1, False), (40, True)])
def test_a_long_silence_rules_out_the_bases_life(turbines, is_ruled_out):
    fit = fit_rows(("A", 10, "ok"), turbines=turbines)
    assert fit.scenario.components[0].stay_years == BASE.components[0].stay_years
    assert any("rules out the base's life" in each for each in fit.warnings) == is_ruled_out


def test_the_prediction_is_that_of_the_renewing_chain_with_its_repairs():
    """With no wear before the day, the base's life is tested, and its mean count follows week by week."""
    fit = fit_rows(("A", 5, "ok"), ("B", 200, "new"), ("A", 300, "broke"), hold_out="2016-03-14", turbines=2)
    matrix = BASE.components[0].matrix
    expected = 0.0
    for known, repair in ((5, None), (0, 200)):
        alive = np.linalg.matrix_power(matrix[:, :3], 10 - known)[0]
        alive /= alive.sum()
        returning = np.zeros(500)
        for week in range(10, 400):
            alive[0] += returning[week]
            alive = alive.sum() * np.eye(3)[0] if week == repair else alive
            expected += (failing := alive @ matrix[:, 3])
            returning[week + 11] = failing
            alive = alive @ matrix[:, :3]
    (prediction,) = fit.hold_out
    assert (prediction.expected, prediction.actual) == (pytest.approx(expected, abs=0.04), 1)


def test_a_fleet_that_fails_faster_than_its_past_is_said_to(cli):
    days = [("2018-06-01", 3), ("2023-06-01", 20), ("2024-06-01", 20)]
    rows = [(f"T{at:02}", day, "gearbox") for day, count in days for at in range(count)]
    pd.DataFrame(rows, columns=["turbine", "date", "component"]).to_csv("list.csv", index=False)
    period = ("--commissioned", "2016-01-01", "--since", "2016-01-01", "--until", "2025-01-01")
    command = ("fit", "list.csv", "--base", "whole-onshore", *period, "--hold-out")
    found = cli(*command, "2022-01-01", "--json", "--figure", "past.png")
    assert found.json["hold_out"][0]["actual"] == 40 > found.json["hold_out"][0]["high"]
    assert "gearbox had 40 failures, more than" in found.err
    assert "within the list's period" in cli(*command, "2030-01-01", status=2).err


def test_a_stop_for_another_component_is_cut_out_of_a_parts_life():
    """The same gearbox on a turbine that never stood has the same life, belief and prediction."""

    def fit(rows, weeks, hold_out):
        first = pd.Timestamp("2016-01-04")
        table = pd.DataFrame(rows, columns=["turbine", "component", "date", "end"])
        table[["date", "end"]] = first + 7 * table[["date", "end"]].apply(pd.to_timedelta, unit="D")
        until, hold_out = (first + pd.Timedelta(weeks=each) for each in (weeks, hold_out))
        found = baselines.fit(table, BASE, commissioned=first, since=first, until=until, hold_out=hold_out.date())
        life = found.components[0]
        return life.mean_life_years, *found.today.parts["gearbox"].beliefs[0], found.hold_out[0].expected

    stops = [("A", "blades", 50, 80), ("A", "generator", 70, 90), ("A", "blades", 420, 440)]
    stood = fit([*stops, ("A", "gearbox", 340, 350)], weeks=600, hold_out=400)
    assert stood == pytest.approx(fit([("A", "gearbox", 300, 310)], weeks=540, hold_out=360))
