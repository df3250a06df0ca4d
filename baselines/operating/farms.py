"""The two sorts of farm that can be run: lone turbines, and turbines that share a chartered crane."""

from typing import NamedTuple

from baselines.kinds.campaign.policies import CampaignPlanner, carried_over, planner_for, tune
from baselines.operating.charter import campaign_work_list
from baselines.operating.fleet import Fleet
from baselines.operating.futures import Actor
from baselines.operating.lone import lone_actor, lone_terms, lone_work_list
from baselines.operating.work_list import WorkList
from baselines.problem.abilities import Compared
from baselines.problem.policy import BuiltIn
from baselines.problem.table import checked_policy, need, problem_of
from baselines.progress import Progress
from wind_om_env.campaign.state import Terms, terms_of
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.scenario import BaseScenario, with_settings
from wind_om_env.scenario.whole import WholeScenario


class PolicyChoice(NamedTuple):
    #: By default the best.
    name: str | None = None
    #: That of `corrective`, wherever it is played. By default the cheapest.
    trigger: int | None = None
    #: Whether `planner` is tuned to the end, as for a score.
    full_search: bool = False


def operated(scenario: BaseScenario, what: str) -> WholeScenario:
    if not isinstance(scenario, WholeScenario):
        raise ValueError(f"{what} is for {WholeScenario.title} or {CampaignScenario.title}, not for {scenario.title}")
    return scenario


def problem_for(scenario: WholeScenario) -> Compared:
    return need(problem_of(scenario), Compared, "a budget")


def _sized_for(scenario: WholeScenario, fleet: Fleet) -> WholeScenario:
    """The scenario of so many turbines."""
    if isinstance(scenario, CampaignScenario):
        return with_settings(scenario, farm=scenario.farm.model_copy(update={"turbines": len(fleet.entries)}))
    if fleet.charter_from is not None:
        raise ValueError("--charter-from is for a farm with campaigns, whose scenario has a [farm]")
    return scenario


def terms_for(scenario: WholeScenario) -> Terms:
    return terms_of(scenario) if isinstance(scenario, CampaignScenario) else lone_terms(scenario)


class Case(NamedTuple):
    """A scenario of the fleet's size, and the policy that runs it."""

    scenario: WholeScenario
    fleet: Fleet
    name: str
    policy: BuiltIn

    def actor(self) -> Actor:
        if isinstance(self.scenario, CampaignScenario):
            return self.policy.act
        return lone_actor(self.policy, lone_terms(self.scenario).plant)


def case_of(
    scenario: WholeScenario, fleet: Fleet, choice: PolicyChoice, progress: Progress, like: Case | None = None
) -> Case:
    """With `like`, the policy is carried over from that case as far as it can be."""
    scenario = _sized_for(scenario, fleet)
    problem = problem_for(scenario)
    name = checked_policy(problem, choice.name or problem.best_policy)
    if not isinstance(scenario, CampaignScenario):
        problem.prepare([name], progress)
    elif like and like.name == name and (policy := carried_over(like.policy, scenario)):
        return Case(scenario, fleet, name, policy)
    elif name == "planner":
        return Case(scenario, fleet, name, planner_for(scenario, not choice.full_search, progress))
    else:
        tune(scenario, name, progress)
    options = {"trigger": choice.trigger} if name == "corrective" else {}
    return Case(scenario, fleet, name, problem.policy(name, **options))


def todays_practice(scenario: WholeScenario) -> str:
    """The policy that repairs only failures."""
    return "corrective" if isinstance(scenario, CampaignScenario) else "run-to-failure"


def work_list_of(case: Case, seed: int, progress: Progress) -> WorkList:
    """Of a case under the best policy."""
    if isinstance(case.policy, CampaignPlanner):
        return campaign_work_list(case.policy, case.fleet, seed, progress)
    return lone_work_list(case.scenario, case.fleet, progress)
