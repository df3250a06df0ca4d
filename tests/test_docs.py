"""Every block of code in the manual runs, and a `print` prints what its comment says."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

from wind_om_env import load_scenario

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
#: These install software, start servers or solve a task's family. Other tests do the last two on a small scale.
NOT_RUN = re.compile(r"^(?:make|pip|dask) |--scheduler|--task adapt|adapting\.py")
SHORT_LIFE = ["--set", "weeks=60"]
#: The arguments that keep each long job brief.
BRIEF = {
    "wind-om train": ["--steps", "1000", *SHORT_LIFE],
    "wind-om farm": ["--episodes", "2", *SHORT_LIFE],
    "wind-om benchmark": ["--steps", "100", "--seeds", "0", "--workers", "1"],
    "wind-om sweep": ["--workers", "1", *SHORT_LIFE],
    "--job farm": ["--episodes", "2", "--policy", "crew-aware"],
    "--job train": ["--steps", "100", "--seeds", "0"],
    "--agent runs/": SHORT_LIFE,
    "farm.toml --campaign": [*SHORT_LIFE, "--set", "farm.turbines=3"],
    "first_year=2018": ["--set", "first_year=2027"],
}


def run_python(block, capsys):
    if module := re.match(r"# (\w+\.py)\n", block):
        Path(module[1]).write_text(block)
    capsys.readouterr()
    exec(block, {})
    printed = capsys.readouterr().out.splitlines()
    assert all(line in printed for line in re.findall(r"^print\(.*\)  # (.*)$", block, re.M)), printed


def run_line(line, cli):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python":
        runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
        return ""
    assert program == "wind-om"
    return cli(*arguments, *(each for job, brief in BRIEF.items() if job in line for each in brief)).out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_from_top_to_bottom(page, cli, capsys):
    text, printed = page.read_text(encoding="utf-8"), ""
    if re.search(r"\b(?:wind|log|failures)\.csv", text) and "made_up_files.py" not in text:
        run_line("python examples/made_up_files.py", cli)
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.S):
        if language == "python":
            run_python(block, capsys)
        elif language == "sh":
            printed = "".join(run_line(line, cli) for line in block.splitlines() if not NOT_RUN.search(line))
        elif language == "toml":
            name = named[1] if (named := re.match(r"# (\w+\.toml)\n", block)) else "block.toml"
            Path(name).write_text(block)
            load_scenario(name)
        elif language == "text":
            assert " ".join(block.split()) in " ".join(printed.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_suites_tables_are_those_of_its_stored_runs():
    page = (ROOT / "docs/suite.md").read_text(encoding="utf-8")
    runs = pd.read_csv(ROOT / "docs/results.csv").set_index(["task", "algorithm"]).sort_index()
    learners = re.findall(
        r"^\| `(\w+)` \| `([\w:-]+)`[^|%]*\| ([\d.]+)% \| ([\d.]+) to ([\d.]+)% \| ([\d.]+)", page, re.M
    )
    assert {row[:2] for row in learners} == set(runs.index[runs.steps > 0])
    for task, learner, *shown, millions in learners:
        own = runs.loc[[(task, learner)]]
        assert sorted(own.seed) == [0, 1, 2, 3, 4]
        assert shown == [
            f"{100 * gap:.2f}" for gap in (own.gap.median(), own.interval_low.min(), own.interval_high.max())
        ]
        assert millions == f"{own.steps.max() / 1e6:.1f}"
    others = re.findall(r"^\| `(\w+)` \| `([\w-]+)` ([\d.]+)%.*`([\w-]+)` ([\d.]+)%.*\| (\d+)%", page, re.M)
    assert {row[0] for row in others} == set(runs.index.unique("task"))
    for task, planner, planned, rule, ruled, random in others:
        gaps = 100 * runs[runs.steps == 0].loc[task].gap
        assert (planned, ruled, random) == (f"{gaps[planner]:.2f}", f"{gaps[rule]:.2f}", f"{gaps['random']:.0f}")
        assert rule == gaps.filter(["algorithm-1", "algorithm-2", "static-cbm", "threshold"]).idxmin()
