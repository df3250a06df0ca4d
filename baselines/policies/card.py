"""The card that every saved agent carries: its format, scenario, settings and versions."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import Scenario

AGENT_FORMAT = 1


def checked_card(card: Any, path: Path) -> dict[str, Any]:
    found = card.get("format") if isinstance(card, dict) else None
    if found != AGENT_FORMAT:
        raise ValueError(
            f"{path}: the agent's format is {found!r}; this release of wind-om reads format {AGENT_FORMAT}"
        )
    return card


def scenario_on(card: dict[str, Any]) -> Scenario:
    """The scenario that the agent was trained on, read again."""
    keys = card["scenario"]["keys"]
    # Every key is given, so nothing of the default scenario remains.
    site = dict.fromkeys(("wind", "turbine", "price")) | keys["site"]
    return replace(load_scenario(**keys | {"site": site}), name=card["scenario"]["name"])
