"""Gymnasium's wrappers as a lens.

The lens is built from the kinds of wrapper that we know, and then tried against a copy of the real ones. So a wrapper
that only logs or shapes the reward passes, and one that changes what the agent sees in some other way is found out.
"""

import copy
from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector.utils import concatenate, create_empty_array, iterate

from baselines.agents.lens import Lens, Transform

PLAY_IT_YOURSELF = "Play it in its own environment, wrapped in baselines.Regret, and read info['gap']"
_TRIAL_STEPS = 300
_PASSIVE = (
    "Monitor",
    "TimeLimit",
    "OrderEnforcing",
    "PassiveEnvChecker",
    "RecordEpisodeStatistics",
    "Regret",
    "Counted",
)


def layers_of(env: Any) -> list[Any]:
    """The wrappers, innermost first."""
    return [*layers_of(env.env), env] if isinstance(env, gym.Wrapper) else []


def lens_of_wrappers(env: gym.Env, uses_masks: bool) -> Lens:
    active = [layer for layer in layers_of(env) if type(layer).__name__ not in _PASSIVE]
    if not active:
        return Lens()
    try:
        lens = _built(_frozen_copy(env))
        if _reproduces(lens, _frozen_copy(env), uses_masks):
            return lens
        cause = None
    except Exception as error:  # The wrappers are the user's own code.
        cause = error
    names = ", ".join(type(layer).__name__ for layer in active)
    raise ValueError(
        f"the agent was trained behind wrappers ({names}) whose effect cannot be applied here. {PLAY_IT_YOURSELF}"
    ) from cause


def _frozen_copy(env: gym.Env) -> gym.Env:
    """A copy that writes to no log and whose running statistics stand still."""
    writers = (vars(layer).get("results_writer") for layer in layers_of(env))
    twin = copy.deepcopy(env, {id(writer): None for writer in writers if writer is not None})
    for layer in layers_of(twin):
        if isinstance(layer, gym.wrappers.NormalizeObservation):
            layer.update_running_mean = False
    return twin


def _built(env: gym.Env) -> Lens:
    lens = Lens()
    for layer in layers_of(env):
        if isinstance(layer, gym.ObservationWrapper):
            lens = lens.then(_row_by_row(layer))
        elif isinstance(layer, gym.wrappers.FrameStackObservation):
            lens = lens.then_stack(layer.stack_size, _padding(layer), lambda frames: np.stack(frames, axis=1))
        elif isinstance(layer, gym.ActionWrapper) and isinstance(layer.action_space, gym.spaces.Discrete):
            inner = [int(layer.action(action)) for action in range(layer.action_space.n)]
            lens = lens._replace(actions=tuple(lens.actions[action] if lens.actions else action for action in inner))
    return lens


def _row_by_row(layer: gym.ObservationWrapper) -> Transform:
    inner, outer = layer.env.observation_space, layer.observation_space

    def transform(observations: Any) -> Any:
        rows = observations if isinstance(observations, np.ndarray) else _rows(inner, observations)
        seen = [layer.observation(copy.copy(row)) for row in rows]
        if isinstance(outer, gym.spaces.Box):
            return np.array(seen, dtype=outer.dtype)
        batch: Any = create_empty_array(outer, len(seen))
        return concatenate(outer, seen, batch)

    return transform


def _rows(space: gym.Space, batch: Any) -> list[Any]:
    return list(iterate(gym.vector.utils.batch_space(space, 1), batch))


def _padding(layer: Any) -> Callable[[np.ndarray], np.ndarray]:
    if layer.padding_type == "reset":
        return lambda first: first
    return lambda first: np.broadcast_to(layer.padding_value, first.shape)


def _record(env: Any) -> tuple[list[np.ndarray], list[Any]]:
    """Lists that fill with what a bare environment shows, and with what it is told to do."""
    observations, actions, reset, step = list[np.ndarray](), list[Any](), env.reset, env.step

    def shown(result: Any) -> Any:
        observations.append(result[0].copy())
        return result

    def recorded_step(action: Any) -> Any:
        actions.append(action)
        return shown(step(action))

    env.reset, env.step = lambda **keywords: shown(reset(**keywords)), recorded_step
    return observations, actions


def _reproduces(lens: Lens, env: Any, uses_masks: bool) -> bool:
    native, received = _record(env.unwrapped)
    env.action_space.seed(0)
    seen, sent = [copy.deepcopy(env.reset(seed=0)[0])], []
    for step in range(_TRIAL_STEPS):
        if uses_masks:
            own = env.unwrapped.action_masks()
            if not np.array_equal(env.get_wrapper_attr("action_masks")(), own[list(lens.actions or range(len(own)))]):
                return False
        action = env.action_space.sample() * (step % 7 > 3)
        observation, _, terminated, truncated, _ = env.step(action)
        seen.append(copy.deepcopy(observation))
        sent.append(action if lens.actions is None else lens.actions[action])
        if terminated or truncated:
            break
    if not np.array_equal(sent, received):
        return False
    # A second lane, in another order, shows up a wrapper that remembers the row before.
    see, space = lens.start(), env.observation_space
    for expected, pair in zip(seen, zip(native, native[::-1], strict=True), strict=True):
        found = _rows(space, see(np.array(pair)))[0]
        flat: list[Any] = [gym.spaces.flatten(space, each) for each in (found, expected)]
        if not np.allclose(flat[0], flat[1], atol=1e-6):
            return False
    return True
