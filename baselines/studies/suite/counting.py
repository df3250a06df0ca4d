"""Counting the steps that an algorithm takes, in whatever processes its environments end up."""

import mmap
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium as gym
from gymnasium.vector import VectorEnv, VectorWrapper


class StepCounter:
    """Each process adds to a small file of its own for each reward, which is mapped into its memory."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="wind-om-steps-"))
        self._counts: dict[tuple[int, str], memoryview] = {}
        weakref.finalize(self, _remove, self._folder, os.getpid())

    def __getstate__(self) -> dict[str, Any]:
        return {"_folder": self._folder, "_counts": {}}

    def add(self, steps: int, reward: str) -> None:
        if (key := (os.getpid(), reward)) not in self._counts:
            self._counts[key] = self._open(reward)
        self._counts[key][0] += steps

    def rewards(self) -> list[str]:
        """Those of the steps that were taken."""
        return sorted({path.name.partition("-")[0] for path in self._folder.iterdir()})

    def total(self) -> int:
        return sum(memoryview(path.read_bytes() or bytes(8)).cast("q")[0] for path in self._folder.iterdir())

    def _open(self, reward: str) -> memoryview:
        if not self._folder.is_dir():  # This copy has outlived its task.
            return memoryview(bytearray(8)).cast("q")
        with tempfile.NamedTemporaryFile(prefix=f"{reward}-", dir=self._folder, delete=False) as file:
            file.write(bytes(8))
            file.flush()
            return memoryview(mmap.mmap(file.fileno(), 8)).cast("q")


def _remove(folder: Path, maker: int) -> None:
    if os.getpid() == maker:
        shutil.rmtree(folder, ignore_errors=True)


class Counted(gym.Wrapper):
    def __init__(self, env: gym.Env, count: Callable[[int], None]) -> None:
        super().__init__(env)
        self._count = count

    @property
    def spec(self) -> Any:  # type: ignore[override]
        return self.env.spec

    def step(self, action: Any) -> Any:
        self._count(1)
        return self.env.step(action)

    def action_masks(self) -> Any:
        return self.env.get_wrapper_attr("action_masks")()

    @property
    def scenario(self) -> Any:
        return self.env.get_wrapper_attr("scenario")

    @property
    def observation_fields(self) -> Any:
        return self.env.get_wrapper_attr("observation_fields")


class CountedLanes(VectorWrapper):
    def __init__(self, env: VectorEnv, count: Callable[[int], None]) -> None:
        super().__init__(env)
        self._count = count

    def step(self, actions: Any) -> Any:
        self._count(self.num_envs)
        return self.env.step(actions)

    def __getattr__(self, name: str) -> Any:
        """Libraries look on the outermost object for `autoreset_mode` and `action_masks`."""
        if name.startswith("_") or name == "env":
            raise AttributeError(name)
        return getattr(self.env, name)
