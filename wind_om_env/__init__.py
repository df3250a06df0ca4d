"""Gymnasium environments for maintaining a wind turbine whose wear is hidden (Byon 2013).

Importing the package registers them. Its public names are those in `__all__`.
"""

from typing import TYPE_CHECKING, Any

import gymnasium

from wind_om_env.errors import ScenarioError, ScenarioWarning, WindFileError, WindWarning, require_extra
from wind_om_env.farm.env import WindOMFarmEnv
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.turbine.env import WindOMEnv, WindOMVectorEnv
from wind_om_env.weather.record import WindRecord
from wind_om_env.whole.env import WindOMWholeEnv, WindOMWholeVectorEnv

if TYPE_CHECKING:
    from wind_om_env.farm.parallel import WindOMParallelEnv
    from wind_om_env.weather.reading import read_wind

__all__ = [
    "Scenario",
    "ScenarioError",
    "ScenarioWarning",
    "WholeScenario",
    "WindFileError",
    "WindOMEnv",
    "WindOMFarmEnv",
    "WindOMVectorEnv",
    "WindOMWholeEnv",
    "WindOMWholeVectorEnv",
    "WindRecord",
    "WindWarning",
    "load_scenario",
    "parallel_env",
    "read_wind",
]
__version__ = "0.1.0"

# The environments check their own input and order, so the default wrappers would only cost time and hide methods.
gymnasium.register(
    "WindOM-v0",
    entry_point="wind_om_env:WindOMEnv",
    vector_entry_point="wind_om_env:WindOMVectorEnv",
    order_enforce=False,
    disable_env_checker=True,
)
gymnasium.register(
    "WindOMWhole-v0",
    entry_point="wind_om_env:WindOMWholeEnv",
    vector_entry_point="wind_om_env:WindOMWholeVectorEnv",
    order_enforce=False,
    disable_env_checker=True,
)
gymnasium.register(
    "WindOMFarm-v0", entry_point="wind_om_env:WindOMFarmEnv", order_enforce=False, disable_env_checker=True
)


def parallel_env(*arguments: Any, **keywords: Any) -> "WindOMParallelEnv":
    """`WindOMFarm-v0` as a PettingZoo parallel environment, with one agent for each turbine."""
    require_extra("multiagent", "pettingzoo")
    from wind_om_env.farm.parallel import WindOMParallelEnv

    return WindOMParallelEnv(*arguments, **keywords)


def __getattr__(name: str) -> Any:
    if name == "read_wind":  # Imported on first use, since it needs pandas.
        from wind_om_env.weather.reading import read_wind

        return read_wind
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
