"""TorchRL's PPO: a collector, an estimator of advantages and a loss."""

import torch
from tensordict.nn import TensorDictModule
from torchrl.collectors import Collector
from torchrl.envs import GymWrapper
from torchrl.modules import MLP, ProbabilisticActor, ValueOperator
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

LANES = 64
BATCH = 4096


def train(task, steps, seed):
    torch.manual_seed(seed)
    lanes = task.make_vec(LANES, reward="expected", autoreset_mode="SameStep", action_key="action_taken")
    env = GymWrapper(lanes, categorical_action_encoding=True)
    env.set_seed(seed)
    size = lanes.single_observation_space.shape[0]
    network = MLP(size, int(lanes.single_action_space.n), num_cells=[64, 64])
    scores = TensorDictModule(network, ["observation"], ["logits"])
    actor = ProbabilisticActor(
        scores, ["logits"], distribution_class=torch.distributions.Categorical, return_log_prob=True
    )
    critic = ValueOperator(MLP(size, 1, num_cells=[64, 64]), ["observation"])
    advantages = GAE(gamma=0.99, lmbda=0.9, value_network=critic)
    loss = ClipPPOLoss(actor, critic)
    optimiser = torch.optim.Adam(loss.parameters(), 1e-3)
    for batch in Collector(env, actor, frames_per_batch=BATCH, total_frames=steps // BATCH * BATCH):
        with torch.no_grad():
            rows = advantages(batch).reshape(-1)
        for _ in range(4):
            for chosen in torch.randperm(BATCH).chunk(8):
                losses = loss(rows[chosen])
                optimiser.zero_grad()
                (losses["loss_objective"] + losses["loss_critic"] + losses["loss_entropy"]).backward()
                optimiser.step()
    return lambda observations: network(observations).argmax(dim=1)
