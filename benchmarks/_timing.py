"""Timing shared by the benchmarks. Contenders take turns within one run, so a busy machine slows them alike."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any


def best_seconds(*contenders: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best time of each contender, after one untimed round."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds + 1):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender()
            taken.append(time.perf_counter() - start)
    return [min(taken[1:]) for taken in times]


def run_python(*arguments: str, **popen_options: Any) -> tuple[float, float]:
    """The seconds, and the peak memory in MB, of Python in a process of its own."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, **popen_options)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def stepper(env, steps: int) -> Callable[[], None]:
    """A loop that steps an environment through random actions drawn beforehand."""
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(steps)]
    env.reset(seed=0)
    resets_itself = hasattr(env, "num_envs")

    def run() -> None:
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if not resets_itself and (terminated or truncated):
                env.reset()

    return run
