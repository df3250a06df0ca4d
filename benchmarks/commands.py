"""Whole commands with a warm cache, against the time that Python takes to import the libraries under them."""

import os
import subprocess
import sys
import time


def run(*arguments: str) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


peer, _ = min(run("-c", "import gymnasium, numba, pydantic, rich, typer") for _ in range(3))
for command in ("compare", "paper", "farm"):
    seconds, megabytes = min(run("-m", "baselines.cli", command) for _ in range(2))
    print(f"wind-om {command}: {seconds:.1f} s, {seconds / peer:.0f} times the imports, {megabytes:.0f} MB")
