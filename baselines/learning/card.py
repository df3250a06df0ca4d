"""The card of a training run, and the settings with which the run may go on."""

from typing import Any

from baselines.agents.card import AGENT_FORMAT
from baselines.learning.recipes import MAX_STEPS, with_steps
from baselines.versions import versions
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.scenario import Scenario


def new_card(scenario: Scenario, settings: dict[str, Any]) -> dict[str, Any]:
    return {
        "format": AGENT_FORMAT,
        "scenario": {"name": scenario.name, "fingerprint": scenario.fingerprint, "keys": scenario.to_dict()},
        "settings": settings,
        "versions": versions("torch", "stable-baselines3", "sb3-contrib"),
        "history": [],
    }


def resumed_settings(card: dict[str, Any], scenario: Scenario, asked: dict[str, Any]) -> dict[str, Any]:
    """The settings with which a run goes on. Of what is `asked`, only more steps may differ from before."""
    if scenario.fingerprint != card["scenario"]["fingerprint"]:
        raise ValueError(f"the run began on another scenario ({card['scenario']['name']}, as it was then)")
    settings = card["settings"]
    for key, value in asked.items():
        if key != "steps" and value != ({"recipe": "quick"} | settings).get(key):
            raise ValueError(f"the run began with {key} {settings.get(key)}, so it cannot go on with {value}")
    if "steps" not in asked:
        return settings
    longer = with_steps(settings, checked_integer("steps", asked["steps"], 1, MAX_STEPS))
    if longer["steps"] < settings["steps"]:
        raise ValueError(f"the run was planned for {settings['steps']:,} steps; it can be made longer, but not shorter")
    return longer
