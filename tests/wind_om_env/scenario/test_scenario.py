import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE

from wind_om_env import ScenarioError, load_scenario

MINE = """format = 1
base = "west-texas"  # café
weeks = 104
conditions = ["neuf", "usé", "cassé"]

[site]
price = 100
"""


def test_west_texas_has_the_reference_weekly_terms(west_texas):
    expected = np.genfromtxt(REFERENCE / "west-texas-weekly.csv", delimiter=",", names=True)
    assert west_texas.revenue_loss == pytest.approx(expected["revenue_loss"], rel=1e-9)
    for column, limit in enumerate((18, 18, 12, 10, 10, 12, 18)):
        assert west_texas.blocked[:, column] == pytest.approx(expected[f"blocked_{limit}"], rel=1e-8)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_changes_only_what_it_gives_however_it_was_saved(tmp_path, west_texas, encoding, line_end):
    (tmp_path / "mine.toml").write_bytes(MINE.replace("\n", line_end).encode(encoding))
    mine = load_scenario(tmp_path / "mine.toml")
    assert (mine.name, mine.weeks, mine.conditions[1], mine.inspection_cost) == ("mine", 104, "usé", 313)
    assert mine.revenue_loss == pytest.approx(2 * west_texas.revenue_loss)


def test_a_base_is_found_beside_the_file_that_names_it(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "mine.toml").write_text(MINE)
    (tmp_path / "sub" / "child.toml").write_text('base = "../mine.toml"\ninspection_cost = 5\n')
    child = load_scenario(tmp_path / "sub" / "child.toml")
    assert (child.weeks, child.inspection_cost, child.site.price) == (104, 5, 100)


def test_overrides_make_a_changed_copy(west_texas):
    changed = load_scenario(west_texas, weeks=np.int64(60), site={"price": 25}, failures=west_texas.failures)
    assert (changed.weeks, west_texas.weeks, changed.site.turbine) == (60, 1040, "ge-1.5")
    assert changed.revenue_loss == pytest.approx(west_texas.revenue_loss / 2)
    assert changed != west_texas


@pytest.mark.parametrize("duplicate", [lambda s: s, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_a_scenario_and_its_copies_are_equal_and_frozen(west_texas, duplicate):
    scenario = duplicate(west_texas)
    assert {scenario} == {load_scenario("west-texas")}
    with pytest.raises(AttributeError):
        scenario.weeks = 3
    with pytest.raises(ValueError, match="read-only"):
        scenario.blocked[0, 0] = 2
    with pytest.raises(ValueError, match="frozen"):
        scenario.site.price = 1


def test_the_keys_of_a_scenario_give_it_back():
    scenario = load_scenario("new-york-bight", weeks=70)
    assert load_scenario("west-texas", **scenario.to_dict()) == scenario


REPAIR = {"name": "r", "cost": 1, "repair_weeks": 0, "max_wind": 10}
ROWS = [[1, 0, 0, 0, 0, 0, 0, 0]] * 2


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"weekz": 3}, "unknown key 'weekz' (did you mean 'weeks'?)"),
        ({"site": {"prize": 3}}, "site has an unknown key 'prize' (did you mean 'price'?)"),
        ({"weeks": 5201}, "weeks is 5201; it must be at most 5,200"),
        ({"weeks": 0}, "weeks is 0; it must be at least 1"),
        ({"weeks": 10.5}, "weeks is 10.5; it must be a whole number"),
        ({"weeks": True}, "it must be a whole number"),
        ({"inspection_cost": -1}, "inspection_cost is -1; it must be at least 0"),
        ({"inspection_cost": float("nan")}, "inspection_cost is nan; it must be a finite number"),
        ({"inspection_cost": "313"}, "it must be a number"),
        ({"conditions": [str(n) for n in range(21)]}, "conditions has 21 entries; the limit is 20"),
        ({"conditions": ["a", "a", "b"]}, "conditions repeats a name"),
        ({"failures": [REPAIR | {"lead_weeks": 1}] * 51}, "failures has 51 entries; the limit is 50"),
        ({"failures": [REPAIR]}, "failures, entry 1, lead_weeks is missing"),
        ({"transitions": ROWS}, "transitions has 2 rows; it needs 3"),
        ({"transitions": [*ROWS, [1, 0]]}, 'row 3 ("alarm") has 2 entries; it needs 8'),
        ({"transitions": [*ROWS, [0.98] + [0] * 7]}, 'row 3 ("alarm") sums to 0.98; each row must sum to 1'),
        ({"transitions": [*ROWS, [1, -1, 1] + [0] * 5]}, "transitions, row 3, entry 2 is -1"),
        ({"repairs": [REPAIR]}, "repairs has 1 entries; it needs 2"),
        ({"repairs": [REPAIR, REPAIR | {"blocked": [0] * 52}]}, "repairs, entry 2 needs either max_wind"),
        ({"repairs": [REPAIR, REPAIR | {"max_wave": 2}]}, "west-texas has no wave heights"),
        ({"site": {"revenue_loss": [1] * 51}}, "site.revenue_loss has 51 entries; it needs 52"),
        ({"site": {"price": None}}, "site has no price"),
        ({"site": 3}, "site is 3; it must be a table"),
        ({"weather": "stormy"}, "it must be 'seasonal' or 'history'"),
        ({"years": [2000]}, 'add weather = "history"'),
        ({"weather": "history", "years": [1979]}, "choose from 1980-2023"),
        ({"format": 2}, "format is 2; this release of wind-om reads format 1"),
    ],
)
def test_a_wrong_value_is_named_with_what_would_be_right(overrides, message):
    with pytest.raises(ScenarioError, match=f"^west-texas: .*{re.escape(message)}"):
        load_scenario("west-texas", **overrides)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"weeks = ", "is not valid TOML"),
        (b"", "weeks is missing"),
        (b"a = " + b"[" * 50_000, "is not valid TOML"),
        (b"\n# caf\xe9", "line 2 is not UTF-8"),
        (b'base = "broken.toml"', "in a circle"),
        (b'base = "west-texs"', "did you mean 'west-texas'"),
        (b"base = 3", "base is 3"),
        (b"#" * 2_000_001, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named(tmp_path, content, message):
    (tmp_path / "broken.toml").write_bytes(content)
    with pytest.raises(ScenarioError, match=f"broken.toml: .*{message}"):
        load_scenario(tmp_path / "broken.toml")


def test_one_job_is_changed_by_its_name_in_a_file_and_on_the_command_line(cli, west_texas):
    failures = west_texas.to_dict()["failures"]
    failures[4]["cost"], failures[0]["lead_weeks"], failures[0]["cost"] = 230_000, 3, 9
    expected = load_scenario(failures=failures)
    Path("mine.toml").write_text(
        'base = "west-texas"\nfailures.bearings.cost = 230000\n[failures."oil system"]\nlead_weeks = 3\ncost = 9'
    )
    assert load_scenario("mine.toml") == expected
    changes = ("failures.bearings.cost=230000", "failures.oil_system.lead_weeks=3", "failures.oil system.cost=9")
    result = cli("compare", *(word for change in changes for word in ("--set", change)), "--json").json
    assert result["scenario"]["fingerprint"] == expected.fingerprint
    assert "did you mean 'bearings'" in cli("compare", "--set", "failures.bearing.cost=1", status=2).err
    assert "needs a key to change" in cli("compare", "--set", "repairs.major=1", status=2).err


def test_a_dataframe_may_have_a_column_named_source():
    hours = pd.date_range("2001", "2002", freq="h", inclusive="left")
    speeds = np.random.default_rng(0).weibull(2, len(hours)) * 8
    frame = pd.DataFrame({"speed 80m (m/s)": speeds, "source": "mast"}, hours)
    assert load_scenario(site={"wind": frame}).record.mean_wind == pytest.approx(speeds.mean())
