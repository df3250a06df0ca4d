"""A command's JSON keeps every key that a release gave it, with its type. `stored/json-shapes.json` holds them."""

import json
import runpy
import shlex
import shutil

import pytest
from support import REFERENCE, ROOT

from baselines.cli import app

SHAPES = json.loads((ROOT / "tests/stored/json-shapes.json").read_text())


def shape_of(value, path=""):
    """Each place in a document, with the type that it holds. All the entries of a list share one place."""
    if isinstance(value, dict):
        return {f"{path}: object"}.union(*(shape_of(each, f"{path}.{key}") for key, each in value.items()))
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(shape_of(each, f"{path}[]") for each in value))
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def put_inputs_in_the_working_folder():
    runpy.run_path(str(ROOT / "examples/made_up_files.py"), run_name="__main__")
    shutil.copy(REFERENCE / "campaign-small.toml", "small.toml")
    shutil.copy(REFERENCE / "whole-small.toml", "whole.toml")
    shutil.copy(ROOT / "tests/stored/format-1/operating/named.csv", "named.csv")


def test_every_command_has_a_sample():
    assert {line.split()[0] for line in SHAPES} == {each.callback.__name__ for each in app.registered_commands}


@pytest.mark.long
@pytest.mark.parametrize("line", SHAPES)
def test_a_command_keeps_its_keys_and_their_types(cli, line):
    put_inputs_in_the_working_folder()
    found = shape_of(cli(*shlex.split(line), "--json").json)
    places = {each.rpartition(": ")[0] for each in found}
    # What was null may have gained a value.
    assert [each for each in SHAPES[line] if each not in found and each.removesuffix(": NoneType") not in places] == []
