"""The commands on a kind that they have never heard of. It runs in a process of its own, so no other test sees it."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from support import REFERENCE, ROOT

PUMP = str(REFERENCE / "pump.toml")
OPTIMUM = 25 * 0.2 * 100


@pytest.fixture
def run(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-c", "import outside_kind, baselines.cli; baselines.cli.main()", *arguments]
        variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), str(ROOT)])}
        done = subprocess.run([*command, "--json"], cwd=tmp_path, env=variables, capture_output=True, text=True)
        return json.loads(done.stdout) if done.returncode == 0 else done.stderr

    return run


def test_compare_and_evaluate(run, tmp_path):
    renew, neglect = run("compare", PUMP, "--report", "plan.html")["policies"]
    assert renew["interval"][0] < OPTIMUM < renew["interval"][1] < neglect["interval"][0]
    assert renew["saving"] == pytest.approx(1 - renew["cost"] / neglect["cost"])
    assert "renews a worn pump" in (tmp_path / "plan.html").read_text()
    assert run("evaluate", PUMP, "--policy", "neglect")["cost"] == neglect["cost"]


def test_sweep(run, tmp_path):
    assert run("sweep", PUMP, "--vary", "renewal_cost=100,200", "--workers", "1")["rows"] == 4
    costs = pd.read_csv(tmp_path / "sweep.csv").query("name == 'renew'").cost
    assert list(costs) == pytest.approx([OPTIMUM, 2 * OPTIMUM], rel=0.05)


def test_benchmark(run):
    [row] = run("benchmark", "--task", "pump", "--algorithm", "renew", "--seeds", "0", "--workers", "1")["summary"]
    assert row["interval"][0] < 0 < row["interval"][1]


def test_what_it_lacks_is_refused_with_the_kinds_that_have_it(run):
    assert "worth is for one component (the paper's turbine) or a whole turbine, not for a pump" in run("worth", PUMP)
