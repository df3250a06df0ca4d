"""The farms that a campaign's agents learn on."""

from typing import Any

import numpy as np

from baselines.kinds.campaign.policies import CAMPAIGN_POLICIES
from baselines.learning.recipes import Recipe
from baselines.learning.training_env import TrainingVecEnv
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.campaign.state import crane_of
from wind_om_env.scenario.campaign import CampaignScenario

#: A slot is priced in a week whose weather is better than this share of the year's.
_FAIR_WEEK = 0.75


class CampaignTrainingVecEnv(TrainingVecEnv):
    """`advance` gives a reward for each turbine, and then the farm's. As for a whole turbine, they are not discounted.

    A turbine's is its own, less a fee for each lift. The fee stands for what the slot costs all the others.
    """

    def __init__(self, scenario: CampaignScenario, recipe: Recipe) -> None:
        super().__init__(scenario, recipe)
        slot_cost = scenario.charter.weekly_cost / max(np.quantile((1 - scenario.short).sum(axis=1), _FAIR_WEEK), 0.1)
        self._fee = (recipe.slot_fee or 0) * slot_cost + scenario.charter.move_cost
        self._teacher = recipe.teacher and CAMPAIGN_POLICIES[recipe.teacher].build(scenario)

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        lanes = self._env.lanes
        task = lanes.task
        crane = crane_of(task.terms.plant)
        discounts = task.terms.plant.calendar["discount"][lanes.records["week"], None]
        had_crane = lanes.farms.turbines["on_site"] == crane
        observations, rewards, ended = super().advance(actions)
        weeks = self.weeks_passed[:, None]
        is_lifted = (self.step_infos["on_site"] == crane) & (~had_crane | (weeks > 0))
        # The reward credits the same budget in each week, and here that is discounted as costs are.
        credit = task.budget * weeks / task.unit * (discounts - 1)
        own = (self.step_infos["turbine_rewards"] + credit / lanes.format.turbines) / discounts
        own -= self._fee / task.unit * is_lifted
        farm = (rewards[:, None] + self.reward_scale * credit) / discounts
        return observations, np.hstack([self.reward_scale * own, farm]), ended

    def taught(self) -> Ints:
        """What the teacher would do now."""
        assert self._teacher
        return self._teacher.act(self._env.lanes.outlook())

    def reset(self) -> np.ndarray:
        self._has_begun = False
        observations = super().reset()
        self._has_begun = True
        return observations

    def _next_start(self) -> dict[str, Any]:
        """Half of the lives are of a new farm. The first are not, so that the lanes are out of step."""
        return {} if self._has_begun and self._generator.random() < 0.5 else super()._next_start()
