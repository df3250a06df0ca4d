"""The lean loop for a whole turbine, whose dear actions pay off only in rare states.

Plain PPO soon stops calling the crane, and then cannot learn when it should. So with a visit on site each allowed
action is now and then tried, whatever its chance, and is pushed by its advantage as if the policy had chosen it.
Values stay those of the policy: a trace is cut where such a trial is made, as in V-trace (Espeholt et al., 2018).
`benchmarks/training.py` times this loop against the library's.
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from sb3_contrib import MaskablePPO

from baselines.agents.features import whole_features
from baselines.learning.layers import Layers, networks_of, softmax

#: An action this unlikely is pushed no further down.
_FLOOR = 1e-4


class Batch(NamedTuple):
    features: np.ndarray
    masks: np.ndarray
    actions: np.ndarray
    #: Of the action taken, under the policy of the time.
    chances: np.ndarray
    advantages: np.ndarray
    returns: np.ndarray
    #: Most plain weeks are left out of an update, and those that stay count for more.
    weights: np.ndarray


class LeanMaskedPPO(MaskablePPO):
    """It discounts by the week, needs `WholeFeatures` and a `WholePracticeVecEnv`, and saves an ordinary model."""

    wind_om: dict[str, Any]

    def collect_rollouts(
        self, env: Any, callback: Any, rollout_buffer: Any, n_rollout_steps: int, use_masking: bool = True
    ) -> bool:
        callback.on_rollout_start()
        (actor, critic), lanes, steps = networks_of(self.policy), np.arange(env.num_envs), []
        settings, seen, allowed = self.wind_om["settings"], [self._features()], []
        for uniform in torch.rand(n_rollout_steps, env.num_envs).numpy():
            allowed.append(masks := np.ascontiguousarray(env.masks().T))
            chances, is_visited = softmax(actor(seen[-1])[-1], masks), masks[1] == 0
            trials = np.float32(settings["trials"]) * is_visited
            tried = chances * (1 - trials * masks.sum(axis=0, dtype=np.float32)) + trials * masks
            actions = (tried[:-1].cumsum(axis=0) <= uniform).sum(axis=0)
            actions *= masks[actions, lanes]
            self._last_obs, rewards, ended = env.advance(actions)
            seen.append(self._features())
            own, is_plain = chances[actions, lanes], ~is_visited & (actions == 0)
            steps.append(
                (
                    actions,
                    own,
                    np.minimum(own / tried[actions, lanes], 1),
                    is_plain,
                    rewards,
                    self.gamma**env.weeks_passed * ~ended,
                )
            )
        actions, chances, shares, is_plain, rewards, discounts = map(np.array, zip(*steps, strict=True))
        values = np.concatenate([critic(each)[-1] for each in seen])
        advantages = rewards + discounts * values[1:] - values[:-1]
        for step in reversed(range(n_rollout_steps - 1)):
            advantages[step] += rollout_buffer.gae_lambda * discounts[step] * shares[step + 1] * advantages[step + 1]
        kept = np.flatnonzero(~is_plain | (torch.rand(is_plain.shape).numpy() < settings["plain_share"]))
        scores = (
            chances,
            advantages,
            shares * advantages + values[:-1],
            np.where(is_plain, 1 / settings["plain_share"], 1),
        )
        columns = (
            np.hstack(seen[:-1]),
            np.hstack(allowed),
            actions.ravel(),
            *(each.ravel().astype(np.float32) for each in scores),
        )
        self._rollout = Batch._make(each.take(kept, axis=-1) for each in columns)
        self.num_timesteps += n_rollout_steps * env.num_envs
        return True

    def train(self) -> None:
        rollout, networks = vars(self).pop("_rollout"), networks_of(self.policy)
        for _ in range(self.n_epochs):
            for rows in torch.randperm(len(rollout.actions)).chunk(self.wind_om["settings"]["minibatches"]):
                self.set_gradients(*networks, Batch._make(each.take(rows.numpy(), axis=-1) for each in rollout))
                self.policy.optimizer.step()

    def set_gradients(self, actor: Layers, critic: Layers, batch: Batch) -> None:
        size, clip = len(batch.actions), self.clip_range(self._current_progress_remaining)  # type: ignore[operator]
        logits, taken, advantages = actor(batch.features), (batch.actions, np.arange(size)), batch.advantages
        chances = softmax(logits[-1], batch.masks)
        own, logs = chances[taken], np.log(chances + np.float32(1e-20))
        ratios = own / batch.chances
        is_free = np.where(advantages > 0, ratios <= 1 + clip, (ratios >= 1 - clip) & (own > _FLOOR))
        gains = ratios * advantages * is_free
        slopes = chances * (gains + self.ent_coef * (logs - (chances * logs).sum(axis=0)))
        slopes[taken] -= gains
        actor.set_gradients(logits, slopes * (batch.weights / size))
        values = critic(batch.features)
        critic.set_gradients(values, (values[-1] - batch.returns) * (2 * self.vf_coef / size))

    def _features(self) -> np.ndarray:
        extractor: Any = self.policy.features_extractor
        return whole_features(np.asarray(self._last_obs), extractor.conditions, extractor.harmonics)
