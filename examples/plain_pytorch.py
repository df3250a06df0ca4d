"""An actor-critic in plain PyTorch that logs its gap through `baselines.Regret`, with no adapter and no test runs."""

import sys

import gymnasium as gym
import numpy as np
import torch
from torch import nn

import baselines

LANES, GAMMA = 512, 0.997
steps = int(sys.argv[1]) if sys.argv[1:] else 12_000
torch.manual_seed(0)
actor, critic = (nn.Sequential(nn.Linear(7, 32), nn.Tanh(), nn.Linear(32, outputs)) for outputs in (4, 1))
optimiser = torch.optim.Adam([*actor.parameters(), *critic.parameters()], lr=3e-3)


def features(observations):
    """Decisions turn on small probabilities, so the network sees the belief's square root."""
    values = torch.tensor(observations)
    return torch.cat([2 * values[:, :3].sqrt() - 1, values[:, 3:]], dim=1)


envs = baselines.Regret(gym.make_vec("wind_om_env:WindOM-v0", LANES, autoreset_mode="SameStep"))
seen, gaps = features(envs.reset(seed=0)[0]), []
for step in range(1, steps + 1):
    choice = torch.distributions.Categorical(logits=actor(seen))
    actions = choice.sample()
    observations, rewards, terminated, _, infos = envs.step(actions.numpy())
    before, seen = seen, features(observations)
    with torch.no_grad():
        discounts = torch.tensor(GAMMA ** infos["weeks"] * ~terminated).float()
        targets = torch.tensor(rewards).float() + discounts * critic(seen)[:, 0]
    surprise = targets - critic(before)[:, 0]
    loss = surprise**2 - choice.log_prob(actions) * surprise.detach() - 0.01 * choice.entropy()
    optimiser.zero_grad()
    loss.mean().backward()
    optimiser.step()

    # The regret is only logged. Learning from it would be learning from the optimum.
    if terminated.any():
        gaps += infos["final_info"]["gap"][terminated].tolist()
    if len(gaps) >= LANES:
        low, high = baselines.Estimate.of(np.array(gaps)).interval
        print(f"{step * LANES:>10,} steps: the last {len(gaps)} lives were {low:.1%} to {high:.1%} above the optimum")
        gaps = []
