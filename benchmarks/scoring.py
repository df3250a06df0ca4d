"""The exact score of a 64 by 64 network, against a simulation that is only good to about half a percent."""

from functools import partial

import gymnasium as gym
from _timing import best_seconds
from stable_baselines3 import PPO

from baselines import evaluate, simulate

model = PPO("MlpPolicy", gym.make("WindOM-v0"), seed=0)
# The slowest case: an agent that never acts reaches every belief.
model.policy.action_net.bias.data[0] = 10
ours, peer = best_seconds(partial(evaluate, model), partial(simulate, model, episodes=10_000), rounds=2)
print(f"exact score of a 64x64 network: {ours:.1f} s, {peer / ours:.1f} times faster than 10,000 simulated lives")
