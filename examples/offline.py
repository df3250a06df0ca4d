"""Learn from logs alone, and find the true gap. Minari records `threshold`, and TorchRL learns from that dataset."""

import sys

import gymnasium as gym
import minari
import numpy as np
import torch
from tensordict import TensorDict
from torchrl.data import Categorical
from torchrl.modules import MLP, QValueActor
from torchrl.objectives import DiscreteCQLLoss, SoftUpdate

import baselines

LIVES = int(sys.argv[1]) if sys.argv[1:] else 200
SCENARIO = sys.argv[2] if sys.argv[2:] else "whole-onshore"
NAME = f"wind-om/threshold-{LIVES}-v0"

if NAME not in minari.list_local_datasets():
    rule = baselines.make_policy("threshold", SCENARIO)
    env = minari.DataCollector(gym.make("wind_om_env:WindOMWhole-v0", scenario=SCENARIO, run=0), data_format="arrow")
    for seed in range(LIVES):
        observation, _ = env.reset(seed=seed)
        ended = False
        while not ended:
            observation, _, ended, _, _ = env.step(rule.predict(observation)[0])
    env.create_dataset(NAME, algorithm_name="threshold")

dataset = minari.load_dataset(NAME)
lives = list(dataset)


def joined(part):
    return torch.as_tensor(np.concatenate([part(life) for life in lives]))


ended = joined(lambda life: life.terminations[:, None])
following = {
    "observation": joined(lambda life: life.observations[1:]),
    "reward": joined(lambda life: life.rewards[:, None]).float() / 100,
    "done": ended,
    "terminated": ended,
}
taken = {"observation": joined(lambda life: life.observations[:-1]), "action": joined(lambda life: life.actions)}
log = TensorDict(taken | {"next": following}, len(ended))

torch.manual_seed(0)
actions = int(dataset.action_space.n)
network = MLP(dataset.observation_space.shape[0], actions, num_cells=[128, 128], activation_class=torch.nn.ReLU)
loss = DiscreteCQLLoss(QValueActor(network, spec=Categorical(actions)), action_space="categorical")
targets = SoftUpdate(loss, tau=0.01)
optimiser = torch.optim.Adam(loss.parameters(), 2e-3)
for _ in range(25 * LIVES):
    losses = loss(log[torch.randint(len(log), (1024,))])
    optimiser.zero_grad()
    (losses["loss_qvalue"] + losses["loss_cql"]).backward()
    optimiser.step()
    targets.step()

scenario = dataset.recover_environment().unwrapped.scenario
low, high = baselines.simulate(lambda seen: network(seen).argmax(dim=1), scenario).gap.interval
print(f"From {len(log):,} logged steps it is {low:.1%} to {high:.1%} above the optimum")
print(f"The rule that wrote the log is {baselines.evaluate('threshold', scenario).gap:.1%} above it")
