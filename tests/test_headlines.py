"""The figures that the README quotes are those of the suite's stored runs, and the policies still earn them."""

import re

import pandas as pd
import pytest
from support import ROOT

import baselines

RUNS = pd.read_csv(ROOT / "docs/results.csv").groupby(["task", "algorithm"])["gap"].median()
ROWS = re.findall(r"^\| \[`WindOM.*?\| `(\w+)` \|(.*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.M)
QUOTED = [(task, *cell) for task, cells in ROWS for cell in re.findall(r"`([\w-]+)` ([\d.]+)%", cells)]


def test_the_readme_quotes_the_suites_medians():
    assert len(QUOTED) == 12
    assert [gap for *_, gap in QUOTED] == [f"{100 * RUNS[task, name]:.1f}" for task, name, _ in QUOTED]


@pytest.mark.long
@pytest.mark.parametrize(("task", "name", "gap"), [each for each in QUOTED if each[1] != "ppo"])
def test_a_planner_or_a_rule_still_has_its_gap(task, name, gap):
    """Another processor may round a tuning's close call the other way."""
    found = baselines.task(task).score(name)
    assert 100 * found.mean == pytest.approx(float(gap), abs=0.5 if found.standard_error else 0.05)


@pytest.mark.long
@pytest.mark.parametrize(
    ("task", "most"), [("basic", 0.0014), ("whole", 0.016), ("campaign", 0.17), ("transfer", 0.02)]
)
def test_a_shipped_agent_is_no_worse_than_the_manual_says(task, most):
    assert 0 < baselines.task(task).score("ppo").mean < most


@pytest.mark.long
def test_the_quick_learner_still_learns_as_the_suite_says(cli):
    found = cli("benchmark", "--algorithm", "ppo", "--task", "basic", "--seeds", 0, "--workers", 1, "--json").json
    assert found["results"][0]["gap"] < 2 * RUNS["basic", "ppo"]
