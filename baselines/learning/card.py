"""The card of a training run, and the settings with which the run may go on."""

from collections.abc import Mapping
from typing import Any

from baselines.agents.card import AGENT_FORMAT
from baselines.learning.recipes import MAX_STEPS, Recipe
from baselines.versions import versions
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.scenario import BaseScenario


def new_card(scenario: BaseScenario, recipe: Recipe) -> dict[str, Any]:
    return {
        "format": AGENT_FORMAT,
        "scenario": {"name": scenario.name, "fingerprint": scenario.fingerprint, "keys": scenario.to_dict()},
        "settings": recipe.to_dict(),
        "versions": versions("torch", "stable-baselines3", "sb3-contrib"),
        "history": [],
    }


def resumed_settings(card: dict[str, Any], scenario: BaseScenario, asked: Mapping[str, Any]) -> Recipe:
    """The settings with which a run goes on. Of what is `asked`, only more steps may differ from before."""
    if scenario.fingerprint != card["scenario"]["fingerprint"]:
        raise ValueError(f"the run began on another scenario ({card['scenario']['name']}, as it was then)")
    settings = card["settings"]
    for key, value in asked.items():
        if key != "steps" and value != ({"recipe": "quick"} | settings).get(key):
            raise ValueError(f"the run began with {key} {settings.get(key)}, so it cannot go on with {value}")
    if "steps" not in asked:
        return Recipe(**settings)
    longer = Recipe(**settings).with_steps(checked_integer("steps", asked["steps"], 1, MAX_STEPS))
    if longer.steps < settings["steps"]:
        raise ValueError(f"the run was planned for {settings['steps']:,} steps; it can be made longer, but not shorter")
    return longer
