import sys
from pathlib import Path

import pytest
from distributed import LocalCluster
from matplotlib import image
from support import VALUES

from baselines.sweeps.pooling import Run, summarise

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

    assert "failed on basic with seeds 1" in cli("benchmark").out

    Path("mine.py").write_text(f"BAD = 9{MINE}")
    second, costs = cli(*ARGUMENTS, "--json"), VALUES["west-texas"]["cost"]
    assert (second.json["ran"], "before its file changed" in second.err) == (1, True)
    pools = second.json["summary"]
    assert sorted((row["seeds"], row["failed_seeds"], row["reward"]) for row in pools) == [
        (1, [], "savings"),
        (2, [], "savings"),
    ]
    assert pools[0]["median"] == pytest.approx(costs["run-to-failure"] / costs["dp-optimal"] - 1)
    assert "24!" in cli("benchmark", "--figure", "suite.png").out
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
    runs = (Run("t", "n", gap, 1, "", "", "", gap=gap, interval=(gap, gap)) for gap in range(seeds, 0, -1))
    (pool,) = summarise(runs)
    assert (pool.interval, pool.confidence) == (ranks, pytest.approx(confidence, abs=1e-4))


def test_steps_that_were_not_counted_are_unknown_and_an_edited_helper_is_another_algorithm(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("own.py").write_text("def train(task, steps, seed):\n    import helper\n    return helper.NAME\n")
    for seeds, name in (("0", "scheduled"), ("0,1", "run-to-failure")):
        Path("helper.py").write_text(f"NAME = {name!r}")
        found = cli("benchmark", "--algorithm", "own:train", "--task", "basic", "--seeds", seeds, "--json").json
    assert [(row["seeds"], row["steps"], row["reward"]) for row in found["summary"]] == [(1, None, "unknown")] * 2


def test_an_algorithm_on_a_dask_worker_can_start_processes_of_its_own(cli):
    Path("forking.py").write_text(
        "import gymnasium as gym\n"
        "def train(task, steps, seed):\n"
        "    envs = gym.vector.AsyncVectorEnv([task.make_env] * 2)\n"
        "    envs.reset(seed=seed), envs.step([0, 0]), envs.close()\n"
        "    return 'run-to-failure'\n"
    )
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, **quiet) as cluster:
        arguments = ("--algorithm", "forking:train", "--task", "basic", "--seeds", 0, "--steps", 2)
        run = cli("benchmark", *arguments, "--scheduler", cluster.scheduler_address, "--json")
    assert run.json["results"][0]["steps"] == 2
