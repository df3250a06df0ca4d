"""Play through wrappers.

Each life is played on a bare environment of its own, inside the real wrappers, and the actions that reach it are
written down. A seed and its actions fix a life, so the problem then plays those again to count costs and regrets.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import VectorEnv, VectorObservationWrapper
from gymnasium.vector.utils import batch_space, concatenate, create_empty_array, iterate

from baselines.agents.deciders import Decider
from baselines.agents.stable_baselines import Stage, is_normalizer, is_vec_env
from baselines.problem.interface import Problem
from baselines.problem.turns import EpisodeBatch, Player, Setup, Turn, certainly, row_at
from wind_om_env.arrays import Floats

_LIVES_AT_ONCE = 1000
#: An agent may take so many steps for each week of the life.
_MOST_STEPS = 100


class _Tap(gym.Wrapper):
    """Stands for the bare environment. Once it has a seed it plays that one life, whatever resets it is given."""

    def __init__(self, env: gym.Env) -> None:
        super().__init__(env)
        self.life: int | None = None
        self.actions: list[Any] = []
        self._latest: Any = None
        self.has_ended = False
        self.last_shown: Any = None

    def __getattr__(self, name: str) -> Any:
        if name == "env" or name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.env, name)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        if self.life is None:
            return self.env.reset(seed=seed, options=options)
        self._latest = self._latest or self.env.reset(seed=self.life)
        return self._latest[0].copy(), dict(self._latest[1])

    def step(self, action: Any) -> Any:
        if self._latest is None:
            return self.env.step(action)
        if self.has_ended:
            return self._latest[0].copy(), 0.0, True, False, dict(self._latest[1])
        observation, reward, self.has_ended, _, info = self.env.step(action)
        self.actions.append(
            action if type(action) is int else np.reshape(action, self.action_space.shape or ()).tolist()
        )
        self.last_shown = self._latest[0]
        self._latest = (observation, info)
        return observation.copy(), reward, self.has_ended, False, info


class WrappedEnvs:
    """Some bare environments inside their wrappers: one in a Gymnasium `Env`, or any number in a vector one."""

    def __init__(self, wrap: Callable[[Sequence[gym.Env]], Any], bare: Any, lanes: int) -> None:
        self.taps = [_Tap(bare.twin()) for _ in range(lanes)]
        self.env = env = wrap(self.taps)
        self._is_single = isinstance(env, gym.Env)
        is_vector = isinstance(env, VectorEnv)
        if not self._is_single and (not (is_vector or is_vec_env(env)) or env.num_envs != lanes):
            raise ValueError(f"wrap must return the environment that it is given, in its wrappers, not {env!r:.60}")
        self.space = env.single_observation_space if is_vector else env.observation_space
        self.actions = env.single_action_space if is_vector else env.action_space
        self.layers = _layers(env)
        if not any(layer is self.taps[0] for layer in self.layers):
            raise ValueError("wrap must wrap the environment that it is given, in this process, and not make another")
        self.layers = [layer for layer in self.layers if not isinstance(layer, _Tap)]
        for layer in self.layers:
            if is_normalizer(layer):
                layer.training = False
            elif isinstance(layer, gym.wrappers.TimeLimit):
                vars(layer)["_max_episode_steps"] = math.inf  # A score is of a whole life.
            elif hasattr(type(layer), "update_running_mean"):
                layer.update_running_mean = False

    def reset(self, seed: int) -> list[Any]:
        for lane, tap in enumerate(self.taps):
            tap.life = seed + lane
        seen = self.env.reset() if is_vec_env(self.env) else self.env.reset(seed=seed)[0]
        return [seen] if self._is_single else _rows(self.space, seen)

    def step(self, actions: Any) -> list[Any]:
        if not self._is_single:
            return _rows(self.space, self.env.step(np.array(actions))[0])
        seen, _, terminated, truncated, _ = self.env.step(actions[0])
        return [self.env.reset()[0] if (terminated or truncated) and not self.taps[0].has_ended else seen]

    def masks(self) -> Any:
        if self._is_single:
            return [self.env.get_wrapper_attr("action_masks")()]
        return self.env.env_method("action_masks") if is_vec_env(self.env) else self.env.unwrapped.call("action_masks")


@dataclass(frozen=True, eq=False)
class Wrapping:
    """What lies between a bare environment and a policy, innermost first."""

    names: tuple[str, ...] = ()
    #: Puts so many `lanes` of bare environments in their wrappers.
    wrap: Callable[[Sequence[gym.Env]], Any] | None = None
    lanes: int = 1
    #: What then happens to a whole batch of observations.
    stages: tuple[Stage, ...] = ()
    #: One of them to look at.
    sample: WrappedEnvs | None = None

    def built(self, problem: Problem, setup: Setup) -> "Wrapping":
        if self.wrap is None:
            return self
        sample = WrappedEnvs(self.wrap, problem.make_env(setup), self.lanes)
        names = [type(each).__name__ for each in sample.layers if hasattr(each, "env") or hasattr(each, "venv")]
        return Wrapping((*names, *self.names), self.wrap, self.lanes, self.stages, sample)

    def player(self, decider: Decider, problem: Problem, batch: EpisodeBatch) -> Player:
        if self.wrap is None:
            return self._staged(decider.player(batch), problem) if self.stages else decider.player(batch)
        firsts = range(batch.seed, batch.seed + batch.lives, _LIVES_AT_ONCE)
        parts = [
            EpisodeBatch(first, min(_LIVES_AT_ONCE, batch.seed + batch.lives - first), batch.setup) for first in firsts
        ]
        return _replaying([tap for part in parts for tap in self._played(decider, problem, part)])

    def chances(self, decider: Decider, problem: Problem, turn: Turn) -> Floats:
        """Through the wrappers that say what they do to an observation or an action, and past all others."""
        seen = turn.observations
        for layer in self.sample.layers if self.sample else ():
            if isinstance(layer, gym.ObservationWrapper):
                rows = _rows(layer.env.observation_space, seen)
                seen = _batch(layer.observation_space, [layer.observation(row) for row in rows])
            elif isinstance(layer, VectorObservationWrapper) or is_normalizer(layer):
                seen = layer.normalize_obs(seen) if is_normalizer(layer) else layer.observations(seen)
        renamed = self._renamed
        shown = Turn(
            seen, turn.masks if renamed is None else turn.masks[:, renamed], lambda: problem.layout.decode(seen)
        )
        found = self._staged(decider.chances, problem)(shown) if self.stages else decider.chances(shown)
        return found if renamed is None else found @ certainly(renamed, len(problem.scenario.actions))

    @cached_property
    def _renamed(self) -> Any:
        """The bare environment's action for each of the agent's."""
        if self.sample is None or not isinstance(space := self.sample.actions, gym.spaces.Discrete):
            return None
        actions = list(range(space.start, space.start + space.n))
        for layer in reversed(self.sample.layers):
            actions = [layer.action(each) for each in actions] if isinstance(layer, gym.ActionWrapper) else actions
        return np.array(actions, np.int64)

    def _staged(self, answer: Player, problem: Problem) -> Player:
        transforms = [stage() for stage in self.stages]

        def play(turn: Turn) -> Any:
            seen = turn.observations
            for transform in transforms:
                seen = transform(seen)
            return answer(Turn(seen, turn.masks, lambda: problem.layout.decode(seen)))

        return play

    def _played(self, decider: Decider, problem: Problem, batch: EpisodeBatch) -> list[_Tap]:
        assert self.wrap is not None
        bare = problem.make_env(batch.setup)
        answer = self._staged(decider.player(batch), problem)
        bare.reset(), bare.step(bare.action_space.sample())  # Its twins then share its compiled step.
        groups = [WrappedEnvs(self.wrap, bare, self.lanes) for _ in range(0, batch.lives, self.lanes)]
        rows = [row for at, wrapped in enumerate(groups) for row in wrapped.reset(batch.seed + at * self.lanes)]
        playing = list(enumerate(groups))
        masks = np.ones((len(rows), 0), bool)
        for _ in range(_MOST_STEPS * problem.scenario.weeks):
            if decider.takes_masks:
                masks = np.array([mask for wrapped in groups for mask in wrapped.masks()], bool)
            actions = answer(Turn(_batch(groups[0].space, rows), masks, tuple))
            actions = actions.tolist() if actions.ndim == 1 else actions
            for at, wrapped in playing:
                own = slice(at * self.lanes, (at + 1) * self.lanes)
                rows[own] = wrapped.step(actions[own])
            if not (playing := [each for each in playing if not all(tap.has_ended for tap in each[1].taps)]):
                return [tap for wrapped in groups for tap in wrapped.taps][: batch.lives]
        raise ValueError(f"behind its wrappers, the agent takes over {_MOST_STEPS} steps a week, and ends no life")


def _replaying(taps: list[_Tap]) -> Player:
    lengths = np.array([len(tap.actions) for tap in taps])
    step = 0
    script = np.zeros((lengths.max() + 1, len(taps), *np.shape(taps[0].actions[0])), np.int64)
    for lane, tap in enumerate(taps):
        script[: lengths[lane], lane] = tap.actions

    def play(turn: Turn) -> Any:
        nonlocal step
        step += 1
        ending = np.flatnonzero(lengths == step).tolist()
        if not all(data_equivalence(row_at(turn.observations, at), taps[at].last_shown, exact=True) for at in ending):
            raise ValueError("the wrappers reach past step() to change the bare environment, so there is no score")
        return script[min(step, len(script)) - 1]

    return play


def _layers(env: Any) -> list[Any]:
    """Innermost first, and of a vector environment those of its first lane."""
    inner = next((each for each in map(vars(env).get, ("venv", "env", "envs")) if each is not None), None)
    if inner is None or isinstance(env, _Tap):
        return [env]
    return [*_layers(inner[0] if isinstance(inner, list) else inner), env]


def _batch(space: gym.Space, rows: list[Any]) -> Any:
    if isinstance(space, gym.spaces.Box):
        return np.array(rows, space.dtype)
    empty: Any = create_empty_array(space, len(rows))
    return concatenate(space, rows, empty)


def _rows(space: gym.Space, batch: Any) -> list[Any]:
    return list(batch.copy() if isinstance(batch, np.ndarray) else iterate(batch_space(space, 1), batch))
