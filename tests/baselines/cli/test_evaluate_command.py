from pathlib import Path

import pytest
from matplotlib import image
from support import ROOT, VALUES


def test_the_decisions_and_the_months_each_add_up_to_the_cost_above_the_optimum(cli):
    result, costs = cli("evaluate", "--policy", "algorithm-1", "--json").json, VALUES["west-texas"]["cost"]
    excess = costs["algorithm-1"] - costs["dp-optimal"]
    for rows in (result["decisions"], result["months"]):
        assert sum(row["regret"] for row in rows) == pytest.approx(excess, abs=0.05)
    assert result["exact"]


def test_a_users_function_that_errs_in_july_is_told_so(cli, monkeypatch):
    monkeypatch.syspath_prepend(".")
    Path("july.py").write_text(
        "import baselines\nbest = baselines.make_policy('dp-optimal')\n"
        "def act(week, beliefs):\n    return [2] * len(beliefs) if week % 52 == 28 else best.decide(week, beliefs)\n"
    )
    rows = [line.split() for line in cli("evaluate", "july:act", "--figure", "loss.png").out.splitlines()]
    assert next(row for row in rows if row[:1] == ["July"])[-1] == "100%"
    assert {row[-1] for row in rows if row[:2] == ["minor", "repair"]} == {"July"}
    assert image.imread("loss.png").std() > 0.05


def test_a_saved_agent_may_be_the_argument_and_the_optimum_loses_nothing(cli):
    assert cli("evaluate", ROOT / "baselines/kinds/gearbox/ppo.npz", "--json").json["gap"] > 0
    assert cli("evaluate", "dp-optimal", "--report", "page.html", "--json").json["decisions"] == []
    assert "give one policy" in cli("evaluate", "west-texas", status=2).err
    assert ".png, .svg or .pdf" in cli("evaluate", "ppo", "--figure", "a.doc", status=2).err
