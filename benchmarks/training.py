"""The whole default `wind-om train` against Stable-Baselines3's default PPO for 100,000 steps of CartPole-v1."""

import os
import subprocess
import sys
import tempfile
import time

PEER = "from stable_baselines3 import PPO; PPO('MlpPolicy', 'CartPole-v1', seed=0, device='cpu').learn(100_000)"


def seconds(*arguments: str) -> float:
    """In a process of its own, on one thread, with its imports."""
    with tempfile.TemporaryDirectory() as folder:
        start, environment = time.perf_counter(), os.environ | {"OMP_NUM_THREADS": "1"}
        subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start


seconds("-m", "baselines.cli", "train", "--steps", "1000")  # Compiles the kernels.
ours, peer = seconds("-m", "baselines.cli", "train"), seconds("-c", PEER)
print(f"wind-om train: {ours:.0f} s, {ours / peer:.2f} times the time of PPO on CartPole-v1")
