import csv
import json
import multiprocessing
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from baselines import evaluate
from baselines.learning import load_agent
from baselines.studies.grids import build_grid
from baselines.sweeps import store
from baselines.sweeps.cells import Result
from baselines.sweeps.runners import on_local_processes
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
    # A shell's background job ignores Ctrl-C, and its children would too.
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, "-m", *map(str, arguments)]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, preexec_fn=heed_interrupts)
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


PRICES = (*SMALL, "--json", "--vary")


def test_a_number_is_one_cell_however_it_is_spelled(cli):
    assert cli(*PRICES, "site.price=30.0,30,3e1").json["ran"] == 1
    assert cli(*PRICES, "site.price=30").json["kept"] == 1
    assert len(rows_of("sweep.csv")) == 1


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_a_file_that_a_spreadsheet_saved_again_resumes_and_mixes_nothing(cli, separator, encoding):
    cli(*PRICES, "site.price=30.0,40.5")
    table = pd.read_csv("sweep.csv").assign(remark="geprüft")[::-1]
    decimal = "," if separator == ";" else "."
    table.to_csv("sweep.csv", sep=separator, decimal=decimal, encoding=encoding, index=False, float_format="%.10g")
    assert "another scenario" in cli(*PRICES, "site.price=30.0", "--set", "inspection_cost=900", status=2).err
    assert cli(*PRICES, "site.price=30.0,40.5,50").json["ran"] == 1
    after = pd.read_csv("sweep.csv")
    assert (after["site.price"].tolist(), after["remark"][0]) == ([30, 40.5, 50], "geprüft")
    assert after["cost"][:2].tolist() == pytest.approx(table["cost"][::-1].tolist())


def test_two_sweeps_on_one_file_lose_no_row_and_write_it_whole_only_twice_each(tmp_path, monkeypatch):
    grids = [
        build_grid("compare", "west-texas", {}, {"policies": ["scheduled"]}, {"weeks": range(first, first + 20)}, [])
        for first in (10, 30)
    ]
    writes, write = [], store.write_atomically
    monkeypatch.setattr(store, "write_atomically", lambda *arguments: writes.append(write(*arguments)))
    with store.Store(tmp_path / "s.csv", grids[0]) as one, store.Store(tmp_path / "s.csv", grids[1]) as other:
        for cells in zip(grids[0].cells, grids[1].cells, strict=True):
            for each, cell in zip((one, other), cells, strict=True):
                each.add(cell, Result([{"name": "scheduled", "cost": 1}]))
    assert sorted(int(row["weeks"]) for row in rows_of(tmp_path / "s.csv")) == list(range(10, 50))
    assert len(writes) == 4


def test_a_file_keeps_its_permissions_and_a_torn_last_row_is_done_again(cli):
    cli(*PRICES, "site.price=30,40")
    Path("usual").touch()
    assert Path("sweep.csv").stat().st_mode == Path("usual").stat().st_mode
    whole = Path("sweep.csv").read_bytes()
    Path("sweep.csv").write_bytes(whole[:-60])
    Path("sweep.csv").chmod(0o600)
    assert cli(*PRICES, "site.price=30,40").json["ran"] == 1
    assert (Path("sweep.csv").read_bytes(), Path("sweep.csv").stat().st_mode & 0o777) == (whole, 0o600)


def test_training_without_its_extra_fails_before_any_work(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "sb3_contrib", None)
    assert cli("sweep", "--job", "train", status=2).err.count("\n") == 1


def test_a_lost_scheduler_is_one_plain_message_and_finished_cells_are_kept(tmp_path):
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with started(
        "distributed.cli.dask_scheduler", *quiet, "--port", 0, "--scheduler-file", "at.json", folder=tmp_path
    ) as scheduler:
        wait_until(lambda: (tmp_path / "at.json").exists() and (tmp_path / "at.json").read_text().endswith("}"))
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        sweep = [
            "sweep",
            "--policy",
            "scheduled",
            "--vary",
            f"weeks={','.join(map(str, range(900, 1000)))}",
            "--scheduler",
            address,
        ]
        with (
            started("distributed.cli.dask_worker", address, *quiet, "--nthreads", 1, "--no-nanny", folder=tmp_path),
            subprocess.Popen(
                [sys.executable, "-m", "baselines.cli", *sweep], cwd=tmp_path, stderr=subprocess.PIPE, text=True
            ) as process,
        ):
            wait_until((tmp_path / "sweep.csv").exists)
            scheduler.kill()
            lines = process.communicate(timeout=200)[1].splitlines()
    assert (process.returncode, [line for line in lines[1:] if " saved " not in line]) == (2, lines[-1:])
    assert "lost the Dask scheduler" in lines[-1]
    assert len(rows_of(tmp_path / "sweep.csv")) == len(lines) - 2
