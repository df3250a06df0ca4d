"""The whole default `wind-om train` against Stable-Baselines3's default PPO for 100,000 steps of CartPole-v1."""

import os
import subprocess
import tempfile

from _timing import run_python

PEER = "from stable_baselines3 import PPO; PPO('MlpPolicy', 'CartPole-v1', seed=0, device='cpu').learn(100_000)"


def seconds(*arguments: str) -> float:
    """In a process of its own, on one thread, with its imports."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        return run_python(*arguments, cwd=folder, env=environment, stderr=subprocess.DEVNULL)[0]


seconds("-m", "baselines.cli", "train", "--steps", "1000")  # Compiles the kernels.
ours, peer = seconds("-m", "baselines.cli", "train"), seconds("-c", PEER)
print(f"wind-om train: {ours:.0f} s, {ours / peer:.2f} times the time of PPO on CartPole-v1")
