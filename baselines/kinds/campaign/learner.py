"""The quick learner on a campaign: how a farm's reward is shared out among its turbines and its charter.

One reward for all would hide each turbine's doings in the luck of the others. So the turbines learn from their own
rewards. The charter learns from the farm's, and its critic adds only what the sum of the turbines' values leaves out.
A lift then shows in the charter's advantage in the week that it is made, though it pays off years later.
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from sb3_contrib import MaskablePPO

from baselines.kinds.campaign.model import CHARTER_SCALE
from baselines.learning.layers import networks_of, softmax
from baselines.learning.lean_ppo import LeanLoop, RolloutBatch, SampledActions, choose_or_try
from baselines.learning.recipes import recipe_of
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.campaign.observation import FIRST_ROUND
from wind_om_env.whole.plant import CREW, FIRST_CALL

#: Without trials, a charter that has learned to keep the crane never finds out what a release would save.
_CHARTER_TRIALS = 0.005


class _Cases(NamedTuple):
    """Decisions that are kept for an update, with a row for each."""

    #: By round, farm and member, counted through.
    places: Ints
    features: np.ndarray
    actions: Ints
    chances: np.ndarray
    masks: Flags
    weights: np.ndarray


class _Trace:
    """What happens to the members of one team, by round, farm and member."""

    def __init__(self, team: Any, rounds: int, farms: int, members: int, trials: float, plain_share: float) -> None:
        self._actor, self._critic = networks_of(team)
        self._trials = trials
        self._plain_share = plain_share
        self.values = np.zeros((rounds + 1, farms, members), np.float32)
        self.rewards = np.zeros_like(self.values)
        #: A member is valued in each week's first round, and in a later one only if it decides.
        self.is_valued = np.zeros(self.values.shape, bool)
        self._shares = np.ones_like(self.values)
        self._cases: list[_Cases] = []

    def look(self, at: int, members: Ints, features: np.ndarray) -> np.ndarray:
        """Value these members, of whom `choose` is then asked. Returns their logits, with a column for each."""
        self.is_valued[at].ravel()[members] = True
        self.values[at].ravel()[members] = self._critic(features.T)[-1][0]
        self._seen = (members, features, logits := self._actor(features.T)[-1])
        return logits

    def choose(self, at: int, masks: Flags, is_usual: Flags, may_try: Flags, taught: Ints | None) -> Ints:
        """The action of each member of each farm. Of those that do nothing in a usual state, only some are kept."""
        members, features, logits = self._seen
        allowed = np.ascontiguousarray(masks.T)
        chances = softmax(logits, allowed)
        uniform, lots = torch.rand(2, len(members)).numpy()
        if taught is None:
            choice = choose_or_try(chances, uniform, allowed, may_try, self._trials)
        else:
            copied = taught.ravel()[members]
            choice = SampledActions(
                copied, chances[copied, np.arange(len(members))], np.ones_like(uniform), copied == 0
            )
        self._shares[at].ravel()[members] = choice.shares
        is_plain = is_usual & (choice.actions == 0)
        kept = np.flatnonzero(~is_plain | (lots < self._plain_share))
        weights = np.where(is_plain, np.float32(1 / self._plain_share), np.float32(1))
        cases = (members + at * self.values[0].size, features, choice.actions, choice.chances, masks, weights)
        self._cases.append(_Cases._make(each[kept] for each in cases))
        actions = np.zeros(self.values.shape[1:], np.int64)
        actions.ravel()[members] = choice.actions
        return actions

    def batch(self, base: Any, discounts: Floats, is_settled: Flags, trace: float, copies: bool) -> RolloutBatch:
        """`base` is what the values add to. The rounds that are not settled are left out."""
        values = self.values + base
        traces = np.float32(trace) * self._shares[:-1] * is_settled[..., None]
        advantages = np.zeros_like(values)
        ahead = values[-1]
        for at in reversed(range(len(traces))):
            returns = self.rewards[at] + discounts[at, :, None] * ahead
            advantages[at] = returns - values[at]
            ahead = np.where(self.is_valued[at], values[at] + traces[at] * advantages[at], returns)
        cases = _Cases._make(map(np.concatenate, zip(*self._cases, strict=True)))
        gains = advantages.ravel()[cases.places]
        targets = self._shares.ravel()[cases.places] * gains + self.values.ravel()[cases.places]
        # To push each action up by 1 is to fit the teacher by maximum likelihood.
        pushes = np.ones_like(gains) if copies else gains
        batch = RolloutBatch(
            cases.features.T, cases.actions, cases.chances, pushes, targets, cases.masks.T, cases.weights
        )
        return batch.take(np.flatnonzero(is_settled.ravel()[cases.places // self.values.shape[2]]))


class CampaignPPO(LeanLoop, MaskablePPO):
    def collect_rollouts(
        self: Any, env: Any, callback: Any, rollout_buffer: Any, n_rollout_steps: int, use_masking: bool = True
    ) -> bool:
        callback.on_rollout_start()
        recipe = recipe_of(self)
        view = self.policy.features_extractor.view
        size = len(env.action_space.nvec) - 1
        shape = (n_rollout_steps, env.num_envs)
        turbines = _Trace(self.policy.teams[0], *shape, size, recipe.trials or 0, recipe.plain_share or 1)
        charter = _Trace(self.policy.teams[1], *shape, 1, _CHARTER_TRIALS, 1)
        discounts = np.zeros(shape, np.float32)
        copies = self.num_timesteps < (recipe.copying or 0) * recipe.steps
        for at in range(n_rollout_steps + 1):
            seen = self._last_obs
            is_first = seen["farm"][:, FIRST_ROUND] > 0
            firsts = np.flatnonzero(is_first)
            members = np.flatnonzero(view.deciding(seen) | is_first[:, None])
            farms = view.of_farms(seen)
            features = view.of_turbines(seen, farms, members)
            logits = turbines.look(at, members, features)
            charter.look(at, firsts, view.of_charters(farms, members // size, features, logits.T)[firsts])
            if at == n_rollout_steps:
                break
            masks = env.masks()
            own_masks = masks[:, :-2].reshape(env.num_envs, size, -1)[np.divmod(members, size)]
            lessons = np.split(env.taught(), [size], axis=1) if copies else (None, None)
            is_unvisited = own_masks[:, FIRST_CALL + CREW]
            may_try = ~is_unvisited | own_masks[:, FIRST_CALL + view.visits - 1]
            own = turbines.choose(at, own_masks, is_unvisited, may_try, lessons[0])
            has_choice = masks[firsts, -2]
            hire = charter.choose(at, masks[firsts, -2:], has_choice, has_choice, lessons[1])
            self._last_obs, rewards, ended = env.advance(np.hstack([own, hire]))
            turbines.rewards[at] = rewards[:, :-1]
            charter.rewards[at] = CHARTER_SCALE * rewards[:, -1:]
            discounts[at] = self.gamma**env.weeks_passed * ~ended
        # All members are valued only in a first round, so a round is settled once one has followed it.
        is_settled = np.logical_or.accumulate(charter.is_valued[:0:-1, :, 0])[::-1]
        shared = (discounts, is_settled, rollout_buffer.gae_lambda, copies)
        pooled = np.float32(CHARTER_SCALE) * turbines.values.sum(axis=2, keepdims=True)
        self.rollouts = [turbines.batch(0, *shared), charter.batch(pooled, *shared)]
        self.num_timesteps += n_rollout_steps * env.num_envs
        return True
