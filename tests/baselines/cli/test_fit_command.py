from pathlib import Path

import pytest
from matplotlib import image
from support import REFERENCE

from wind_om_env import load_scenario

FIT = ("fit", REFERENCE / "logs/readings.csv", "--base", REFERENCE / "logs/base.toml", "--out", "fitted.toml")


def test_the_fitted_file_is_commented_whole_and_never_overwritten_unasked(cli):
    result, scenario = cli(*FIT, "--figure", "survival.png", "--json").json, load_scenario("fitted.toml")
    assert scenario.mean_life_years == pytest.approx(result["mean_life_years"])
    assert list(map(list, scenario.monitor.chances)) == result["monitor"]["chances"]
    assert "# With no maintenance, a turbine lasts" in Path("fitted.toml").read_text()
    assert image.imread("survival.png").std() > 0.05
    Path("fitted.toml").write_text("mine")
    assert "--force" in cli(*FIT, status=2).err
    assert Path("fitted.toml").read_text() == "mine"
    assert "Still from" in cli(*FIT, "--force", "--report", "fit.html").out
    assert load_scenario("fitted.toml") == scenario


def test_a_list_of_failures_gives_a_scenario_with_its_mean_life(cli):
    Path("failures.csv").write_text("WTG;Date\nA;01/02/2020\nB;03/04/2021\n")
    arguments = (
        "fit",
        "failures.csv",
        "--since",
        "2019-01-01",
        "--until",
        "2022-01-01",
        "--out",
        "life.toml",
        "--json",
    )
    assert "--log-date-format day-first" in cli(*arguments, status=2).err
    result = cli(*arguments, "--date-format", "day-first").json
    assert load_scenario("life.toml").mean_life_years == pytest.approx(result["mean_life_years"])
    assert result["warning_weeks_interval"] is None
