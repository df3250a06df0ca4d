import re
import runpy
import sys

import pytest
from support import ROOT

#: The arguments that keep each example brief, and what it must print.
EXAMPLES = {
    "episode": ([], r"Week 1040 of 1040"),
    "own_policy": ([], r"\d\.\d+% above the optimum"),
    "own_scenario": ([], r"dp-optimal +\$[\d,]+ a year +0\.0%"),
    "train": (["20000"], r"\d% above the optimum"),
    "plain_pytorch": (["1700"], r"lives were .*% above the optimum"),
    "made_up_files": ([], r"Wrote wind\.csv"),
    "vector_loop": ([], r"4096 lives"),
    "plots": ([], r"Wrote policy\.png"),
    "farm": ([], r"crew-aware saves"),
    "train_farm": (["20000"], r"shared network"),
}


def test_every_example_is_run():
    assert {path.stem for path in (ROOT / "examples").glob("*.py")} == set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name, capsys, monkeypatch, tmp_path):
    arguments, expected = EXAMPLES[name]
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert re.search(expected, capsys.readouterr().out)
