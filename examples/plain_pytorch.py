"""An actor-critic in plain PyTorch that logs its gap through `baselines.Regret`, with no adapter and no test runs."""

import sys

import gymnasium as gym
import numpy as np
import torch
from torch import nn

import baselines

LANES, ROLLOUT, GAMMA, TRACE = 512, 16, 0.998, 0.85
updates = int(sys.argv[1]) if sys.argv[1:] else 2500
torch.manual_seed(0)
actor, critic = (
    nn.Sequential(nn.Linear(6, 32), nn.Tanh(), nn.Linear(32, 32), nn.Tanh(), nn.Linear(32, size)) for size in (4, 1)
)
optimiser = torch.optim.Adam([*actor.parameters(), *critic.parameters()])


def features(observations):
    """Decisions turn on small probabilities, and on age only in the last months."""
    values = torch.tensor(observations)
    belief, season, year_left = (values[:, fields[name]] for name in ("belief", "season", "year_left"))
    return torch.cat([2 * belief.sqrt() - 1, season, (1 - year_left) ** 4], dim=1)


envs = baselines.Regret(gym.make_vec("wind_om_env:WindOM-v0", LANES, reward="expected", autoreset_mode="SameStep"))
fields = envs.unwrapped.observation_fields
envs.reset(seed=0)
for lane in range(LANES):  # Lanes of one age would all see one season.
    observations, _ = envs.reset(options={"week": 2 * lane, "reset_mask": np.arange(LANES) == lane})
seen, gaps = features(observations), []
for update in range(updates):
    steps = []
    with torch.no_grad():
        for _ in range(ROLLOUT):
            actions = torch.distributions.Categorical(logits=actor(seen), validate_args=False).sample()
            observations, rewards, ended, _, infos = envs.step(actions.numpy())
            steps.append(
                (seen, actions, torch.tensor(rewards).float(), torch.tensor(GAMMA ** infos["weeks"] * ~ended).float())
            )
            seen = features(observations)
            # The regret is only logged. Learning from it would be learning from the optimum.
            gaps += infos["final_info"]["gap"][ended].tolist() if ended.any() else []
        inputs, actions, rewards, discounts = map(torch.stack, zip(*steps, strict=True))
        values = critic(torch.cat([inputs, seen[None]]))[..., 0]
        gains = rewards + discounts * values[1:] - values[:-1]
        for step in reversed(range(ROLLOUT - 1)):
            gains[step] += TRACE * discounts[step] * gains[step + 1]

    left = 1 - update / updates
    optimiser.param_groups[0]["lr"] = 0.01 * left
    choice = torch.distributions.Categorical(logits=actor(inputs))
    errors = critic(inputs)[..., 0] - gains - values[:-1]
    loss = errors**2 - choice.log_prob(actions) * gains / gains.std() - (0.005 + 0.025 * left) * choice.entropy()
    optimiser.zero_grad()
    loss.mean().backward()
    optimiser.step()
    if len(gaps) >= 2 * LANES:
        low, high = baselines.Estimate.of(np.array(gaps)).interval
        print(f"{update * LANES * ROLLOUT:>10,} steps: the last lives were {low:.1%} to {high:.1%} above the optimum")
        gaps = []

score = baselines.evaluate(lambda observations: actor(features(observations)).argmax(dim=1))
print(f"With its likeliest action, it is {score.gap:.2%} above the optimum")
