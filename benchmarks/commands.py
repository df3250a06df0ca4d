"""Whole commands with a warm cache, against the time that Python takes to import the libraries under them."""

from _timing import run_python

peer, _ = min(run_python("-c", "import gymnasium, numba, pydantic, rich, typer") for _ in range(3))
for command in ("compare", "paper", "farm"):
    seconds, megabytes = min(run_python("-m", "baselines.cli", command) for _ in range(2))
    print(f"wind-om {command}: {seconds:.1f} s, {seconds / peer:.0f} times the imports, {megabytes:.0f} MB")
