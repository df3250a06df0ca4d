"""Whole commands, against the time that Python takes to import the libraries under them."""

import os
import tempfile

from _timing import run_python


def first_run(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return run_python(*arguments, env=os.environ | {"NUMBA_CACHE_DIR": empty})[0]


peer, _ = min(run_python("-c", "import gymnasium, numba, pydantic, rich, typer") for _ in range(3))
seconds = min(first_run("-m", "baselines.cli", "compare") for _ in range(3))
print(f"a first wind-om compare: {seconds:.1f} s, {seconds / peer:.0f} times the imports")
for command in ("compare", "paper", "farm"):
    seconds, megabytes = min(run_python("-m", "baselines.cli", command) for _ in range(2))
    print(f"wind-om {command}: {seconds:.1f} s, {seconds / peer:.0f} times the imports, {megabytes:.0f} MB")
