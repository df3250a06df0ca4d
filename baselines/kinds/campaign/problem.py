"""A farm with campaigns, as the rest of the package sees it. Its totals are of the whole farm."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

import wind_om_env
from baselines.cache import cached
from baselines.kinds.campaign.bound import bound_of
from baselines.kinds.campaign.causes import causes_of
from baselines.kinds.campaign.features import CampaignFeatures
from baselines.kinds.campaign.network import CampaignNetwork
from baselines.kinds.campaign.policies import CAMPAIGN_POLICIES, tune
from baselines.kinds.campaign.recipes import QUICK, RECIPES
from baselines.kinds.whole.commands import ComponentsScenario
from baselines.learning.recipes import Learner, Recipe
from baselines.learning.trainable import Trains
from baselines.problem.abilities import HasManyAgents, Rate, RunsNetworks
from baselines.problem.interface import TaskKeys
from baselines.problem.turns import EpisodeBatch, Played, Player, Setup, Step, Turn, View
from baselines.progress import Progress, part_of
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import Column, TextTable
from baselines.scoring.evaluation import evaluate
from baselines.scoring.rows import Comparison
from baselines.scoring.simulated import record_episode
from wind_om_env.arrays import Floats
from wind_om_env.campaign.dynamics import HIRE
from wind_om_env.campaign.observation import CampaignFormat, Outlook
from wind_om_env.campaign.state import EVENTS, MONEY
from wind_om_env.model.label import BELIEF, CAMPAIGN_AGENT
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.money import money
from wind_om_env.tables.text import plural

_TOTALS = (*MONEY, *EVENTS, "job_weeks")
_MOST_EPISODES = 400
#: A score is of no more turbines' lives than this.
_MOST_TURBINE_LIVES = 32_000


class CampaignProblem(ComponentsScenario, HasManyAgents, Trains, RunsNetworks):
    scenario_type = CampaignScenario
    name = CampaignScenario.title
    env_id = CampaignScenario.env_id
    policies = CAMPAIGN_POLICIES
    yardsticks = {"threshold": "the tuned rule of an operator"}
    tuned = ("planner", "threshold", "corrective")
    rates = (Rate("failures", "Failures", 1), Rate("campaigns", "Campaigns", 2), Rate("hire_weeks", "Weeks hired", 1))
    tasks = {"campaign": TaskKeys("campaign-offshore", budget=QUICK.steps)}
    recipes = RECIPES
    floor_name = "the bound"
    best_policy = "planner"
    layout: CampaignFormat

    def __init__(self, scenario: CampaignScenario) -> None:
        layout = CampaignFormat(scenario)
        views = {
            BELIEF: View(layout.space(), layout.action_space(), "beliefs"),
            CAMPAIGN_AGENT: View(layout.agent_space(), Discrete(layout.actions), "each agent's view of the farm"),
        }
        super().__init__(scenario, layout, views)
        self.turbines = scenario.turbines
        self.selection_episodes = max(_MOST_TURBINE_LIVES // 8 // max(self.turbines, 40), 8)
        self.episodes = self.scored_episodes = min(_MOST_EPISODES, _MOST_TURBINE_LIVES // self.turbines)

    def floor(self) -> float:
        return bound_of(self.scenario).cost

    def ceiling(self) -> float:
        return cached(f"ceiling-{self.scenario.fingerprint}", float, lambda: evaluate("planner", self.scenario).cost)

    def ceiling_among(self, costs: Mapping[str, float]) -> float | None:
        return costs.get("planner")

    def prepare(self, names: Collection[str], progress: Progress) -> None:
        bound_of(self.scenario, part_of(progress, 0, 1, 8))
        if "planner" in names:
            tune(self.scenario, "planner", part_of(progress, 1, 3, 8))
        if "threshold" in names:
            tune(self.scenario, "threshold", part_of(progress, 4, 4, 8))

    def env_arguments(self, setup: Setup) -> dict[str, Any]:
        if setup.view != BELIEF:
            raise ValueError("wrappers on a campaign must wrap WindOMCampaign-v0, and the policy be for the whole farm")
        return super().env_arguments(setup)

    def steps(self, player: Player, batch: EpisodeBatch) -> Iterator[Played]:
        def as_agents(turn: Turn) -> Any:
            """Each agent is a lane. An action that the charter lacks is 0, as libraries that pad its space have it."""
            rows = np.concatenate(self.layout.agent_observations(turn.observations))
            masks = np.pad(turn.masks, ((0, 0), (0, self.layout.actions - 2))).reshape(len(rows), -1)
            actions = np.array(player(Turn(rows, masks, tuple))).reshape(batch.lives, -1)
            actions[:, -1] = actions[:, -1] == HIRE
            return actions

        whole = batch._replace(setup=batch.setup._replace(view=BELIEF))
        return super().steps(player if batch == whole else as_agents, whole)

    def make_parallel(self, setup: Setup, **options: Any) -> Any:
        return wind_om_env.parallel_env(**self.env_arguments(setup), **options)

    def network(self, path: Path) -> CampaignNetwork:
        return CampaignNetwork(self.scenario, path)

    def learner(self, recipe: Recipe) -> Learner:
        from baselines.kinds.campaign.learner import CampaignPPO
        from baselines.kinds.campaign.model import CampaignActorCritic, TurbineFeatures

        view = CampaignFeatures.of(self.scenario, recipe.harmonics or 1)
        return Learner(CampaignPPO, CampaignActorCritic, TurbineFeatures, view._asdict())

    def training_env(self, recipe: Recipe) -> Any:
        from baselines.kinds.campaign.training_env import CampaignTrainingVecEnv

        return CampaignTrainingVecEnv(self.scenario, recipe)

    def situations(self, env: Any, observations: Any) -> Outlook:
        return env.lanes.outlook()

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        return {key: infos[key] for key in _TOTALS}

    def parts(self, step: Step) -> dict[str, Floats]:
        return causes_of(self.layout.terms, step)

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"turbines": self.turbines}

    def legend(self) -> list[str]:
        return [
            f"Figures are for the whole farm of {plural(self.turbines, 'turbine')}. The bound is a proven floor under "
            "every policy's cost. The best possible policy may be well above it."
        ]

    def scenario_tables(self) -> list[TextTable]:
        farm = self.scenario.farm
        charter = self.scenario.charter
        cash = partial(money, currency=self.scenario.currency)
        terms = {
            "Turbines": farm.turbines,
            "Mobilisation": cash(charter.mobilisation_cost),
            "A week on hire": cash(charter.weekly_cost),
            "A move to a turbine": cash(charter.move_cost),
            "From order to hire": plural(charter.lead_weeks, "week"),
            "Shortest hire": plural(charter.minimum_weeks, "week"),
            "Most turbines a week": farm.turbines_per_week,
        }
        for name, stock in self.scenario.spares.items():
            terms[f"Spares of {name}"] = f"{stock.count:,}, restocked in {plural(stock.restock_weeks, 'week')}"
        columns = [Column("Term", "{term}", numeric=False), Column("Value", "{value}")]
        rows = [{"term": term, "value": value} for term, value in terms.items()]
        return [TextTable("The farm and its charter", columns, rows), *super().scenario_tables()]

    def plan(self, comparison: Comparison, progress: Progress) -> Findings:
        def pictures() -> list[Picture]:
            from baselines.reporting.figures.time_series import plot_episode

            caption = "One simulated life, with a row for each turbine. All policies meet the same luck."
            return [
                Picture(f"A life under {name}", caption, partial(plot_episode, record_episode(policy, self.scenario)))
                for name, policy in comparison.policies.items()
            ]

        rule = self.policy("threshold").sentences()
        return Findings(self.scenario, lead=[" ".join(["The rule of threshold:", *rule])], pictures=pictures)
