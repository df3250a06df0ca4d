import json
import warnings

import pytest
from support import REFERENCE, ROOT

from wind_om_env import ScenarioError, load_scenario
from wind_om_env.scenario.files import BUILT_IN_SCENARIOS

SLIPS = REFERENCE / "slips"


def complaints(source):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            load_scenario(source)
        except ScenarioError as error:
            return str(error)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(("name", "expected"), json.loads((SLIPS / "expected.json").read_text()).items())
def test_a_slip_of_the_hand_is_named(name, expected):
    said = complaints(SLIPS / name).replace(name.removesuffix(".toml"), "")
    assert [words for words in expected["says"] if words not in said] == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("inspection_cost = 1.500", "write 1500"),
        ("inspection_cost = 1.500.000", "write 1500000"),
        ("inspection_cost = 1'500 # dollars", "write 1500 "),
        ("inspection_cost = 15.", "write 15.0"),
        ("note = \u201cmine\u201d", "left double quotation mark"),
        ("repairs.major.cost = 25000000000", "out of all proportion"),
        ("site.price = 0.05", "kWh"),
        ("repairs.major.max_wind = 0.1", "max_wind"),
    ],
)
def test_the_papers_format_is_checked_too(tmp_path, line, words):
    (tmp_path / "own.toml").write_text(f"base = 'west-texas'\n{line}\n", encoding="utf-8")
    assert words in complaints(tmp_path / "own.toml")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("components.gearbox.failures.failure.cost = 300", '"failure" of "gearbox" is 300,'),
        ("farm.weekly_cost = 60", "farm.weekly_cost is 60,"),
        ("farm.mobilisation_cost = 120", "farm.mobilisation_cost is 120,"),
    ],
)
def test_an_amount_out_of_all_proportion_is_named(tmp_path, line, words):
    (tmp_path / "own.toml").write_text(f"base = 'campaign-onshore'\n{line}\n")
    assert words in complaints(tmp_path / "own.toml")


@pytest.mark.parametrize("source", [*BUILT_IN_SCENARIOS, SLIPS / "clean.toml", *sorted(ROOT.glob("examples/*.toml"))])
def test_a_sound_scenario_draws_no_warning(source):
    assert complaints(source) == ""
