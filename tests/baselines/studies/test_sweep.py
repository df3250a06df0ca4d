import csv
import multiprocessing
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster

from baselines import evaluate
from baselines.learning import load_agent
from baselines.studies.sweeps.grid import build_grid
from baselines.studies.sweeps.runners import on_local_processes
from wind_om_env import load_scenario

SMALL = ("sweep", "--set", "weeks=40", "--policy", "dp-optimal", "--workers", 1)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_sweep_writes_a_tidy_row_for_each_policy_and_reruns_only_what_is_missing(cli):
    grid = (*SMALL, "--policy", "scheduled", "--json", "--vary", "inspection_cost=313,1923", "--vary")
    assert cli(*grid, "site.price=30,50").json["ran"] == 4
    summary = cli(*grid, "site.price=30,50,70").json
    assert (summary["ran"], summary["kept"], summary["rows"]) == (2, 4, 12)
    for row in rows_of("sweep.csv"):
        scenario = load_scenario(
            weeks=40, inspection_cost=int(row["inspection_cost"]), site={"price": int(row["site.price"])}
        )
        assert float(row["cost"]) == evaluate(row["name"], scenario).cost
    before = Path("sweep.csv").read_bytes()
    assert cli(*grid, "site.price=50").json["ran"] == 0
    assert "another scenario" in cli(*grid, "site.price=50", "--set", "weeks=41", status=2).err
    assert "a sweep over inspection_cost, site.price" in cli(*SMALL, "--vary", "weeks=9", status=2).err
    assert Path("sweep.csv").read_bytes() == before


def test_a_file_that_is_no_sweep_is_left_alone(cli):
    Path("sweep.csv").write_text("my,data\n1,2\n")
    assert "not a sweep's CSV" in cli(*SMALL, status=2).err
    assert Path("sweep.csv").read_text() == "my,data\n1,2\n"


def test_failed_cells_are_reported_and_the_rest_go_on(cli):
    # The first fails before it is sent; the last on the worker, where the agent does not fit the observation.
    result = cli("sweep", "--policy", "ppo", "--workers", 1, "--vary", "forecast_weeks=-1,0,1", "--json", status=1)
    assert [failure["place"] for failure in result.json["failed"]] == [{"forecast_weeks": -1}, {"forecast_weeks": 1}]
    assert "trained on other spaces" in result.err
    assert [row["forecast_weeks"] for row in rows_of("sweep.csv")] == ["0"]


def test_a_sweep_of_training_keeps_each_agent(cli):
    cli("sweep", "--job", "train", "--set", "weeks=20", "--steps", 200, "--seeds", "1,2", "--workers", 1)
    rows = rows_of("sweep.csv")
    assert [load_agent(row["agent"]).seed for row in rows] == [1, 2]
    assert [evaluate(load_agent(row["agent"]), load_scenario(weeks=20)).cost for row in rows] == [
        float(row["cost"]) for row in rows
    ]


def test_a_local_process_that_dies_costs_no_cell():
    cells = build_grid("compare", "west-texas", {}, {"policies": ["scheduled"]}, {"weeks": [10, 11, 12]}, []).cells
    strangers, results = set(multiprocessing.active_children()), on_local_processes(cells, workers=1)
    first = next(results)
    (worker,) = set(multiprocessing.active_children()) - strangers
    worker.kill()
    assert [len(result.rows) for _, result in (first, *results)] == [1, 1, 1]


@contextmanager
def started(*arguments, folder):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=folder, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_dask_cluster_gives_the_local_rows_through_an_interruption_and_a_killed_worker(cli, tmp_path):
    hours = np.arange("2021-01-01T00:00", "2022-01-01T00:00", 180, dtype="datetime64[m]")
    Path("wind.csv").write_text("time,speed 80m (m/s)\n" + "".join(f"{at},{n % 19}\n" for n, at in enumerate(hours)))
    sweep = ["sweep", "--job", "farm", "--wind", "wind.csv", "--set", "weeks=300", "--policy", "algorithm-1"]
    sweep += ["--turbines", 50, "--episodes", 20, "--vary", "crews=1,2,3", "--seeds", "0,100,200,300"]
    cli(*sweep, "--out", "local.csv")
    (elsewhere := tmp_path / "workers").mkdir()

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, **quiet) as cluster, Client(cluster) as client:
        address = cluster.scheduler_address
        worker = ["distributed.cli.dask_worker", address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny"]
        worker += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        on_cluster = ["baselines.cli", *sweep, "--scheduler", address]
        with started(*worker, "--name", "doomed", folder=elsewhere) as doomed, started(*worker, folder=elsewhere):
            client.wait_for_workers(2, timeout=120)
            with started(*on_cluster, folder=tmp_path) as first:
                wait_until(Path("sweep.csv").exists)
                first.send_signal(signal.SIGINT)
                assert first.wait(60) == 130
            saved = len(rows_of("sweep.csv"))
            assert 0 < saved < 9

            with started(*on_cluster, folder=tmp_path) as second:
                wait_until(lambda: len(rows_of("sweep.csv")) > saved)
                assert any(each.processing for each in cluster.scheduler.workers.values() if each.name == "doomed")
                doomed.kill()
                assert second.wait(300) == 0
    assert len(rows_of("local.csv")) == 12
    assert Path("sweep.csv").read_bytes() == Path("local.csv").read_bytes()
