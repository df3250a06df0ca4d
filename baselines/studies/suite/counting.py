"""Counting the steps that an algorithm takes, in whatever processes its environments end up."""

import mmap
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

import gymnasium as gym
from gymnasium.vector import VectorEnv, VectorWrapper


class StepCounter:
    """Each process adds to a small file of its own, which is mapped into its memory."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="wind-om-steps-"))
        self._owner, self._count = 0, memoryview(bytearray(8)).cast("q")
        weakref.finalize(self, _remove, self._folder, os.getpid())

    def __getstate__(self) -> dict[str, Any]:
        return {"_folder": self._folder, "_owner": 0}

    def add(self, steps: int) -> None:
        if self._owner != os.getpid():
            self._open()
        self._count[0] += steps

    def total(self) -> int:
        return sum(memoryview(path.read_bytes() or bytes(8)).cast("q")[0] for path in self._folder.iterdir())

    def _open(self) -> None:
        self._owner, self._count = os.getpid(), memoryview(bytearray(8)).cast("q")
        if self._folder.is_dir():  # It is not, for a copy that has outlived its task.
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
                file.write(bytes(8))
                file.flush()
                self._count = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")


def _remove(folder: Path, maker: int) -> None:
    if os.getpid() == maker:
        shutil.rmtree(folder, ignore_errors=True)


class Counted(gym.Wrapper):
    def __init__(self, env: gym.Env, counter: StepCounter) -> None:
        super().__init__(env)
        self._counter = counter

    @property
    def spec(self) -> Any:  # type: ignore[override]
        return self.env.spec

    def step(self, action: Any) -> Any:
        self._counter.add(1)
        return self.env.step(action)

    def action_masks(self) -> Any:
        return self.env.get_wrapper_attr("action_masks")()


class CountedLanes(VectorWrapper):
    def __init__(self, env: VectorEnv, counter: StepCounter) -> None:
        super().__init__(env)
        self._counter = counter

    def step(self, actions: Any) -> Any:
        self._counter.add(self.num_envs)
        return self.env.step(actions)

    def __getattr__(self, name: str) -> Any:
        """Libraries look on the outermost object for `autoreset_mode` and `action_masks`."""
        if name.startswith("_") or name == "env":
            raise AttributeError(name)
        return getattr(self.env, name)
