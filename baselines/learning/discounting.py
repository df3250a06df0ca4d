"""Discounting by the week, for algorithms that discount by the step."""

import numpy as np
import torch
from stable_baselines3.common.buffers import RolloutBuffer


def discount_by_week(buffer: RolloutBuffer, weeks: list[np.ndarray]) -> None:
    """Work out a full buffer's advantages again, discounting each step by γ to the power of the weeks that it took.

    A discount for each step pays an agent to inspect, which takes no time, whenever its future looks dear. The bias is
    a few dollars, but so is the difference between inspecting this week and the next.
    """
    # The buffer does not keep the value after its last step, but that step's return is its reward plus γ times it.
    last_values = (buffer.returns[-1] - buffer.rewards[-1]) / buffer.gamma
    next_values = np.vstack([buffer.values[1:] * (1 - buffer.episode_starts[1:]), last_values])
    buffer.rewards += (buffer.gamma ** np.array(weeks) - buffer.gamma) * next_values
    buffer.compute_returns_and_advantage(torch.as_tensor(last_values), dones=np.zeros(buffer.n_envs, bool))
