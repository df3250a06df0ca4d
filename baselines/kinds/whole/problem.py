"""A whole turbine, as the rest of the package sees it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.features import whole_features
from baselines.agents.network import Network
from baselines.kinds.whole.commands import WholeCommands
from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import WholeRegrets, action_costs
from baselines.kinds.whole.planning.threshold import tuned_rule
from baselines.kinds.whole.policies import WHOLE_POLICIES, whole_network
from baselines.learning.recipes import MASKED_PPO, Recipe
from baselines.learning.trainable import Trains
from baselines.problem.abilities import HasRegret, RunsNetworks
from baselines.problem.checks import is_belief, is_clock
from baselines.problem.interface import TaskKeys
from baselines.problem.turns import View
from baselines.progress import Progress, part_of
from wind_om_env.arrays import Floats, Observations
from wind_om_env.model.label import BELIEF
from wind_om_env.model.observation import CLOCK_SIZE
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.weekly import HOURS_PER_WEEK
from wind_om_env.whole.observation import Moments, WholeFormat

_RECIPE = replace(MASKED_PPO, steps=40_000_000, minibatches=16, plain_share=0.2)
_LONG = replace(_RECIPE, steps=160_000_000, lanes=2048, entropy=[0.03, 0.01, 0.003, 0.001])


class WholeProblem(WholeCommands, HasRegret, Trains, RunsNetworks):
    scenario_type = WholeScenario
    name = WholeScenario.title
    env_id = WholeScenario.env_id
    policies = WHOLE_POLICIES
    yardsticks = {"threshold": "the tuned rule of an operator"}
    tasks = {"whole": TaskKeys("whole-offshore", budget=40_000_000)}
    recipes = {"ppo": {"quick": _RECIPE, "long": _LONG}}
    features = whole_features
    layout: WholeFormat

    def __init__(self, scenario: WholeScenario) -> None:
        layout = WholeFormat(scenario)
        super().__init__(scenario, layout, {BELIEF: View(layout.space(), spaces.Discrete(layout.actions), "beliefs")})

    def floor(self) -> float:
        return whole_optimum(self.scenario).cost

    ceiling = floor

    def prepare(self, names: Collection[str], progress: Progress) -> None:
        whole_optimum(self.scenario, part_of(progress, 0, 1, 20))
        if "threshold" in names:
            tuned_rule(self.scenario, part_of(progress, 1, 19, 20))

    def situations(self, env: Any, observations: Observations) -> Moments:
        return env.lanes.moments()

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        job_weeks = infos["hours_down"] / HOURS_PER_WEEK - infos["downtime_weeks"]
        own = {"inspections": infos["inspected"], "job_weeks": job_weeks}
        return super().amounts(infos) | own | {key: infos[key] for key in ("cash", "retired")}

    def regret_accounts(self, lanes: Any) -> WholeRegrets:
        return WholeRegrets(lanes)

    def action_costs(self, situations: Moments) -> Floats:
        return action_costs(whole_optimum(self.scenario), situations)

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        beliefs = np.split(observations, np.cumsum(self.layout.plant.parts["conditions"]), axis=1)[:-1]
        return all(is_belief(each, tolerance) for each in beliefs) and is_clock(
            observations[:, -CLOCK_SIZE:], tolerance
        )

    def ask(self, decide: Callable[..., Any], situations: Moments, checked: Callable[..., Floats]) -> Floats:
        weeks, seen, since, on_site = (each.copy() for each in situations)
        return checked(decide(weeks, self.layout.plant.digits[seen], since, on_site), len(weeks))

    def network(self, path: Path) -> Network:
        return whole_network(self.scenario, path)

    def training_env(self, recipe: Recipe) -> Any:
        from baselines.kinds.whole.training_env import WholeTrainingVecEnv

        return WholeTrainingVecEnv(self.scenario, recipe)

    def legend(self) -> list[str]:
        return [f"Inspect.: calls of the {self.scenario.visits[0].name}, but for failures."]
