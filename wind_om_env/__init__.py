"""Gymnasium environments for maintaining a wind turbine whose wear is hidden (Byon 2013).

Importing the package registers them. Its public names are those in `__all__`.
"""

from typing import TYPE_CHECKING, Any

import gymnasium

from wind_om_env.campaign.env import WindOMCampaignEnv, WindOMCampaignVectorEnv
from wind_om_env.campaign.numeric_info import NumericInfo
from wind_om_env.errors import ScenarioError, ScenarioWarning, WindFileError, WindWarning, require_extra
from wind_om_env.farm.env import WindOMFarmEnv
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.family import Family
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.turbine.env import WindOMEnv, WindOMVectorEnv
from wind_om_env.weather.record import WindRecord
from wind_om_env.whole.env import WindOMWholeEnv, WindOMWholeVectorEnv

if TYPE_CHECKING:
    from wind_om_env.core.parallel import ParallelFace
    from wind_om_env.weather.reading import read_wind

__all__ = [
    "CampaignScenario",
    "Family",
    "NumericInfo",
    "Scenario",
    "ScenarioError",
    "ScenarioWarning",
    "WholeScenario",
    "WindFileError",
    "WindOMCampaignEnv",
    "WindOMCampaignVectorEnv",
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
for _id, _single, _vector in (
    ("WindOM-v0", "WindOMEnv", "WindOMVectorEnv"),
    ("WindOMWhole-v0", "WindOMWholeEnv", "WindOMWholeVectorEnv"),
    ("WindOMFarm-v0", "WindOMFarmEnv", None),
    ("WindOMCampaign-v0", "WindOMCampaignEnv", "WindOMCampaignVectorEnv"),
):
    gymnasium.register(
        _id,
        entry_point=f"wind_om_env:{_single}",
        vector_entry_point=_vector and f"wind_om_env:{_vector}",
        order_enforce=False,
        disable_env_checker=True,
    )


def parallel_env(scenario: ScenarioLike = DEFAULT_SCENARIO, *arguments: Any, **keywords: Any) -> "ParallelFace":
    """A farm as a PettingZoo parallel environment. It needs the `multiagent` extra.

    On a farm of the paper's turbines, an agent sees the single turbine's observation, its own 7 further entries, the
    round, the share of crews that are free, and the share of turbines that have failed and have no crew yet. It gets
    its own turbine's reward.

    On a farm with campaigns there is one more agent, `charter`. A turbine sees its own row and then the farm's, and the
    charter the mean of the turbines' rows and then the farm's. All get the farm's reward, of which `info["own_reward"]`
    is an agent's part. `agent_observations(observations)` makes the agents' rows from a batch of the farm's
    observations, for a policy that is to be scored.

    Args:
        scenario: A built-in name, a path or a loaded scenario.
        *arguments: Those of `WindOMFarmEnv`, or with a campaign's scenario those of `WindOMCampaignEnv`.
        **keywords: The same, by name.

    Returns:
        An environment with agents from `turbine_0` on. Each agent's mask is in its info.

    Examples:
        >>> parallel_env("west-texas", turbines=2, crews=1).possible_agents
        ['turbine_0', 'turbine_1']
    """
    require_extra("multiagent", "pettingzoo")
    from wind_om_env.campaign.parallel import WindOMCampaignParallelEnv
    from wind_om_env.farm.parallel import WindOMParallelEnv

    loaded = load_scenario(scenario)
    face = WindOMCampaignParallelEnv if isinstance(loaded, CampaignScenario) else WindOMParallelEnv
    return face(loaded, *arguments, **keywords)


def __getattr__(name: str) -> Any:
    if name == "read_wind":  # Imported on first use, since it needs pandas.
        from wind_om_env.weather.reading import read_wind

        return read_wind
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
