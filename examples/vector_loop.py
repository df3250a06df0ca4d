"""Play thousands of lives at once in the native vector environment."""

import gymnasium as gym
import numpy as np

import baselines

envs = gym.make_vec("wind_om_env:WindOM-v0", 4096)
policy = baselines.make_policy("algorithm-2", "west-texas")

observations, infos = envs.reset(seed=0)
costs, playing = np.zeros(envs.num_envs), np.ones(envs.num_envs, bool)
while playing.any():
    actions, _ = policy.predict(observations)
    observations, rewards, terminated, truncated, infos = envs.step(actions)
    # Lanes end at different steps and then start again, so count each one's first life only.
    costs += infos["cost"] * playing
    playing &= ~terminated
print(f"{len(costs)} lives cost ${costs.mean():,.0f} on average; exactly, ${baselines.evaluate(policy).cost:,.0f}")
