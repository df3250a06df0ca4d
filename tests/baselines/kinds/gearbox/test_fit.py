import json
import math

import numpy as np
import pandas as pd
import pytest
from made_up_files import made_up_log
from support import REFERENCE, WEARING, explicit

from baselines import fit
from baselines.fitting import columns
from baselines.kinds.gearbox.fitting import spells
from baselines.kinds.gearbox.fitting.fit import count_interval
from wind_om_env import load_scenario

LOGS = REFERENCE / "logs"
EXPECTED = json.loads((LOGS / "expected.json").read_text())
SMALL = explicit(WEARING, lead=2, repair_weeks=1)


def log_of(*rows):
    """Rows of "turbine week event detail"."""
    cells = [[*row.split(), ""][:4] for row in rows]
    frame = pd.DataFrame(cells, columns=["turbine", "date", "event", "detail"])
    return frame.assign(date=pd.Timestamp("2020-01-06") + pd.to_timedelta(7 * frame["date"].astype(int), unit="D"))


@pytest.mark.parametrize("name", ["inspections.csv", "readings.csv"])
def test_plain_maximum_likelihood_matches_the_reference(name):
    found, expected = fit(LOGS / name, LOGS / "base.toml", prior_weeks=0).to_dict(), EXPECTED[name]
    for key in ("log_likelihood", "mean_life_years", "warning_weeks"):
        assert found[key] == pytest.approx(expected[key], abs=0.02)
    assert np.array(found["transitions"]) == pytest.approx(np.array(expected["transitions"]), abs=1e-4)
    base = load_scenario(LOGS / "base.toml").monitor.chances
    assert np.array(found["monitor"]["chances"]) == pytest.approx(np.array(expected.get("chances", base)), abs=1e-4)


def test_with_weekly_inspections_the_fit_is_the_counted_shares_and_the_prior_adds_its_weeks():
    log = made_up_log(SMALL, turbines=5, weeks=100, every=1)
    counts, last = np.zeros((3, 4)), None
    for event, detail in zip(log["event"], log["detail"], strict=True):
        now = {"inspection": detail[-1:], "failure": 3}.get(event)
        if now is not None:
            counts[last, int(now)] += 1
        last = int(now) if event == "inspection" else 0
    log = log[log["event"] != "end"]
    ends = log.groupby("turbine").tail(1).assign(event="end", detail="")
    for prior in (0, 40):
        expected = counts + prior * np.array(WEARING)
        found = fit(pd.concat([log, ends]), SMALL, prior_weeks=prior).scenario.transitions
        assert np.array(found) == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-6)


@pytest.mark.long
def test_the_intervals_hold_the_truth_about_as_often_as_they_say():
    truth, held, widths, lives = load_scenario(mean_life_years=3, warning_weeks=30), [], [], []
    for seed in range(60):
        found = fit(made_up_log(truth, turbines=25, seed=seed))
        pairs = ((found.mean_life_years_interval, 3), (found.warning_weeks_interval, 30))
        held.append([low < true < high for (low, high), true in pairs])
        widths.append(np.log(found.mean_life_years_interval) @ [-1, 1])
        lives.append(np.log(found.mean_life_years))
    assert np.mean(held, axis=0).min() >= 0.85
    assert np.median(widths) == pytest.approx(2 * 1.96 * np.std(lives), rel=0.3)


@pytest.mark.parametrize(("count", "tabulated"), [(0, (0, 3.689)), (2, (0.242, 7.225)), (100, (81.36, 121.63))])
def test_the_poisson_interval_is_the_tabulated_one(count, tabulated):
    assert count_interval(count) == pytest.approx(tabulated, abs=0.005)


def test_a_bare_list_of_failures_gives_running_time_over_failures():
    failures = pd.DataFrame(
        {
            "Turbine_ID": ["A", "B", "B", "C"],
            "Component": ["GEARBOX", "Gearbox", "PITCH", "PITCH"],
            "Timestamp": [f"2020-0{month}-01T19:00:00+00:00" for month in (3, 4, 5, 6)],
        }
    )
    found = fit(failures, SMALL, component="gearbox", since="2020-01-06", until="2022-01-03")
    years = (3 * 104 - 2 * 3) / 52
    assert (found.mean_life_years, found.warning_weeks) == pytest.approx((years / 2, SMALL.warning_weeks))
    assert found.mean_life_years_interval == pytest.approx((years / 7.225, years / 0.2422), rel=1e-3)
    assert found.account.left_out == (("are of other components", 2),)
    assert "--since" in fit(failures, SMALL, all_rows=True).warnings[0]


@pytest.mark.parametrize(
    ("rows", "weeks"),
    [
        (["A 0 start", "A 5 failure", "A 20 start", "A 30 end"], 6 + 10),
        (["A 0 start", "A 5 failure", "A 30 end"], 6 + 21),
        (["A 0 start", "A 5 failure", "A 7 inspection c0", "A 30 end"], 6 + 23),
        (["A 0 start", "A 5 failure", "A 5 end", "B 0 start", "B 9 repair r2", "B 30 failure"], 6 + 9 + 21),
        (["B 9 failure f0", "A 10 end", "A 20 start", "A 0 start", "B 0 start", "B 30 end"], 10 + 10 + 10 + 17),
    ],
)
def test_turbines_run_for_the_weeks_that_the_rules_say(rows, weeks):
    assert fit(log_of(*rows), SMALL).counts["running_weeks"] == weeks


def test_the_likelihood_of_a_short_history_is_the_product_of_its_chances():
    rows = ["A 0 start", "A 1 inspection c2", "A 1 inspection c1", "A 2 repair r2", "A 4 failure", "A 4 end"]
    found = fit(log_of(*rows), SMALL, prior_weeks=1e9)
    assert found.log_likelihood == pytest.approx(math.log(0.15 * 0.9 * (0.7 * 0.1 + 0.2 * 0.3)), abs=1e-6)
    assert "gave way" in found.notes[0]


def test_a_turbine_whose_rows_simply_stop_is_named():
    rows = [f"{name} {week} inspection c0" for name, end in (("Old", 20), ("New", 90)) for week in range(4, end, 4)]
    (warning,) = fit(log_of("Old 0 start", "New 0 start", *rows), SMALL).warnings
    assert ("Old" in warning, "New" in warning) == (True, False)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["A 0 start", "A 3 inspektion c0"], "row 3, turbine A: unknown event 'inspektion'.*--rename"),
        (["A 0 start", "A 3 inspection worn"], "row 3, turbine A: unknown condition 'worn'"),
        (["A 0 start", "A 3 reading red"], r"row 3, turbine A: .*no \[monitor\]"),
        (["A 0 start", "B 0 start", "B 3 inspection c2", "B 5 inspection c0"], "row 5, turbine B: .*'c0' no chance"),
        (["A 0 start", "A 3 end", "A 5 failure"], "row 4, turbine A: a failure follows the end"),
        (["A 0 start", "A 520 end"], "no failure in 10.0 running years.*above about 2.7"),
    ],
)
def test_a_fault_is_reported_with_its_row_and_turbine(rows, message):
    with pytest.raises(ValueError, match=message):
        fit(log_of(*rows), SMALL)


def test_a_failure_that_cannot_be_names_its_own_row():
    with pytest.raises(ValueError, match=r"row 4, turbine A: .*this failure"):
        fit(log_of("A 0 start", "A 2 inspection normal", "A 2 failure bearings"))


def test_an_event_column_of_another_name_is_not_taken_for_a_list_of_failures():
    log = log_of("A 0 start", "A 3 inspection c1", "A 9 failure").rename(columns={"event": "Work done"})
    with pytest.raises(ValueError, match='--log-column "event=Work done"'):
        fit(log, SMALL)
    assert fit(log, SMALL, columns={"event": "work done"}).counts["failures"] == 1


@pytest.mark.parametrize("seed", range(14))
def test_a_log_saved_any_way_gives_the_same_fit(tmp_path, seed):
    rng, clean = np.random.default_rng(seed), made_up_log(SMALL, turbines=3, weeks=60, every=3)
    days = list(clean.groupby(["turbine", "date"]))
    log = pd.concat([days[index][1] for index in rng.permutation(len(days))])
    log["turbine"] = "Süd " + log["turbine"]
    log["event"] = log["event"].replace("inspection", "Check").map([str.upper, str.title, str][seed % 3])
    log["Remarks"] = rng.choice(["", 'oil; dark, "burnt"', "two\nlines"], len(log))
    log = log[list(rng.permutation(log.columns))].rename(columns={"turbine": "WTG No.", "date": "Date"})
    path = tmp_path / "log"
    if seed % 7 == 0:
        log.to_excel(path.with_suffix(".xlsx"), index=False, startrow=2, startcol=seed % 2)
        path = path.with_suffix(".xlsx")
    else:
        dates = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d", "%Y-%m-%dT00:00:00+02:00"])
        text = log.to_csv(index=False, sep=rng.choice(list(",;\t|")), date_format=str(dates), lineterminator="\r\n")
        path.write_bytes(
            f"Site log, 2021\r\n\r\n{text}\r\n".encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        )
    found = fit(path, SMALL, rename={"check": "inspection"})
    assert found.log_likelihood == pytest.approx(fit(clean, SMALL).log_likelihood, abs=1e-6)


def test_an_unclosed_quotation_mark_swallows_no_rows(tmp_path):
    (tmp_path / "log.csv").write_text('turbine,date,event,note\nA,2020-01-06,start,"new\nA,2020-06-01,failure,\n')
    with pytest.raises(ValueError, match="line 2 opens a quotation mark"):
        fit(tmp_path / "log.csv")


@pytest.mark.parametrize(("module", "limit"), [(columns, "MAX_ROWS"), (spells, "MAX_RUNNING_WEEKS")])
def test_a_log_past_the_limits_is_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(ValueError, match="limit"):
        fit(LOGS / "inspections.csv", LOGS / "base.toml")
