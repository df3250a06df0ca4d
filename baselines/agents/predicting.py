"""Policies that answer observations: functions, networks, and objects with `predict`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.agents import stable_baselines
from baselines.agents.agent import FarmPlayer, NoExactScoreError, certainly, sample
from baselines.agents.answers import as_actions, as_chances
from baselines.agents.calling import Call
from baselines.agents.lens import Lens
from wind_om_env.arrays import Flags, Floats, Ints, Observations

HAS_MEMORY = "the agent has memory"


def function_of(policy: Any) -> Callable[..., Any] | None:
    if callable(predict := getattr(policy, "predict", None)):
        return predict
    return policy if callable(policy) and not hasattr(policy, "decide") else None


class Predictor:
    """Masks have a leading axis of rows and a last axis of actions. On a whole farm, the turbines lie between."""

    def __init__(self, policy: Any, call: Call, lens: Lens, deterministic: bool) -> None:
        self._policy, self._call, self._lens, self._deterministic = policy, call, lens, deterministic
        is_model = stable_baselines.is_model(policy)
        self.has_memory = lens.has_memory or (is_model and stable_baselines.is_recurrent(policy))
        self.is_trusted = is_model and stable_baselines.is_unchanged(policy) and not self.has_memory
        self._has_distribution = is_model and not stable_baselines.is_recurrent(policy)

    def choices(self, observations: Observations, masks: Flags) -> Floats:
        seen = self._lens.start()(observations)
        if not self._deterministic:
            return self._chances(seen, masks)
        actions, state = self._ask(seen, masks, None, True)
        if state is not None:
            raise NoExactScoreError(HAS_MEMORY)
        return certainly(actions, masks.shape[-1])

    def player(self, seed: int) -> FarmPlayer:
        see, generator = self._lens.start(), np.random.default_rng(seed)
        state, starting = None, True

        def play(observations: Observations, masks: Flags) -> Ints:
            nonlocal state, starting
            if not self._deterministic and self._has_distribution:
                return sample(self._chances(see(observations), masks), generator)
            actions, state = self._ask(see(observations), masks, state, starting)
            starting = False
            return actions

        return play

    def _ask(self, seen: Any, masks: Flags, state: Any, starting: bool) -> tuple[Ints, Any]:
        own = self._own(masks)
        answer, state = self._call(seen, own.reshape(len(own), -1), state, starting)
        actions = as_actions(answer, own.shape[:-1], own.shape[-1])
        return (actions if self._lens.actions is None else np.take(self._lens.actions, actions)), state

    def _chances(self, seen: Any, masks: Flags) -> Floats:
        if not self._has_distribution:
            raise ValueError("deterministic=False needs a policy with probabilities(week, beliefs)")
        own = self._own(masks)
        found = stable_baselines.action_probabilities(self._policy, seen, own if self._call.takes_masks else None)
        chances = as_chances(found, (len(own), own.shape[1]))
        if self._lens.actions is None:
            return chances
        return chances @ certainly(np.array(self._lens.actions), masks.shape[-1])

    def _own(self, masks: Flags) -> Flags:
        return masks if self._lens.actions is None else masks[..., self._lens.actions]
