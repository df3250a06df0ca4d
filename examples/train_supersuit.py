"""Train one network for every agent of a campaign through SuperSuit, and score it on the task."""

import sys

import supersuit
from stable_baselines3 import PPO

import baselines

task = baselines.task("campaign", seed=0)
agents = supersuit.pad_action_space_v0(task.make_parallel(reward="expected"))  # The charter has fewer actions.
lanes = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(agents), 1, base_class="stable_baselines3")
model = PPO("MlpPolicy", lanes, n_steps=128, batch_size=1296)  # SuperSuit's lanes take no seed.
model.learn(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)

low, high = task.score(model).interval
print(f"After {task.steps:,} steps of the farm it is {low:.0%} to {high:.0%} above the bound")
