"""A kind of problem from outside the packages: a pump whose wear is seen, and which can be renewed at once."""

from dataclasses import dataclass
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
from support import REFERENCE

from baselines.problem.abilities import Compared
from baselines.problem.interface import COUNTS, Offer, TaskKeys
from baselines.problem.policy import BuiltIn
from baselines.problem.table import register
from baselines.problem.turns import View
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.settings import Common, Site

WEARS = 0.2
FAILS = 0.5


class PumpSettings(Common):
    site: Site
    renewal_cost: float
    failure_cost: float


@dataclass(frozen=True, eq=False)
class PumpScenario(BaseScenario):
    settings_type = PumpSettings
    marks = ("renewal_cost",)
    title = "a pump"
    env_id = "Pump-v0"
    default = str(REFERENCE / "pump.toml")
    actions = ("run", "renew")

    def numbers(self):
        return [[self.weeks, self.settings.renewal_cost, self.settings.failure_cost]]


class PumpEnv(gym.Env):
    observation_space = gym.spaces.Box(0, 1, (1,))
    action_space = gym.spaces.Discrete(2)

    def __init__(self, scenario, observation, reward):
        self.settings = scenario.settings

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.week = 0
        self.is_worn = False
        return self._shown(renewed=False, failed=False)

    def step(self, action):
        self.is_worn &= not action
        draw = self.np_random.random()
        failed = self.is_worn and draw < FAILS
        self.is_worn = not failed if self.is_worn else draw < WEARS
        self.week += 1
        observation, info = self._shown(bool(action), failed)
        return observation, -info["cost"], self.week == self.settings.weeks, False, info

    def _shown(self, renewed, failed):
        info = dict.fromkeys((*COST_PARTS, *COUNTS, "downtime_weeks"), 0.0)
        info["preventive_cost"] = renewed * self.settings.renewal_cost
        info["corrective_cost"] = failed * self.settings.failure_cost
        info["cost"] = info["preventive_cost"] + info["corrective_cost"]
        info |= {"failures": float(failed), "week": self.week, "action_mask": np.ones(2, np.int8)}
        return np.array([self.is_worn], np.float32), info


LAYOUT = SimpleNamespace(actions=2, decode=lambda observations: np.reshape(observations, -1))


class Rule(BuiltIn):
    def __init__(self, scenario, renews):
        super().__init__(scenario, LAYOUT)
        self.renews = renews

    def act(self, is_worn):
        return (is_worn * self.renews).astype(int)


class PumpProblem(Compared):
    scenario_type = PumpScenario
    name = PumpScenario.title
    env_id = PumpScenario.env_id
    policies = {
        "renew": Offer(lambda scenario: Rule(scenario, True), "renews a worn pump"),
        "neglect": Offer(lambda scenario: Rule(scenario, False), "waits for a failure"),
    }
    yardsticks = {"neglect": "doing nothing"}
    best_policy = "renew"
    tasks = {"pump": TaskKeys(PumpScenario.default)}
    episodes = scored_episodes = 400

    def __init__(self, scenario):
        super().__init__(scenario, LAYOUT, {"belief": View(PumpEnv.observation_space, PumpEnv.action_space, "wear")})

    def floor(self):
        """Renewing at once is best, if that costs less than the risk of one more week."""
        return (self.scenario.weeks - 1) * WEARS * self.scenario.settings.renewal_cost


gym.register(PumpScenario.env_id, PumpEnv, disable_env_checker=True)
register(PumpProblem)
