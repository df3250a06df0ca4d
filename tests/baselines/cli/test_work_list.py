import csv
import json
from pathlib import Path

import pytest
from support import REFERENCE

LOGS = REFERENCE / "logs"


def test_the_fleets_beliefs_match_the_reference_and_the_most_urgent_come_first(cli):
    expected = json.loads((LOGS / "expected.json").read_text())["readings.csv"]["beliefs_under_base_on_2015-06-03"]
    common = ("advise", LOGS / "base.toml", "--date", "2015-06-03", "--json")
    work = cli(*common, "--log", LOGS / "readings.csv").json
    assert {row["turbine"] for row in work["turbines"]} == set(expected)
    for row in work["turbines"]:
        assert list(row["belief"].values()) == pytest.approx(expected[row["turbine"]], abs=1e-6)
    costs = [row["cost_of_waiting"] for row in work["turbines"]]
    assert costs == sorted(costs, reverse=True)
    assert [row["turbine"] for row in work["not_running"]] == ["T01"]
    first = work["turbines"][0]
    alone = cli(*common, "--belief", ",".join(map(str, first["belief"].values()))).json
    assert (alone["action"], alone["actions"][0]["extra_cost"]) == (first["action"], pytest.approx(costs[0]))


def test_stopped_turbines_are_listed_apart_a_forecast_counts_and_names_stay_text(cli):
    Path("log.csv").write_text(
        "turbine,date,event,detail\n=1+1,2026-01-05,start\n=1+1,2026-08-03,inspection,alert\n"
        "Gone,2026-01-05,start\nGone,2026-05-04,end\nLater,2027-01-04,start\n"
    )
    Path("storm.csv").write_text(
        "time,speed 80m (m/s)\n"
        + "".join(f"2026-08-{day:02} {hour:02}:00,{20 + hour % 5}\n" for day in range(3, 10) for hour in range(24))
    )
    arguments = ("advise", "--log", "log.csv", "--date", "2026-08-03")
    assert "Gone, as its record ended on 2026-05-04" in cli(*arguments, "--csv", "work.csv").out
    rows = list(csv.DictReader(Path("work.csv").read_text().splitlines()))
    assert [(row["turbine"], row["action"]) for row in rows] == [("'=1+1", "major repair"), ("Gone", ""), ("Later", "")]
    assert cli(*arguments, "--forecast", "storm.csv", "--json").json["turbines"][0]["action"] == "no action"
