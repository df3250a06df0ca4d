import sys
from pathlib import Path

import pytest
from matplotlib import image
from support import VALUES

from baselines.studies.suite.benchmark import summarise

MINE = """
print("noise on import")
def train(task, steps, seed):
    print("noise in training")
    lanes = task.make_vec(4)
    lanes.reset(seed=seed)
    for _ in range((3 if seed == 2 else 1) * -(-steps // 4)):
        lanes.step([0] * 4)
    return 1 / (seed != BAD) and (lambda observations: [0] * len(observations))
"""
ARGUMENTS = (
    "benchmark",
    "--algorithm",
    "mine:train",
    "--task",
    "basic",
    "--seeds",
    "0,1,2",
    "--steps",
    10,
    "--workers",
    1,
)


def test_a_users_algorithm_fails_alone_resumes_and_has_its_steps_counted(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("mine.py").write_text(f"BAD = 1{MINE}")
    first = cli(*ARGUMENTS, "--json", status=1)
    assert "mine:train raised ZeroDivisionError: division by zero (mine.py, line 9)" in first.err
    assert [(run["seed"], run["steps"], run["over_budget"]) for run in first.json["results"]] == [
        (0, 12, False),
        (2, 36, True),
    ]

    Path("mine.py").write_text(f"BAD = 9{MINE}")
    second, costs = cli(*ARGUMENTS, "--json"), VALUES["west-texas"]["cost"]
    assert (second.json["ran"], "before its file changed" in second.err) == (1, True)
    (summary,) = second.json["summary"]
    assert summary["median"] == pytest.approx(costs["run-to-failure"] / costs["dp-optimal"] - 1)
    assert "12!" in cli("benchmark", "--figure", "suite.png").out
    assert image.imread("suite.png").std() > 0.05


def test_built_in_learners_and_policies_run_by_name(cli):
    arguments = (
        "--algorithm",
        "trace-ppo,scheduled",
        "--task",
        "forecast",
        "--seeds",
        0,
        "--steps",
        1000,
        "--workers",
        1,
    )
    results = cli("benchmark", *arguments, "--json").json["results"]
    assert [(run["name"], run["steps"], run["gap"] > 0) for run in results] == [
        ("trace-ppo", 1024, True),
        ("scheduled", 0, True),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give an algorithm"),
        (["--algorithm", "nowhere:train"], "cannot be imported"),
        (["--algorithm", "ppo", "--task", "storm"], "did you mean 'storms'"),
        (["--algorithm", "crew-aware", "--task", "basic"], "is for a farm"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, arguments, message):
    assert message in cli("benchmark", *arguments, status=2).err


@pytest.mark.parametrize(
    ("seeds", "ranks", "confidence"), [(5, (1, 5), 0.9375), (10, (2, 9), 0.9785), (20, (6, 15), 0.9586)]
)
def test_the_interval_of_the_median_is_the_tabulated_one(seeds, ranks, confidence):
    shared = {"task": "t", "name": "n", "budget": 1, "steps": 1, "over_budget": False, "seconds": 1}
    (row,) = summarise(shared | {"gap": gap, "interval": (gap, gap)} for gap in range(seeds, 0, -1))
    assert (row["interval"], row["confidence"]) == (ranks, pytest.approx(confidence, abs=1e-4))
