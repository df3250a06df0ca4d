"""The kinds of scenario file, and which of them some keys are."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.scenario import BaseScenario, Scenario
from wind_om_env.scenario.whole import WholeScenario

AnyScenario: TypeAlias = Scenario | WholeScenario | CampaignScenario

FORMATS: list[type[BaseScenario]] = [Scenario, WholeScenario, CampaignScenario]


def format_of(keys: Mapping[str, Any]) -> type[BaseScenario]:
    """The last one that has a mark among the keys, or else the first."""
    return next((each for each in reversed(FORMATS) if keys.keys() & each.marks), FORMATS[0])


def tables() -> dict[str, type[BaseScenario]]:
    """Those whose keys can be changed one by one, each with a format that has it."""
    return {table: kind for kind in FORMATS for table in kind.settings_type.tables}
