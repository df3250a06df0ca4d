"""PPO with a loop of its own, for many cheap lanes and a small network.

On networks this small, Stable-Baselines3 and PyTorch spend most of their time on infos, objects and dispatch. This loop
runs in NumPy, on the memory of the library's own model and with its optimiser, so what it saves is an ordinary PPO
model. Arrays have a column for each case, so that sums over the few actions run along whole rows.
`benchmarks/training.py` shows that this loop, and its gradient, beat the library's and PyTorch's.
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from stable_baselines3 import PPO

from baselines.agents.features import features
from baselines.learning.layers import Layers, networks_of, softmax


class Batch(NamedTuple):
    features: np.ndarray
    actions: np.ndarray
    #: Of the action taken, under the policy that took it.
    chances: np.ndarray
    advantages: np.ndarray
    returns: np.ndarray


class LeanPPO(PPO):
    """It discounts by the week, needs `BeliefFeatures` and one of our `VecEnv`s, and leaves schedules to its caller."""

    def collect_rollouts(self, env: Any, callback: Any, rollout_buffer: Any, n_rollout_steps: int) -> bool:
        callback.on_rollout_start()
        (actor, critic), lanes, steps = networks_of(self.policy), np.arange(env.num_envs), []
        seen = [self._features()]
        for uniform in torch.rand(n_rollout_steps, env.num_envs).numpy():
            chances = softmax(actor(seen[-1])[-1])
            actions = (chances[:-1].cumsum(axis=0) <= uniform).sum(axis=0)
            self._last_obs, rewards, ended = env.advance(actions)
            seen.append(self._features())
            steps.append((actions, chances[actions, lanes], rewards, self.gamma**env.weeks_passed * ~ended))
        actions, chances, rewards, discounts = map(np.array, zip(*steps, strict=True))
        values = np.concatenate([critic(each)[-1] for each in seen])
        advantages = rewards + discounts * values[1:] - values[:-1]
        for step in reversed(range(n_rollout_steps - 1)):
            advantages[step] += rollout_buffer.gae_lambda * discounts[step] * advantages[step + 1]
        scores = (each.ravel().astype(np.float32) for each in (chances, advantages, advantages + values[:-1]))
        self._rollout = Batch(np.hstack(seen[:-1]), actions.ravel(), *scores)
        self.num_timesteps += n_rollout_steps * env.num_envs
        return True

    def train(self) -> None:
        rollout, networks = vars(self).pop("_rollout"), networks_of(self.policy)
        for _ in range(self.n_epochs):
            for rows in torch.randperm(len(rollout.actions)).split(self.batch_size):
                self.set_gradients(*networks, Batch._make(each.take(rows.numpy(), axis=-1) for each in rollout))
                self.policy.optimizer.step()

    def set_gradients(self, actor: Layers, critic: Layers, batch: Batch) -> None:
        """Of PPO's loss: the clipped gain, the entropy and the squared error of the value."""
        advantages, size = batch.advantages, len(batch.actions)
        clip = self.clip_range(self._current_progress_remaining)  # type: ignore[operator]
        if self.normalize_advantage:
            advantages = (advantages - advantages.mean()) / (advantages.std(ddof=1) + 1e-8)
        logits, taken = actor(batch.features), (batch.actions, np.arange(size))
        chances = softmax(logits[-1])
        ratios, logs = chances[taken] / batch.chances, np.log(chances)
        gains = ratios * advantages * np.where(advantages > 0, ratios <= 1 + clip, ratios >= 1 - clip)
        slopes = chances * (gains + self.ent_coef * (logs - (chances * logs).sum(axis=0)))
        slopes[taken] -= gains
        actor.set_gradients(logits, slopes / size)
        values = critic(batch.features)
        critic.set_gradients(values, (values[-1] - batch.returns) * (2 * self.vf_coef / size))

    def _features(self) -> np.ndarray:
        extractor: Any = self.policy.features_extractor
        return features(np.asarray(self._last_obs), extractor.conditions, extractor.harmonics)
