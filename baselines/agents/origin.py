"""What an agent was trained on, as far as it says or shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.lens import Lens
from baselines.policies.card import scenario_on
from wind_om_env.model.label import BELIEF, FARM_TURBINE, LABEL
from wind_om_env.model.observation import COSINE, LIFE_LEFT, SINE, YEAR_LEFT
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.portable import from_portable
from wind_om_env.scenario.scenario import Scenario


@dataclass(frozen=True)
class Origin:
    #: One of the kinds in `wind_om_env.model.label`, or None if it does not say.
    observation: str | None = None
    farm: dict[str, Any] | None = None
    #: The observation space of the environment under any wrappers.
    space: spaces.Space | None = None
    lens: Lens = Lens()  # noqa: RUF009 (it is immutable)
    label: dict[str, Any] | None = None
    card: dict[str, Any] | None = None


def origin_of(policy: Any, space: spaces.Space | None, lens: Lens) -> Origin:
    label, card = (each if isinstance(each := getattr(owner, LABEL, None), dict) else None for owner in (space, policy))
    observation, farm = None, None
    if label:
        # A model that was loaded with another kind of environment still knows what it learned from.
        learned = getattr(getattr(policy, "observation_space", None), LABEL, label)
        observation, farm = learned["observation"], label["farm"]
    elif card:
        farm = card["settings"].get("farm")
        observation = FARM_TURBINE if farm else card["settings"].get("observation", BELIEF)
    return Origin(observation, farm, space, lens, label, card)


def own_scenario(policy: Any, origin: Origin) -> Scenario:
    """The scenario that a policy was made for, or else the default one."""
    if isinstance(own := getattr(policy, "scenario", None), Scenario):
        return own
    if origin.label:
        return from_portable(origin.label["scenario"])
    default = load_scenario()
    if origin.card is None or origin.card["scenario"]["fingerprint"] == default.fingerprint:
        return default
    try:
        if (again := scenario_on(origin.card)).fingerprint == origin.card["scenario"]["fingerprint"]:
            return again
    except ValueError:
        pass
    raise ValueError(f"the agent was trained on {origin.card['scenario']['name']}; say which scenario to score it on")


def is_native(observations: Any, conditions: int, clock_at: int) -> bool:
    """Whether these could have come straight from an environment."""
    if not isinstance(observations, np.ndarray) or observations.ndim != 2 or observations.shape[1] <= clock_at + 3:
        return False
    beliefs, clock = observations[:, :conditions], observations[:, clock_at:]
    sums = beliefs.sum(axis=1)
    return bool(
        beliefs.min() >= 0
        and ((np.abs(sums - 1) < 1e-4) | (sums == 0)).all()
        and np.allclose(np.hypot(clock[:, SINE], clock[:, COSINE]), 1, atol=1e-4)
        and clock[:, LIFE_LEFT:].min() >= 0
        and clock[:, [LIFE_LEFT, YEAR_LEFT]].max() <= 1
    )
