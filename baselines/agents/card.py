"""The card that every saved agent carries: its format, scenario, settings and versions."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from wind_om_env.scenario.formats import format_of
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.scenario import BaseScenario

AGENT_FORMAT = 1


def checked_card(card: Any, path: Path) -> dict[str, Any]:
    found = card.get("format") if isinstance(card, dict) else None
    if found != AGENT_FORMAT:
        raise ValueError(
            f"{path}: the agent's format is {found!r}; this release of wind-om reads format {AGENT_FORMAT}"
        )
    return card


def scenario_on(card: dict[str, Any]) -> BaseScenario:
    """The scenario that the agent was trained on, read again."""
    keys = card["scenario"]["keys"]
    if (kind := format_of(keys)).is_composite:
        return kind(**keys)
    # Every key is given, so nothing of the default scenario remains.
    site = dict.fromkeys(("wind", "turbine", "price")) | keys["site"]
    return replace(load_scenario(kind.default, **keys | {"site": site}), name=card["scenario"]["name"])


def trained_scenario(card: dict[str, Any] | None) -> BaseScenario:
    """The scenario that the agent was trained on, if it is still as it was. With no card, the default one."""
    default = load_scenario()
    if card is None or card["scenario"]["fingerprint"] == default.fingerprint:
        return default
    with suppress(ValueError):
        if (again := scenario_on(card)).fingerprint == card["scenario"]["fingerprint"]:
            return again
    raise ValueError(f"the agent was trained on {card['scenario']['name']}; say which scenario to score it on")
