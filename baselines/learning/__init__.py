"""Learning with Stable-Baselines3. Only the names that need PyTorch import it, when they are first used."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baselines.agents.saved import load_agent
    from baselines.learning.features import BeliefFeatures
    from baselines.learning.vec_env import WindOMVecEnv

    FarmVecEnv: Any

__all__ = ["BeliefFeatures", "FarmVecEnv", "WindOMVecEnv", "load_agent"]
_MODULES = {
    "BeliefFeatures": "baselines.learning.features",
    "FarmVecEnv": "baselines.kinds.farm.vec_env",
    "WindOMVecEnv": "baselines.learning.vec_env",
    "load_agent": "baselines.agents.saved",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name != "load_agent":
        importlib.import_module("baselines.agents.saved").require_training()
    return getattr(importlib.import_module(_MODULES[name]), name)
