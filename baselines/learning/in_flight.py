"""What a run needs, beside its model, to go on exactly as if it had never stopped.

It is stored as plain data and objects of Stable-Baselines3, so that our own classes are free to change.
"""

import io
import pickle
from typing import Any

import numpy as np
import torch

#: What a model loses or resets on loading.
_ATTRIBUTES = ("action_space", "replay_buffer", "_last_lstm_states")


def pack(model: Any) -> bytes:
    return pickle.dumps(
        {
            "lanes": model.env.snapshot(),
            "attributes": {name: value for name, value in vars(model).items() if name in _ATTRIBUTES},
            "numpy": np.random.get_state(),  # noqa: NPY002 (Stable-Baselines3 draws from the global generator)
            "torch": torch.get_rng_state(),
        }
    )


def unpack(content: bytes, model: Any) -> None:
    """Put a model, and the new environment that it has been given, back in the state that was packed."""
    state = _Unpickler(io.BytesIO(content)).load()
    if isinstance(state, tuple):  # The first release pickled the environment itself.
        env, *others = state
        state = dict(zip(("lanes", "attributes", "numpy", "torch"), (_snapshot_of(env), *others), strict=True))
    model.env.restore(state["lanes"])
    vars(model).update(state["attributes"])
    np.random.set_state(state["numpy"])  # noqa: NPY002
    torch.set_rng_state(state["torch"])


class _StandIn:
    """Holds the arguments and attributes of an object of any of the first release's classes."""

    arguments: tuple[Any, ...]

    def __new__(cls, *arguments: Any) -> "_StandIn":
        self = super().__new__(cls)
        self.arguments = arguments
        return self


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        is_ours = module.partition(".")[0] in ("wind_om_env", "baselines")
        return _StandIn if is_ours else super().find_class(module, name)


def _snapshot_of(env: _StandIn) -> dict[str, Any]:
    old = vars(env)
    if "_farms" in old:
        names = ("sites", "turbines", "beliefs", "queues", "orders", "spare", "outcomes", "observations", "masks")
        arrays = dict(zip(names, old["_farms"].states.arguments, strict=True))
    else:
        turbines, beliefs, _ = vars(old["_env"])["_lanes"].state.arguments
        arrays = {"turbines": turbines, "beliefs": beliefs}
    generator = old["_generator"].bit_generator.state
    return {"returns": old["_returns"], "lengths": old["_lengths"], "generator": generator, "arrays": arrays}
