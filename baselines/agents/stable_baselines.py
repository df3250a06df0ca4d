"""Models of Stable-Baselines3: the wrappers that they were trained behind, and their distributions."""

import copy
import sys
from types import SimpleNamespace
from typing import Any

import gymnasium as gym
import numpy as np

from baselines.agents.gym_wrappers import PLAY_IT_YOURSELF, lens_of_wrappers
from baselines.agents.lens import Lens
from baselines.agents.origin import is_native
from baselines.policies.traces import Traces
from wind_om_env.arrays import Flags, Floats
from wind_om_env.model.label import LABEL

#: The attribute in which `load_agent` leaves the statistics that were saved beside a model.
NORMALIZER = "wind_om_normalizer"
_GIVE_THE_ENV = "Load it with the environment that it was trained in, wrappers and all: PPO.load(path, env=env)"
_GIVE_THE_STATISTICS = (
    "the model was trained on normalised observations, and their statistics are missing. Save them beside it, with "
    "env.save('vecnormalize.pkl'), and open it with baselines.learning.load_agent; or load it with "
    "env=VecNormalize.load(...)"
)


def is_model(policy: Any) -> bool:
    """Whether it is a model, or the policy of one."""
    return _is_a(policy, "base_class", "BaseAlgorithm") or _is_a(policy, "policies", "BasePolicy")


def is_vec_env(env: Any) -> bool:
    return _is_a(env, "vec_env", "VecEnv")


def _is_a(thing: Any, module_name: str, class_name: str) -> bool:
    # If the library has not been imported, nothing can be an object of its classes.
    module = sys.modules.get(f"stable_baselines3.common.{module_name}")
    return module is not None and isinstance(thing, getattr(module, class_name))


def network_of(model: Any) -> Any:
    return getattr(model, "policy", model)


def is_recurrent(model: Any) -> bool:
    return hasattr(network_of(model), "lstm_actor")


def is_unchanged(model: Any) -> bool:
    """Whether its answers come from the library's own code."""
    modules = (getattr(owner.predict, "__module__", "") for owner in (model, network_of(model)))
    own = type(network_of(model)).__module__
    return all(module.startswith(("stable_baselines3.", "sb3_contrib.")) for module in (*modules, own))


def space_and_lens(model: Any, uses_masks: bool) -> tuple[gym.Space, Lens]:
    """The observation space under any wrappers that the model still has, and their effect."""
    env, space = getattr(model, "env", None), model.observation_space
    if sizes := getattr(space, LABEL, {}).get("traces"):
        raw = gym.spaces.Box(*(end[: -Traces(*sizes).size] for end in (space.low, space.high)))
        vars(raw)[LABEL] = vars(space)[LABEL]
        return raw, Lens((lambda: Traces(*sizes),), has_memory=True)
    if env is not None:
        return _through(env, uses_masks)
    normalizer = getattr(model, NORMALIZER, None)
    return model.observation_space, Lens() if normalizer is None else _normalised(Lens(), normalizer)


def _through(env: Any, uses_masks: bool) -> tuple[gym.Space, Lens]:
    from stable_baselines3.common import vec_env

    if isinstance(env, vec_env.DummyVecEnv):
        return env.envs[0].unwrapped.observation_space, lens_of_wrappers(env.envs[0], uses_masks)
    if not isinstance(env, vec_env.VecEnvWrapper):
        kinds = (gym.ObservationWrapper, gym.ActionWrapper, gym.wrappers.FrameStackObservation)
        if any(env.env_is_wrapped(kind, 0)[0] for kind in kinds):
            raise ValueError(
                "the model's wrappers live in other processes. Give it the same ones in a DummyVecEnv: "
                "PPO.load(path, env=env)"
            )
        return env.observation_space, Lens()
    space, lens = _through(env.venv, uses_masks)
    if isinstance(env, vec_env.VecNormalize):
        return space, _normalised(lens, env)
    if isinstance(env, vec_env.VecFrameStack) and isinstance(env.observation_space, gym.spaces.Box):
        axis = 1 if env.stacked_obs.channels_first else -1
        return space, lens.then_stack(env.stacked_obs.n_stack, np.zeros_like, lambda each: np.concatenate(each, axis))
    if isinstance(env, vec_env.VecMonitor | vec_env.VecCheckNan | vec_env.VecVideoRecorder) or _passes_all_on(env):
        return space, lens
    raise ValueError(
        f"the agent was trained behind {type(env).__name__}, whose effect cannot be applied here. {PLAY_IT_YOURSELF}"
    )


def _normalised(lens: Lens, normalizer: Any) -> Lens:
    return lens.then(normalizer.normalize_obs) if normalizer.norm_obs else lens


def _passes_all_on(wrapper: Any) -> bool:
    """Whether a copy of a wrapper leaves made-up observations and actions as they are."""
    lanes, inner = wrapper.num_envs, wrapper.venv
    generator, received = np.random.default_rng(0), list[np.ndarray]()
    try:
        shown = generator.random((20, lanes, *inner.observation_space.shape), dtype=np.float32)
        sent = generator.integers(2, size=(len(shown) - 1, lanes, *inner.action_space.shape))
        twin = object.__new__(type(wrapper))
        vars(twin).update(
            copy.deepcopy({k: v for k, v in vars(wrapper).items() if k not in ("venv", "class_attributes")})
        )
        twin.class_attributes = {}
        twin.venv = SimpleNamespace(
            reset=lambda: shown[0].copy(),
            step_async=received.append,
            step_wait=lambda: (shown[len(received)].copy(), np.zeros(lanes), np.zeros(lanes, bool), [{}] * lanes),
        )
        seen = [twin.reset(), *(twin.step(actions.copy())[0] for actions in sent)]
        return np.array_equal(seen, shown) and np.array_equal(received, sent)
    except Exception:  # The wrapper is the user's own code.
        return False


def require_nothing_missing(model: Any, space: gym.Space, lens: Lens, native: Any, conditions: int, clock: int) -> None:
    """Refuse a model whose space, or last observation, shows a wrapper that it no longer has."""
    last, before_normalising = (getattr(model, name, None) for name in ("_last_obs", "_last_original_obs"))
    has_env = getattr(model, "env", None) is not None
    normalizer = getattr(model, "_vec_normalize_env", None) if has_env else getattr(model, NORMALIZER, None)
    if normalizer is None and before_normalising is not None:
        # Loading with an environment forgets the last observation. Off-policy algorithms always keep the one before.
        is_off_policy = hasattr(model, "replay_buffer")
        was_changed = not is_off_policy if last is None else not lens.stages and not is_native(last, conditions, clock)
        if was_changed and (lens.stages or is_native(before_normalising, conditions, clock)):
            raise ValueError(_GIVE_THE_STATISTICS)
    if lens.stages:  # Wrappers that are there have been tried. Saved statistics may have had others beneath them.
        last = None if has_env else before_normalising
    elif last is None:
        last = before_normalising
    if space != native or (last is not None and not is_native(last, conditions, clock)):
        raise ValueError(f"the model was trained behind a wrapper that changes its observations. {_GIVE_THE_ENV}")


def was_normalised(model: Any) -> bool:
    """False only if its last observation shows that it was not, as when two models share a folder."""
    last = getattr(model, "_last_obs", None)
    conditions = int(np.max(getattr(model.action_space, "nvec", getattr(model.action_space, "n", 1)))) - 1
    return not is_native(last, conditions, conditions)


def saw_no_belief(model: Any, conditions: int) -> bool:
    """Whether its last observation was a raw one. This tells of models from before spaces had labels."""
    last = getattr(model, "_last_original_obs", None)
    last = getattr(model, "_last_obs", None) if last is None else last
    return isinstance(last, np.ndarray) and last.ndim == 2 and not last[:, :conditions].any(axis=1).all()


def action_probabilities(model: Any, observations: Any, masks: Flags | None) -> Floats:
    """How a model without memory acts when it is not deterministic."""
    import torch

    network = network_of(model)
    if not hasattr(network, "get_distribution"):  # Q-learning explores ε-greedily.
        greedy, _ = network.predict(observations, deterministic=True)
        exploring, actions = getattr(model, "exploration_rate", 0.0), network.action_space.n
        return (1 - exploring) * np.eye(actions)[greedy] + exploring / actions
    network.set_training_mode(False)
    masking = {} if masks is None else {"action_masks": masks}
    with torch.no_grad():
        distribution = network.get_distribution(network.obs_to_tensor(observations)[0], **masking)
    return distribution.distribution.probs.cpu().numpy().astype(np.float64)
