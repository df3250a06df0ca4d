"""Each default budget against Stable-Baselines3's PPO on CartPole-v1, and our loops against the library's own."""

import time
from dataclasses import replace

import numpy as np
import torch
from _timing import best_seconds
from stable_baselines3 import PPO
from threadpoolctl import threadpool_limits

import baselines
from baselines.learning.layers import Layers
from baselines.learning.trainable import settings_for
from baselines.learning.training import learn

torch.set_num_threads(1)
threadpool_limits(1)


def seconds_a_step(task, settings, rollouts):
    """After a short run that compiles the kernels."""
    for count in (2, rollouts):
        short = settings.with_steps(count * settings.lanes * settings.rollout_steps)
        start = time.perf_counter()
        learn(task.problem.scenario, short)
    return (time.perf_counter() - start) / short.steps


start = time.perf_counter()
PPO("MlpPolicy", "CartPole-v1", seed=0, device="cpu").learn(20_480)
peer = (time.perf_counter() - start) / 20_480 * 100_000
print(f"PPO on CartPole-v1 takes {peer:.0f} s for 100,000 steps")

OTHERS = [("memory", "trace-ppo"), ("adapt", "trace-ppo"), ("basic", "dqn")]
for name, algorithm in [*((name, "ppo") for name in baselines.TASKS if name != "adapt"), *OTHERS]:
    task = baselines.task(name)
    settings = settings_for(task.problem, algorithm, sample_years=task.sample_years)
    ours = seconds_a_step(task, settings, 200 if algorithm == "dqn" else 60)
    line = f"{algorithm} on {name}: {ours * settings.steps / peer:.1f} times that"
    if algorithm == "ppo" and name in ("basic", "whole"):
        theirs = replace(settings, loop=None, algorithm="maskable-ppo" if name == "whole" else "ppo")
        line += f"; its loop is {seconds_a_step(task, theirs, 10) / ours:.1f} times as fast as the library's"
    print(line)

hidden = torch.nn.Sequential(torch.nn.Linear(10, 32), torch.nn.Tanh(), torch.nn.Linear(32, 32), torch.nn.Tanh())
last, inputs, slopes = torch.nn.Linear(32, 4), torch.randn(4096, 10), torch.randn(4096, 4)
layers, columns = Layers(hidden, last), [np.ascontiguousarray(each.numpy().T) for each in (inputs, slopes)]
ours, peer = best_seconds(
    lambda: layers.set_gradients(layers(columns[0]), columns[1]),
    lambda: last(hidden(inputs)).backward(slopes),
    rounds=200,
)
print(f"our gradient is {peer / ours:.1f} times as fast as PyTorch's")
