"""The wrappers of the environment that a Stable-Baselines3 model holds, copied so that it is left as it was."""

import copy
import io
import pickle
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import cloudpickle
import gymnasium as gym
import numpy as np

from baselines.agents.stable_baselines import frame_stack, is_normalizer, normalising
from baselines.agents.wrapping import Wrapping
from wind_om_env.model.label import LABEL
from wind_om_env.scenario.scenario import BaseScenario

#: These only watch. Copies of them would write to logs, or count steps.
_WATCHERS = {
    *(f"gymnasium.{name}" for name in ("TimeLimit", "OrderEnforcing", "PassiveEnvChecker", "RecordEpisodeStatistics")),
    *(f"stable_baselines3.{name}" for name in ("Monitor", "VecMonitor", "VecCheckNan", "VecVideoRecorder")),
    *("gymnasium.RecordVideo", "baselines.Regret", "baselines.Counted"),
}
_LIBRARIES = ("gymnasium.", "stable_baselines3.", "sb3_contrib.")
_PACKED = "wind_om_packed"


class ModelWrappers(NamedTuple):
    wrapping: Wrapping
    #: Those of the bare environment.
    space: Any
    reward: str | None


def wrappers_of(model: Any, wraps_lanes: bool, scenario: BaseScenario | None = None) -> ModelWrappers:
    """Without `wraps_lanes`, the user gives the lanes' own wrappers, and only normalisation and stacks are taken.

    The wrappers are those of a lane of the `scenario` that it is to be scored on.
    """
    from stable_baselines3.common import vec_env

    layers = list[Any]()
    base = model.env
    while isinstance(base, vec_env.VecEnvWrapper) and not _has_a_lane_for_each_agent(base):
        layers = ([base] if not _only_watches(base) else []) + layers
        base = base.venv
    stages = list[Any]()
    names = list[str]()
    while layers and type(layers[-1]) in (vec_env.VecNormalize, vec_env.VecFrameStack):
        names.insert(0, type(outer := layers.pop()).__name__)
        stages.insert(0, normalising(outer) if is_normalizer(outer) else frame_stack(outer))
    if type(base).__module__.startswith("baselines."):
        packed = _Packed(None, base.observation_space, base.get_attr("reward_mode", 0)[0])
    elif wraps_lanes and not _has_a_lane_for_each_agent(base):
        packed = _wrappers_for(base, scenario)
    else:
        packed = _Packed(None, base.observation_space, None)

    def wrap(bares: Sequence[gym.Env]) -> Any:
        lanes = [packed.around(bare) for bare in bares]
        env = vec_env.DummyVecEnv([lambda lane=lane: lane for lane in lanes]) if layers else lanes[0]  # type: ignore[misc]
        for layer in layers:
            twin = object.__new__(type(layer))
            own = vars(layer).copy()
            vars(twin).update({"class_attributes": own.pop("class_attributes")})
            vars(twin).update(copy.deepcopy(own, {id(layer.venv): env}))
            env = twin
        return env

    is_played = wraps_lanes and bool(layers or packed.content)
    wrapping = Wrapping(
        tuple(names), wrap if is_played else None, base.num_envs if is_played and layers else 1, (*stages,)
    )
    return ModelWrappers(wrapping, packed.space, packed.reward)


def _has_a_lane_for_each_agent(env: Any) -> bool:
    """Such lanes are no environments to copy. A wrapper that changes what the agents see takes their space's label."""
    return type(env).__module__.startswith("supersuit.") and hasattr(env.observation_space, LABEL)


def _only_watches(layer: Any) -> bool:
    return f"{type(layer).__module__.partition('.')[0]}.{type(layer).__name__}" in _WATCHERS


class _Packed(NamedTuple):
    content: bytes | None
    space: Any
    reward: str | None
    classes: Sequence[type] = ()

    def around(self, bare: gym.Env) -> Any:
        if self.content is None:
            return bare
        stand_ins: Any = {"bare": lambda: bare, "generator": np.random.default_rng}  # Lanes must not share their noise.
        unpickler = pickle.Unpickler(io.BytesIO(self.content))
        unpickler.persistent_load = lambda key: stand_ins[key]() if key in stand_ins else self.classes[key]  # type: ignore[method-assign]
        return unpickler.load()


class _Packer(cloudpickle.Pickler):
    """Pickles wrappers, and whatever their functions have closed over, with a hole for the bare environment."""

    def __init__(self, file: io.BytesIO, bare: gym.Env) -> None:
        super().__init__(file)
        self._bare = bare
        self.classes = list[type]()

    def persistent_id(self, thing: Any) -> Any:
        if isinstance(thing, type):
            self.classes.append(thing)
            return len(self.classes) - 1
        return "bare" if thing is self._bare else "generator" if isinstance(thing, np.random.Generator) else None

    def reducer_override(self, thing: Any) -> Any:
        is_left_out = isinstance(thing, gym.Wrapper) and _only_watches(thing)
        return (_itself, (thing.env,)) if is_left_out else super().reducer_override(thing)


def _itself(env: gym.Env) -> gym.Env:
    return env


def _pack(env: Any) -> _Packed:
    bare = env.unwrapped
    layer = env
    while isinstance(layer, gym.Wrapper) and _only_watches(layer):
        layer = layer.env
    packer = _Packer(file := io.BytesIO(), bare)
    packer.dump(layer)
    content = None if layer is bare else file.getvalue()
    return _Packed(content, bare.observation_space, getattr(bare, "reward_mode", None), packer.classes)


class _Probe(type):
    """Asking whether a lane is wrapped in a class is the one call that hands its whole environment to our code."""

    def __instancecheck__(cls, env: Any) -> bool:
        try:
            answer = cloudpickle.dumps(_pack(env))
        except Exception as error:  # An error must not end the lane's process.
            answer = cloudpickle.dumps(str(error))
        vars(env)[_PACKED] = answer
        return True


class _Packing(metaclass=_Probe):
    pass


def _wrappers_for(base: Any, scenario: BaseScenario | None) -> _Packed:
    """A wrapper may have read its lane's scenario when it was made, and a copy would take that to another."""
    packed = _packed_lane(base, 0)
    if packed.content is None or scenario is None or not base.has_attr("scenario"):
        return packed
    lanes = [each.fingerprint for each in base.get_attr("scenario")]
    if scenario.fingerprint in lanes:
        return _packed_lane(base, lanes.index(scenario.fingerprint))
    doubt = f"the model's wrappers were made for other scenarios than {scenario.name}, and keep what they read of those"
    if len(set(lanes)) > 1:
        raise ValueError(f"{doubt}. Pass wrap=, a function that puts one bare environment in them")
    if any(issubclass(each, gym.Wrapper) and not each.__module__.startswith(_LIBRARIES) for each in packed.classes):
        warnings.warn(f"{doubt}. Pass wrap= to have them made anew", stacklevel=2)
    return packed


def _packed_lane(base: Any, lane: int) -> _Packed:
    from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv

    try:
        if type(base) not in (DummyVecEnv, SubprocVecEnv):
            raise ValueError(f"its lanes are in a {type(base).__name__}")
        if len(set(base.env_method("__str__"))) > 1:
            raise ValueError("its lanes are in different wrappers")
        if type(base) is DummyVecEnv:
            return _pack(base.envs[lane])
        if not base.env_is_wrapped(_Packing, lane)[0]:
            return _Packed(None, base.observation_space, base.get_attr("reward_mode", 0)[0])
        packed = pickle.loads(base.get_attr(_PACKED, lane)[0])
        base.env_method("__delattr__", _PACKED, indices=lane)
        if isinstance(packed, str):
            raise ValueError(packed)
    except Exception as error:  # The wrappers are the user's own code, and their processes may have ended.
        raise ValueError(
            f"the model's environment cannot be copied ({error}). Pass wrap=, a function that puts one bare "
            "environment in the wrappers that the model was trained behind"
        ) from error
    return packed
