"""Train PPO in ten lines and score it exactly. `wind-om train` does better, as docs/learning.md explains."""

import sys

from stable_baselines3 import PPO

import baselines
from baselines.learning import BeliefFeatures, WindOMVecEnv

features = {"features_extractor_class": BeliefFeatures, "features_extractor_kwargs": {"conditions": 3}}
settings = {"n_steps": 32, "batch_size": 1024, "n_epochs": 2, "gamma": 0.997, "gae_lambda": 0.6, "ent_coef": 0.03}
model = PPO("MlpPolicy", WindOMVecEnv(256), learning_rate=2e-3, policy_kwargs=features, seed=0, **settings)
model.learn(int(sys.argv[1]) if sys.argv[1:] else 2_000_000)
print(f"{baselines.evaluate(model, 'west-texas').gap:.1%} above the optimum")
