import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from support import MONITOR, POLICIES, REFERENCE, ROOT, VALUES


def test_json_gives_lifetime_costs_gaps_and_savings(cli):
    rows = {row["name"]: row for row in cli("compare", "--json", "--scheduled-weeks", "8,34").json["policies"]}
    expected = VALUES["west-texas"]["cost"]
    assert list(rows) == [*POLICIES, "ppo", "no-inspection"]
    for name, cost in expected.items():
        assert rows[name]["cost"] == pytest.approx(cost)
        assert rows[name]["gap"] == pytest.approx(cost / expected["dp-optimal"] - 1, abs=1e-8)
        assert rows[name]["saving"] == pytest.approx(1 - cost / expected["scheduled"], abs=1e-8)


@pytest.mark.parametrize("width", [30, 80, 200])
def test_the_table_cuts_no_number_at_any_width(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    rows = [line.split() for line in cli("compare", REFERENCE / "two-conditions.toml").out.splitlines()]
    optimum = next(row for row in rows if row[:1] == ["dp-optimal"])
    assert optimum[1:3] == [f"{VALUES['two-conditions']['cost']['dp-optimal'] / 2:,.0f}", "0.00%"]
    assert (len(optimum), optimum[-1]) == (9, "n/a")


def test_the_readme_shows_the_real_table(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "90")
    printed = [line.rstrip() for line in cli("compare").out.splitlines() if "%  " in line]
    assert len(printed) == 8
    assert "\n".join(printed) in (ROOT / "docs/first-agent.md").read_text(encoding="utf-8")


def test_the_shipped_agent_is_left_out_elsewhere_unless_asked(cli):
    def names(*arguments):
        return [row["name"] for row in cli("compare", "--set", "weeks=60", "--json", *arguments).json["policies"]]

    assert "ppo" not in names()
    assert names("--policy", "ppo") == ["ppo"]
    assert "lookahead" in names("--set", "weather=history")


def test_a_free_optimum_still_gives_valid_json(cli):
    never_fails = json.dumps([[0.5, 0.5, 0], [0, 1, 0]])
    rows = cli("compare", REFERENCE / "two-conditions.toml", "--set", f"transitions={never_fails}", "--json").json
    assert {row["name"]: row["gap"] for row in rows["policies"]}["scheduled"] is None


def test_names_stay_text_in_the_terminal_and_in_a_spreadsheet(cli):
    Path("[bold]x[red].toml").write_text('base = "west-texas"\nweeks = 30\nnote = "[/]\\u001b[2J :smile:"')
    Path("=1+1.npz").write_bytes((ROOT / "baselines/kinds/gearbox/ppo.npz").read_bytes())
    out = cli("compare", "[bold]x[red].toml", "--agent", "=1+1.npz", "--csv", "table.csv").out
    assert "[bold]x[red]" in out
    assert "[/]\\x1b[2J :smile:" in out
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert (rows[-1]["name"], float(rows[0]["gap"])) == ("'=1+1.npz", 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "nowhere"], "nowhere: no such file"),
        (["compare", "--policy", "best"], "unknown policy 'best'"),
        (["compare", "--set", "weeks"], "KEY=VALUE"),
        (["compare", "--set", "weeks=999999"], "at most 5,200"),
        (["compare", "--scheduled-weeks", "spring"], "whole numbers"),
        (["compare", "--agent", "missing.zip"], "no such agent"),
        (["compare", "--agent", REFERENCE / "values.json"], "not a model saved by"),
        (["compare", "--csv", "no/such/table.csv"], "there is no folder"),
        (["compare", "--csv", "same", "--report", "same"], "already reads or writes"),
        (["compare", "--wind", "missing.csv"], "there is no file"),
        (["compare", "--unit", "mph"], "applies to a wind file"),
        (["compare", REFERENCE / "two-conditions.toml", "--policy", "ppo"], "trained on other spaces"),
        (["farm", "--crews", "many"], "--crews takes"),
        (["farm", "--turbines", "10001"], "from 1 to 10,000"),
        (["farm", "--episodes", "1"], "episodes must be"),
        (["train", "--algorithm", "sac"], "unknown algorithm 'sac'"),
        (["train", "--steps", "0"], "steps must be"),
        (["train", "--resume"], "no checkpoint"),
        (["train", "--crews", "3"], "add --farm"),
        (["train", "--sample-years", "2000"], 'weather="history"'),
        (["sweep", "--vary", "inspection_costs=1,2"], "did you mean 'inspection_cost'"),
        (["sweep", "--vary", "weeks=0"], "at least 1"),
        (["sweep", "--crews", "3"], "does not apply"),
        (["site"], "give a wind file"),
        (["advise"], "give either --belief"),
        (["advise", "--belief", "0.5,0.4,0.2"], "no distribution"),
        (["advise", "--last-known", "alrt", "--weeks-since", "2"], "did you mean 'alert'"),
        (["advise", "--belief", "1,0,0", "--date", "3/4/2027"], "such as 2027-03-15"),
        (["advise", "--belief", "1,0,0", "--life-year", "21"], "only 1040 weeks"),
    ],
)
def test_bad_input_gets_one_plain_message_and_writes_nothing(cli, arguments, message):
    lines = [line for line in cli(*arguments, status=2).err.splitlines() if not line.startswith("Compiling")]
    assert len(lines) == 1
    assert message in lines[0]
    assert not list(Path().iterdir())


def test_the_main_job_needs_no_extra_and_a_missing_one_is_named():
    hidden = "import sys; sys.modules.update(dict.fromkeys(['torch', 'stable_baselines3', 'pandas', 'matplotlib']))"
    program = [sys.executable, "-c", f"{hidden}; from baselines.cli import main; main()"]
    assert "ppo" in subprocess.run([*program, "compare"], capture_output=True, text=True, check=True).stdout
    refused = subprocess.run([*program, "train"], capture_output=True, text=True)
    assert (refused.returncode, '"train" extra' in refused.stderr) == (2, True)


def test_the_first_run_says_that_it_compiles_and_the_second_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    command = [sys.executable, "-m", "baselines.cli", "advise", "--belief", "1,0,0", "--json"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2))
    assert (first.stderr.count("Only the first run"), second.stderr) == (1, "")
    assert json.loads(first.stdout)["action"] == "no action"


def test_the_headline_is_against_the_best_plan_without_inspections(cli):
    slow = ("compare", "--set", "mean_life_years=12", "--set", "warning_weeks=39", "--policy", "dp-optimal")
    worth = MONITOR["west-texas-monitored, mean_life_years = 12, warning_weeks = 39"]["worth"]
    assert f"{1 - worth['inspections'] / worth['calendar']:.1%} less than run-to-failure" in cli(*slow).out
    default = cli("compare", "--json").json
    assert default["baseline"]["name"] == "no-inspection"
    assert default["baseline"]["cost"] == pytest.approx(MONITOR["west-texas-monitored"]["worth"]["calendar"])
    assert default["optimum"]["low"] == default["optimum"]["high"] == pytest.approx(default["policies"][0]["cost"])


def test_with_a_monitor_every_row_says_that_it_is_an_estimate(cli):
    arguments = ("compare", "west-texas-monitored", "--set", "weeks=60")
    result, out = cli(*arguments, "--json").json, cli(*arguments).out
    assert all(not row["exact"] and row["interval"][0] <= row["cost"] for row in result["policies"])
    assert result["optimum"]["low"] < result["optimum"]["high"]
    assert result["policies"][-1]["inspections"] == 0
    assert (out.count("±") > len(result["policies"]), "Exact" in out) == (True, False)


def test_figures_borrowed_from_the_paper_are_owned_up_to_once_at_the_top(cli):
    def out(*arguments):
        return cli("compare", "--set", "weeks=30", *arguments).out

    assert "the paper's" not in out() + out(REFERENCE / "two-conditions.toml")
    text = out("--turbine", "nrel-5")
    assert text.startswith("Warning: The costs and the rates of wear are still the paper's: 2013")
    assert text.count("the paper's") == 1
    partly = out("la-haute-borne", "--set", "mean_life_years=9", "--set", "failures.bearings.cost=1").splitlines()[0]
    assert ("gearwheels" in partly, "bearings" in partly, "wear" in partly) == (True, False, False)


@pytest.mark.parametrize(
    "command",
    [
        ["compare"],
        ["worth"],
        ["evaluate", "--policy", "scheduled"],
        ["site"],
        ["farm", "--turbines", 2000],
        ["advise", "--belief", "0,1,0", "--date", "2027-01-01"],
    ],
)
def test_a_currency_labels_every_table(cli, command):
    out = cli(*command, "--set", "weeks=10", "--set", "currency=EUR").out
    assert ("EUR" in out, "$" in out) == (True, False)


def test_help_cuts_no_text_short(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    commands = cli("--help").out.partition("Commands:")[2]
    assert "..." not in commands
    assert "access that follow." in commands
