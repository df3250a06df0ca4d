"""Play one life with the paper's Algorithm 1."""

import gymnasium as gym

import baselines

env = gym.make("wind_om_env:WindOM-v0", render_mode="ansi")
policy = baselines.make_policy("algorithm-1", "west-texas")

observation, info = env.reset(seed=0)
terminated = False
while not terminated:
    action, _ = policy.predict(observation)
    observation, reward, terminated, truncated, info = env.step(action)
print(env.render())
