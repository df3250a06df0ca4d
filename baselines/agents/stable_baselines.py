"""Models of Stable-Baselines3: what they keep of their training, and their distributions."""

import copy
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.calling import torch_at_play
from wind_om_env.arrays import Flags, Floats

#: The attribute in which `load_agent` leaves the statistics that it found beside a model.
STATISTICS = "wind_om_statistics"
#: Makes, for a new batch of lives, the function that turns their observations into what the policy sees.
Stage = Callable[[], Callable[[Any], Any]]


class LastObservations(NamedTuple):
    """A model's last ones, before and after any `VecNormalize`. Loading it with an environment forgets the second."""

    before: Any
    after: Any
    #: Such an algorithm keeps the first even with no `VecNormalize`.
    is_off_policy: bool


def is_model(policy: Any) -> bool:
    """Whether it is a model, or the policy of one."""
    return _is_a(policy, "base_class", "BaseAlgorithm") or _is_a(policy, "policies", "BasePolicy")


def is_vec_env(env: Any) -> bool:
    return _is_a(env, "vec_env", "VecEnv")


def is_normalizer(env: Any) -> bool:
    return _is_a(env, "vec_env", "VecNormalize")


def _is_a(thing: Any, module_name: str, class_name: str) -> bool:
    # If the library has not been imported, nothing can be an object of its classes.
    module = sys.modules.get(f"stable_baselines3.common.{module_name}")
    return module is not None and isinstance(thing, getattr(module, class_name))


def network_of(model: Any) -> Any:
    return getattr(model, "policy", model)


def teams_of(policy: Any) -> list[Any]:
    """The parts of a policy that each have an actor and a critic. A campaign's has its turbines and its charter."""
    return list(getattr(policy, "teams", [policy]))


def is_recurrent(model: Any) -> bool:
    return hasattr(network_of(model), "lstm_actor")


def is_unchanged(model: Any) -> bool:
    """Whether its answers come from the library's own code."""
    modules = (getattr(owner.predict, "__module__", "") for owner in (model, network_of(model)))
    own = type(network_of(model)).__module__
    return all(module.startswith(("stable_baselines3.", "sb3_contrib.")) for module in (*modules, own))


def last_observations(model: Any) -> LastObservations:
    seen = (getattr(model, name, None) for name in ("_last_original_obs", "_last_obs"))
    before, after = (each if isinstance(each, np.ndarray) else None for each in seen)
    return LastObservations(before, after, hasattr(model, "replay_buffer"))


def was_shown_other_numbers(model: Any) -> bool:
    """Whether its last observation lies outside its space, as a normalised one does."""
    seen = last_observations(model).after
    space = model.observation_space
    return seen is not None and hasattr(space, "low") and bool(((seen < space.low) | (seen > space.high)).any())


def saved_statistics(model: Any) -> list[Any]:
    return getattr(model, STATISTICS, [])


def has_fresh_statistics(model: Any) -> bool:
    running = getattr(model.get_vec_normalize_env(), "obs_rms", None)
    return hasattr(running, "mean") and not running.mean.any()  # type: ignore[union-attr]


def normalising(normalizer: Any) -> Stage:
    return lambda: normalizer.normalize_obs


def frame_stack(wrapper: Any) -> Stage:
    from stable_baselines3.common.vec_env import StackedObservations

    def stage() -> Callable[[Any], Any]:
        stacks: list[Any] = []

        def see(seen: Any) -> Any:
            lanes = len(next(iter(seen.values())) if isinstance(seen, dict) else seen)
            if stacks:
                return copy.deepcopy(stacks[0].update(seen, np.zeros(lanes, bool), [{}] * lanes)[0])
            order = "first" if getattr(wrapper.stacked_obs, "channels_first", False) else "last"
            stacks.append(
                StackedObservations(lanes, wrapper.stacked_obs.n_stack, wrapper.venv.observation_space, order)
            )
            return copy.deepcopy(stacks[0].reset(seen))

        return see

    return stage


def probabilities(model: Any, observations: Any, masks: Flags | None) -> Floats:
    """How a model without memory acts when it is not deterministic."""
    network = network_of(model)
    if not hasattr(network, "get_distribution"):  # Q-learning explores ε-greedily.
        greedy, _ = network.predict(observations, deterministic=True)
        exploring = getattr(model, "exploration_rate", 0.0)
        actions = network.action_space.n
        return (1 - exploring) * np.eye(actions)[greedy] + exploring / actions
    network.set_training_mode(False)
    masking = {} if masks is None else {"action_masks": masks}
    with torch_at_play():
        distribution = network.get_distribution(network.obs_to_tensor(observations)[0], **masking)
    return distribution.distribution.probs.cpu().numpy().astype(np.float64)
