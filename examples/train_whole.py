"""Train MaskablePPO on the whole turbine, and score it. `wind-om train whole-offshore` does far better."""

import sys

from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import VecNormalize

import baselines

task = baselines.task("whole", seed=0)
# A crane costs as much as 200 weeks of running, so the rewards are scaled down.
envs = VecNormalize(task.make_sb3(256, reward="expected"), norm_obs=False, clip_reward=1e6, gamma=0.999)
settings = {"n_steps": 64, "batch_size": 1024, "n_epochs": 2, "gamma": 0.999, "ent_coef": 0.02}
model = MaskablePPO("MlpPolicy", envs, learning_rate=lambda left: 2e-3 * left, seed=0, **settings)
model.learn(int(sys.argv[1]) if sys.argv[1:] else 5_000_000)

low, high = baselines.simulate(model, task.scenario, episodes=200).gap.interval
print(f"After {task.steps:,} steps it is {low:.1%} to {high:.1%} above the optimum")
