"""The reference is complete, is that of today's code, and its examples run."""

import doctest
import importlib
import inspect
import re
import runpy
import shutil

import pytest
import reference_pages
from matplotlib import pyplot
from support import ROOT

from wind_om_env import load_scenario

PUBLIC = {
    name: getattr(package, name)
    for package in map(importlib.import_module, ("wind_om_env", "baselines", "baselines.learning", "baselines.plots"))
    for name in package.__all__
}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]


def stored(page):
    return (ROOT / "docs/reference" / page).read_text(encoding="utf-8")


@pytest.mark.long
def test_the_stored_pages_are_current():
    for page, text in reference_pages.pages().items():
        assert page.read_text(encoding="utf-8") == text, "run make docs"


def test_every_public_name_has_an_entry():
    assert set(PUBLIC) <= set(re.findall(r"^::: [\w.]+\.(\w+)$", stored("python.md"), re.M))


@pytest.mark.parametrize("name", ["west-texas-monitored", "campaign-offshore"])
def test_every_key_of_a_scenario_has_an_entry(name):
    def keys_of(value):
        for entry in value if isinstance(value, list) else ():
            yield from keys_of(entry)
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield key
            yield from () if key == "fixed" else keys_of(inner)

    listed = re.findall(r"^(?:\| `|### `\[+(?:\w+\.)?)(\w+)", stored("scenario-keys.md"), re.M)
    assert set(keys_of(load_scenario(name).to_dict())) <= set(listed)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_its_arguments_its_result_and_a_use_that_runs(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    docstring = inspect.getdoc(PUBLIC[name])
    arguments = re.search(r"^Args:\n(.*?)\n\nReturns:\n", docstring, re.S | re.M)[1]
    assert re.findall(r"^    \**(\w+):", arguments, re.M) == list(inspect.signature(PUBLIC[name]).parameters)
    if ".csv" in docstring:
        runpy.run_path(str(ROOT / "examples/made_up_files.py"), run_name="__main__")
    shutil.copy(ROOT / "baselines/kinds/gearbox/ppo.npz", "agent.npz")
    example = doctest.DocTestParser().get_doctest(docstring, dict(PUBLIC), name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    pyplot.close("all")
    assert attempted > failed == 0
