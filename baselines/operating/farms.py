"""The two sorts of farm that can be run: lone turbines, and turbines that share a chartered crane."""

from collections.abc import Mapping
from typing import Any

from baselines.kinds.campaign.policies import CampaignPlanner, tune
from baselines.operating.charter import campaign_work_list
from baselines.operating.fleet import Fleet
from baselines.operating.futures import Actor
from baselines.operating.lone import lone_actor, lone_terms, lone_work_list
from baselines.operating.work_list import WorkList
from baselines.problem.abilities import Compared
from baselines.problem.table import checked_policy, need, problem_of
from baselines.progress import Progress, part_of
from wind_om_env.campaign.state import Terms, terms_of
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.scenario import BaseScenario, with_settings
from wind_om_env.scenario.whole import WholeScenario


def operated(scenario: BaseScenario, what: str) -> WholeScenario:
    if not isinstance(scenario, WholeScenario):
        raise ValueError(f"{what} is for {WholeScenario.title} or {CampaignScenario.title}, not for {scenario.title}")
    return scenario


def problem_for(scenario: WholeScenario) -> Compared:
    return need(problem_of(scenario), Compared, "a budget")


def sized_for(scenario: WholeScenario, fleet: Fleet) -> WholeScenario:
    """The scenario of so many turbines."""
    if isinstance(scenario, CampaignScenario):
        return with_settings(scenario, farm=scenario.farm.model_copy(update={"turbines": len(fleet.entries)}))
    if fleet.charter_from is not None:
        raise ValueError("--charter-from is for a farm with campaigns, whose scenario has a [farm]")
    return scenario


def terms_for(scenario: WholeScenario) -> Terms:
    return terms_of(scenario) if isinstance(scenario, CampaignScenario) else lone_terms(scenario)


def actor_for(scenario: WholeScenario, name: str, options: Mapping[str, Any], progress: Progress) -> Actor:
    problem = problem_for(scenario)
    if isinstance(scenario, CampaignScenario):
        tune(scenario, name, progress)
        return problem.policy(checked_policy(problem, name), **options).act
    problem.prepare([name], progress)
    return lone_actor(problem.policy(checked_policy(problem, name), **options), lone_terms(scenario).plant)


def work_list_for(scenario: WholeScenario, fleet: Fleet, seed: int, progress: Progress) -> WorkList:
    if isinstance(scenario, CampaignScenario):
        tune(scenario, "planner", part_of(progress, 0, 4, 5))
        return campaign_work_list(CampaignPlanner(scenario), fleet, seed, part_of(progress, 4, 1, 5))
    return lone_work_list(scenario, fleet, progress)
