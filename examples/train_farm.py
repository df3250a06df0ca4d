"""Train one PPO network for all the turbines of a farm, and set it beside crew-aware."""

import sys

from stable_baselines3 import PPO

import baselines
from baselines.learning import BeliefFeatures, FarmVecEnv

size = {"turbines": 50, "crews": 3}
features = {"features_extractor_class": BeliefFeatures, "features_extractor_kwargs": {"conditions": 3}}
settings = {"n_steps": 32, "batch_size": 1600, "n_epochs": 2, "gamma": 0.998, "gae_lambda": 0.7, "ent_coef": 0.02}
model = PPO("MlpPolicy", FarmVecEnv(8, **size), learning_rate=3e-3, policy_kwargs=features, seed=0, **settings)
model.learn(int(sys.argv[1]) if sys.argv[1:] else 3_000_000)

for name, policy in (("shared network", model), ("crew-aware", "crew-aware")):
    low, high = baselines.simulate(policy, "west-texas", episodes=10, **size).interval
    print(f"{name:<15} ${low:,.0f} to ${high:,.0f} over a turbine's life (95% interval)")
