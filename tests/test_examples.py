import re
import runpy
import sys
from pathlib import Path

import pytest
from matplotlib import image
from support import REFERENCE, ROOT

from baselines import task
from baselines.kinds.campaign import problem as campaign_problem
from baselines.learning.run_folder import RunFolder
from baselines.learning.trainable import settings_for
from baselines.learning.training import train
from baselines.problem.table import problem_of
from wind_om_env import load_scenario

OPTIMUM = 1_115_590
#: The arguments that keep each example brief, what it must print, and what must hold of the numbers in that.
EXAMPLES = {
    "episode": ([], r"Week (\d+) of (\d+)", lambda week, weeks: week <= weeks == 1040),
    "own_policy": (
        [],
        r"\$(\S+) over the life, (\S+)% above",
        lambda cost, gap: cost / (1 + gap / 100) == pytest.approx(OPTIMUM, rel=1e-4),
    ),
    "own_scenario": (
        [],
        r"optimal +\$(\S+) a year +0.0%[^$]+\$(\S+) a year +(\S+)%",
        lambda best, rule, gap: 100 * (rule / best - 1) == pytest.approx(gap, abs=0.06),
    ),
    "train": (["20000"], r"(\S+)% above the optimum", lambda gap: gap > 0),
    "train_whole": (
        ["16384"],
        r"After (\S+) steps it is (\S+)% to (\S+)%",
        lambda steps, low, high: steps == 16384 and 0 < low < high,
    ),
    "offline": (
        ["4", str(REFERENCE / "whole-small.toml")],
        r"it is (\S+)% to (\S+)% above",
        lambda low, high: 0 < low < high,
    ),
    "plain_pytorch": (["40"], r"it is (\S+)% above the optimum", lambda gap: gap > 0),
    "made_up_files": (
        [],
        r"Wrote wind\.csv",
        lambda: all(Path(f"{name}.csv").stat().st_size > 1000 for name in ("wind", "log", "failures")),
    ),
    "vector_loop": (
        [],
        r"cost \$(\S+) on average; exactly, \$(\S+)",
        lambda mean, exact: mean == pytest.approx(exact, rel=0.02),
    ),
    "plots": ([], r"Wrote policy\.png", lambda: image.imread("policy.png").std() > 0.05),
    "farm": ([], r"crew-aware saves \$(\S+) to \$(\S+)", lambda low, high: 0 < low < high),
    "campaign": ([], r"planner saves \$(\S+) to \$(\S+)", lambda low, high: 0 < low < high),
    "train_supersuit": (
        ["1"],
        r"After (\S+) steps of the farm it is (\S+)% to (\S+)%",
        lambda steps, low, high: steps == 128 and 0 < low < high,
    ),
    "adapting": (
        ["run", "30"],
        r"Told the member: (\S+) ±\S+, \S+ ±\S+, (\S+) ±",
        lambda fast, slow: fast > slow and image.imread("adapting.png").std() > 0.05,
    ),
    "train_farm": (
        ["20000"],
        r"shared network +\$(\S+) to[^$]+\$[^$]+\$(\S+) to",
        lambda network, aware: network > aware,
    ),
}


def test_every_example_is_run():
    assert {path.stem for path in (ROOT / "examples").glob("*.py")} == set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name, capsys, monkeypatch, tmp_path):
    arguments, pattern, holds = EXAMPLES[name]
    if name == "offline":
        pytest.importorskip("minari")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    monkeypatch.chdir(tmp_path)
    if name == "train_supersuit":
        monkeypatch.setattr(campaign_problem, "_MOST_EPISODES", 2)
    if name == "adapting":
        family = load_scenario(task("adapt").scenario, weeks=30)
        train(family, settings_for(problem_of(family), "trace-ppo", steps=500), RunFolder(Path("run")))
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert holds(*(float(each.replace(",", "")) for each in re.search(pattern, capsys.readouterr().out).groups()))
