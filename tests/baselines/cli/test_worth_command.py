from pathlib import Path

import numpy as np
import pytest
from matplotlib import image
from support import MONITOR

pytestmark = pytest.mark.long

NAME = "west-texas-monitored"
SLOW = f"{NAME}, mean_life_years = 12, warning_weeks = 39"


@pytest.mark.parametrize(
    ("key", "arguments"),
    [(NAME, [NAME]), (SLOW, ["slow.toml"]), (SLOW, [NAME, "--set", "mean_life_years=12", "--set", "warning_weeks=39"])],
)
def test_the_ladder_matches_the_reference(cli, key, arguments):
    Path("slow.toml").write_text(f'base = "{NAME}"\nmean_life_years = 12\nwarning_weeks = 39')
    result, expected = cli("worth", *arguments, "--json").json, MONITOR[key]["worth"]
    assert [option["name"] for option in result["options"]] == list(expected)
    for option in result["options"]:
        reference = expected[option["name"]]
        assert option["cost"] == pytest.approx(np.mean(reference), rel=1e-7 if option["exact"] else 1e-3)
        assert option["exact"] or max(option["interval"][0], reference[0]) <= min(option["interval"][1], reference[1])
    most = (expected["inspections"] - np.mean(expected["monitor-and-inspections"])) / 20
    assert result["monitor_worth_per_year"] == pytest.approx(most, rel=0.005)


def test_sampled_present_values_hold_the_exact_ones_where_the_monitor_says_nothing(cli):
    silent = ("--set", "monitor.false_alarms_per_year=26", "--set", "monitor.detection=0.5")
    options = {row["name"]: row for row in cli("worth", *silent, "--discount-rate", 0.3, "--json").json["options"]}
    for sampled, exact in (("monitor", "calendar"), ("monitor-and-inspections", "inspections")):
        low, high = options[sampled]["present_value_interval"]
        assert abs(options[exact]["present_value"] - (low + high) / 2) < high - low
    # Costs fall about evenly over the life, so the discount is nearly that of an annuity.
    annuity = (1 - 1.3**-20) / np.log(1.3) / 20
    assert options["inspections"]["present_value"] / options["inspections"]["cost"] == pytest.approx(annuity, rel=0.05)


def test_it_ends_with_the_plain_answer_and_draws_the_ladder(cli):
    out = cli("worth", NAME, "--set", "weeks=104", "--discount-rate", 0.07, "--figure", "ladder.png").out
    assert out.splitlines()[-1].startswith("This monitor is worth at most $")
    assert "not optimised" in " ".join(out.split())
    assert image.imread("ladder.png").std() > 0.05
    assert len(cli("worth", "--set", "weeks=104", "--json").json["options"]) == 4
    assert "0.07 for 7%" in cli("worth", "--discount-rate", 7, status=2).err
