"""PPO with a loop of its own, for many cheap lanes and a small network.

On networks this small, Stable-Baselines3 and PyTorch spend most of their time on infos, objects and dispatch. This loop
runs in NumPy, on the memory of the library's own model and with its optimiser, so what it saves is an ordinary model.
Arrays have a column for each case, so that sums over the few actions run along whole rows. `benchmarks/training.py`
times the loop and its gradient against the library's and PyTorch's.

Where dear actions pay off only in rare states, plain PPO soon stops taking them, and then cannot learn when it should.
So with masks, each action that a rare state allows is now and then tried, whatever its chance, and is pushed by its
advantage as if the policy had chosen it. Values stay those of the policy: a trace is cut where such a trial is made, as
in V-trace (Espeholt et al., 2018).
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO

from baselines.agents.stable_baselines import teams_of
from baselines.learning.layers import Layers, networks_of, softmax
from baselines.learning.recipes import recipe_of
from wind_om_env.arrays import Flags

#: With masks, an action this unlikely is pushed no further down.
_FLOOR = 1e-4


class RolloutBatch(NamedTuple):
    features: np.ndarray
    actions: np.ndarray
    #: Of the action taken, under the policy of the time.
    chances: np.ndarray
    advantages: np.ndarray
    returns: np.ndarray
    masks: np.ndarray | None = None
    #: Most plain steps are left out of a masked update, and those that stay count for more.
    weights: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "RolloutBatch":
        return RolloutBatch._make(None if each is None else _columns(each, rows) for each in self)


def _columns(array: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """In the order that the array has in memory, which spares a copy of it all."""
    return array.take(chosen, axis=-1) if array.flags.c_contiguous else array.T[chosen].T


class SampledActions(NamedTuple):
    actions: np.ndarray
    chances: np.ndarray
    #: How much of each step the policy would have taken by itself, and whether it was neither rare nor an action.
    shares: np.ndarray
    is_plain: np.ndarray


class LeanLoop:
    """It discounts by the week, needs one of our `VecEnv`s, and leaves schedules to its caller."""

    def collect_rollouts(
        self: Any, env: Any, callback: Any, rollout_buffer: Any, n_rollout_steps: int, use_masking: bool = True
    ) -> bool:
        callback.on_rollout_start()
        recipe = recipe_of(self)
        actor, critic = networks_of(self.policy)
        seen = [self.features()]
        allowed = []
        steps = []
        for uniform in torch.rand(n_rollout_steps, env.num_envs).numpy():
            logits = actor(seen[-1])[-1]
            if recipe.trials is None:
                choice = _choose(softmax(logits), uniform)
            else:
                allowed.append(masks := np.ascontiguousarray(env.masks().T))
                choice = choose_or_try(softmax(logits, masks), uniform, masks, env.is_rare(masks), recipe.trials)
            self._last_obs, rewards, ended = env.advance(choice.actions)
            seen.append(self.features())
            steps.append((*choice, rewards, self.gamma**env.weeks_passed * ~ended))
        actions, chances, shares, is_plain, rewards, discounts = map(np.array, zip(*steps, strict=True))
        values = np.concatenate([critic(each)[-1] for each in seen])
        advantages = rewards + discounts * values[1:] - values[:-1]
        for step in reversed(range(n_rollout_steps - 1)):
            advantages[step] += rollout_buffer.gae_lambda * discounts[step] * shares[step + 1] * advantages[step + 1]
        scores = (each.ravel().astype(np.float32) for each in (chances, advantages, shares * advantages + values[:-1]))
        rollout = RolloutBatch(np.hstack(seen[:-1]), actions.ravel(), *scores)
        if recipe.plain_share is not None:
            kept = np.flatnonzero(~is_plain | (torch.rand(is_plain.shape).numpy() < recipe.plain_share))
            weights = np.where(is_plain, 1 / recipe.plain_share, 1).ravel().astype(np.float32)
            rollout = rollout._replace(masks=np.hstack(allowed), weights=weights).take(kept)
        self.rollouts = [rollout]
        self.num_timesteps += n_rollout_steps * env.num_envs
        return True

    def train(self: Any) -> None:
        """Each team's networks learn from a rollout of their own."""
        minibatches = recipe_of(self).minibatches or 1
        for team, rollout in zip(teams_of(self.policy), vars(self).pop("rollouts"), strict=True):
            networks = networks_of(team)
            self.policy.optimizer.zero_grad()
            for _ in range(self.n_epochs):
                for rows in torch.randperm(len(rollout.actions)).chunk(minibatches):
                    self.set_gradients(*networks, rollout.take(rows.numpy()))
                    self.policy.optimizer.step()

    def set_gradients(self: Any, actor: Layers, critic: Layers, batch: RolloutBatch) -> None:
        """Of PPO's loss: the clipped gain, the entropy and the squared error of the value."""
        size = len(batch.actions)
        clip = self.clip_range(self._current_progress_remaining)
        advantages = batch.advantages
        if self.wind_om["settings"]["options"].get("normalize_advantage"):
            advantages = (advantages - advantages.mean()) / (advantages.std(ddof=1) + 1e-8)
        logits = actor(batch.features)
        taken = (batch.actions, np.arange(size))
        chances = softmax(logits[-1], batch.masks)
        logs = np.log(chances + np.float32(1e-20))
        ratios = chances[taken] / batch.chances
        can_fall = (ratios >= 1 - clip) & (chances[taken] > (0 if batch.masks is None else _FLOOR))
        gains = ratios * advantages * np.where(advantages > 0, ratios <= 1 + clip, can_fall)
        slopes = chances * (gains + self.ent_coef * (logs - (chances * logs).sum(axis=0)))
        slopes[taken] -= gains
        actor.set_gradients(logits, slopes / size if batch.weights is None else slopes * (batch.weights / size))
        values = critic(batch.features)
        critic.set_gradients(values, (values[-1] - batch.returns) * (2 * self.vf_coef / size))

    def features(self: Any) -> np.ndarray:
        columns = self.policy.features_extractor.columns
        return columns(np.asarray(self._last_obs), **self.policy.features_extractor_kwargs)


class LeanPPO(LeanLoop, PPO):
    pass


class LeanMaskedPPO(LeanLoop, MaskablePPO):
    pass


def _choose(chances: np.ndarray, uniform: np.ndarray) -> SampledActions:
    actions = (chances[:-1].cumsum(axis=0) <= uniform).sum(axis=0)
    return SampledActions(actions, chances[actions, np.arange(len(actions))], np.ones_like(uniform), actions == 0)


def choose_or_try(
    chances: np.ndarray, uniform: np.ndarray, masks: Flags, is_rare: Flags, share: float
) -> SampledActions:
    trials = np.float32(share) * is_rare
    tried = chances * (1 - trials * masks.sum(axis=0, dtype=np.float32)) + trials * masks
    lanes = np.arange(len(uniform))
    actions = _choose(tried, uniform).actions
    actions *= masks[actions, lanes]
    own = chances[actions, lanes]
    return SampledActions(actions, own, np.minimum(own / tried[actions, lanes], 1), ~is_rare & (actions == 0))
