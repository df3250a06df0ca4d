import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib import image
from support import VALUES

from baselines import make_policy
from baselines.kinds.gearbox.paper.reproduction import reproduce
from baselines.kinds.gearbox.paper.text import finding
from baselines.kinds.gearbox.policies.boundaries import apply_rules
from wind_om_env import load_scenario

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def results():
    return reproduce()


def test_all_36_match_rates_and_costs_meet_the_reference_and_the_paper(results):
    rows = {(row["matrix"], row["lead"], row["inspection_cost"], row["policy"]): row for row in results.match_rates}
    assert len(rows) == 36
    for case in VALUES["paper_cases"]:
        for policy in ("algorithm-1", "algorithm-2"):
            row, expected = rows[case["matrix"], case["lead"], case["inspection_cost"], policy], case[policy]
            assert row["match_rate"] == pytest.approx(expected["match_rate"], abs=0.02)
            assert row["paper_match_rate"] == expected["paper_match_rate"]
            assert abs(row["match_rate"] - row["paper_match_rate"]) < 3
            assert (row["cost"], row["optimal_cost"]) == pytest.approx((expected["cost"], case["optimal_cost"]))


def test_the_strategies_use_a_constant_gain(results):
    expected = VALUES["west-texas"]
    costs = expected["cost_with_constant_gain"] | {"scheduled": expected["cheapest_schedule"]["cost"]}
    assert {row["policy"]: row["cost"] for row in results.strategies} == pytest.approx(costs)


def test_the_figures_show_the_rules_boundaries_and_the_year_reversed(results):
    example = results.example
    rule = make_policy("algorithm-1", example.optimum.scenario)
    inside = np.random.default_rng(0).dirichlet([1, 1, 1], 300)
    assert (apply_rules(example.boundaries, inside) == rule.decide(example.optimum.week, inside)).all()
    assert (example.reversed.blocked == load_scenario().blocked[::-1, 5]).all()


def test_the_command_prints_the_tables_and_writes_the_files(cli, results, monkeypatch):
    monkeypatch.setattr(sys.modules["baselines.cli.paper"], "reproduce", lambda progress: results)
    out = cli("paper").out
    assert all(part in out for part in ("Table 4", "Table 5", "Table 6", "Table 7", "Section 5.2", "95 (86-100)"))
    document = cli("paper", "--json", "--out", "figures", "--csv", "rates.csv", "--report", "paper.html").json
    assert [len(document[key]) for key in ("match_rates", "cost_gaps", "strategies", "timing")] == [36, 18, 4, 2]
    assert all(image.imread(f"figures/figure-{number}.png").std() > 0.05 for number in range(1, 5))
    assert len(Path("rates.csv").read_text().splitlines()) == 37
    assert Path("paper.html").read_text(encoding="utf-8").count("<figure>") == 4


def test_the_summary_owns_up_to_table_7_and_shows_what_harsher_access_does(results):
    savings = [(round(100 * row["dynamic_saving"], 1), round(100 * row["static_saving"], 1)) for row in results.windows]
    assert savings == [(27.5, 27.6), (24.7, 22.9), (37.6, 24.1)]
    assert "Table 7 is not reproduced: its dynamic rule saves 23% and its static one 12%" in finding(results)
