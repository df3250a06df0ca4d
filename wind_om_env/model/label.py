"""A label on each observation space, which says what it observes.

Libraries save an agent's observation space with the agent, attributes included. So the label travels with it, and a
scorer need not guess what the agent was trained on. It is plain data, and opens without this package.
"""

from typing import Any, TypeVar

from gymnasium import spaces

from wind_om_env.scenario.portable import to_portable
from wind_om_env.scenario.scenario import BaseScenario

Space = TypeVar("Space", bound=spaces.Space)

LABEL = "wind_om"
#: What is observed: one turbine in either way, a whole farm, or a farm as one of its turbines sees it.
BELIEF = "belief"
RAW = "raw"
FARM = "farm"
FARM_TURBINE = "farm-turbine"
#: The same, with the turbine's place among the others.
FARM_RANKED = "farm-ranked"
#: A campaign as each of its turbines, and its charter, sees it.
CAMPAIGN_AGENT = "campaign-agent"


def labelled(space: Space, scenario: BaseScenario, observation: str, farm: dict[str, Any] | None = None) -> Space:
    vars(space)[LABEL] = {"observation": observation, "scenario": to_portable(scenario), "farm": farm}
    return space
