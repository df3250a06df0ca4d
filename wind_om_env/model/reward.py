"""The two rewards, each of the form (budget × weeks passed − cost) / unit."""

from typing import NamedTuple

from wind_om_env.errors import one_of
from wind_om_env.model.average_cost import budget
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.scenario import Scenario

SAVINGS_UNIT = 10_000.0


class Reward(NamedTuple):
    budget: float
    unit: float


def reward_of(scenario: Scenario, name: str) -> Reward:
    if one_of("reward", name, ("savings", "cost")) == "cost":
        return Reward(0.0, 1.0)
    return Reward(budget(model_of(scenario), scenario.climate.seasonal), SAVINGS_UNIT)


@kernel
def reward_for(reward: Reward, weeks: int, cost: float) -> float:
    return (reward.budget * weeks - cost) / reward.unit
