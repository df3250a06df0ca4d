import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from wind_om_env.model import numba_internals

ONE_KERNEL = """
from wind_om_env.model.belief import effective_action
dispatcher = effective_action if hasattr(effective_action, "stats") else effective_action.compiled()
print(effective_action(2, 1), sum(dispatcher.stats.cache_hits.values()))
"""
FAILURES = """
import numpy as np, wind_om_env
from wind_om_env.model.dynamics import wear, TURBINE
from wind_om_env.model.parameters import model_of
model, turbine = model_of(wind_om_env.load_scenario()), np.zeros(1, TURBINE)[0]
print(sum(wear(model, np.uint64(0), week, turbine, np.eye(3)[0]) >= 0 for week in range(2000)))
"""
LIVES = """
import baselines, wind_om_env
scenario = wind_om_env.load_scenario(weeks=30)
print(round(baselines.evaluate("algorithm-1", scenario).cost, 3))
for size in ({}, {"turbines": 3, "crews": 1}):
    print(baselines.simulate("algorithm-1", scenario, 4, **size).costs.round(3))
"""


def run(program, folder=None, **variables):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", program]
    variables = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, check=True).stdout.strip()


@pytest.mark.parametrize(
    "damage", [lambda content: b"", lambda content: content[:99], lambda content: content[:-900] + bytes(900)]
)
def test_a_damaged_cache_costs_one_compilation(tmp_path, damage):
    assert run(ONE_KERNEL, NUMBA_CACHE_DIR=tmp_path) == "0 0"
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(damage(file.read_bytes()))
    assert [run(ONE_KERNEL, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == ["0 0", "0 1"]


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    run(ONE_KERNEL, NUMBA_CACHE_DIR=tmp_path)
    for file in tmp_path.rglob("*.nbc"):
        file.unlink()
        file.mkdir()
    assert run(ONE_KERNEL, NUMBA_CACHE_DIR=tmp_path) == "0 0"
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize(
    "change",
    [
        "del caching.CompileResultCacheImpl",
        "caching.CompileResultCacheImpl.rebuild = None",
        "caching.CompileResultCacheImpl.reduce = None",
        "caching.NullCache.a_new_method = print",
    ],
)
def test_a_numba_whose_private_names_have_changed_compiles_afresh(tmp_path, change):
    program = f"from numba.core import caching\n{change}\n{ONE_KERNEL}"
    assert [run(program, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == ["0 0", "0 0"]


def test_a_kernel_follows_a_change_in_another_file(tmp_path):
    shutil.copytree(ROOT / "wind_om_env", tmp_path / "wind_om_env", ignore=shutil.ignore_patterns("__pycache__"))
    assert int(run(FAILURES, tmp_path)) > 0
    with (tmp_path / "wind_om_env/model/randomness.py").open("a") as file:
        file.write("\n@kernel\ndef draw(key, week, purpose):\n    return 0.0\n")
    assert run(FAILURES, tmp_path) == "0"


def test_the_results_are_the_same_without_the_compiler():
    assert run(LIVES, NUMBA_DISABLE_JIT=1) == run(LIVES)


@pytest.mark.parametrize(
    "change", ["del codegen.JITCodeLibrary", "del base.BaseContext.call_internal", "del compiler.compile_extra"]
)
def test_a_missing_name_of_numbas_is_noticed(change):
    program = "from numba.core import base, codegen, compiler\n{}\nimport wind_om_env.model.numba_internals as it"
    assert run(program.format(change) + "\nprint(it.ARE_USED)") == "False"
    assert bool(os.environ.get("WIND_OM_PLAIN_NUMBA")) != numba_internals.ARE_USED


def test_no_other_file_reaches_into_numba():
    sources = [path for package in ("wind_om_env", "baselines") for path in (ROOT / package).rglob("*.py")]
    private = re.compile(r"numba\.core(?! import event)|_nrt|@intrinsic|llvmlite")
    assert [path.name for path in sources if private.search(path.read_text())] == ["numba_internals.py"]
