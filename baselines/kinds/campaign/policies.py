"""The built-in policies of a campaign."""

from pathlib import Path
from typing import Any

import numpy as np

from baselines.agents.network import shipped
from baselines.kinds.campaign.acting import act_on_farms
from baselines.kinds.campaign.network import CampaignNetwork
from baselines.kinds.campaign.plan import NEVER, CampaignPlan, empty_queue
from baselines.kinds.campaign.planner import Expectations, Planning
from baselines.kinds.campaign.rules import cheapest_trigger, corrective_rule, plan_of, tuned_campaign_rule
from baselines.kinds.whole.rule_words import rule_sentences
from baselines.months import MONTHS
from baselines.problem.interface import Offer, at_random
from baselines.problem.policy import AtRandom, BuiltIn
from baselines.progress import Progress, part_of, unwatched
from wind_om_env.arrays import Ints
from wind_om_env.campaign.observation import CampaignFormat, Outlook
from wind_om_env.campaign.state import terms_of
from wind_om_env.errors import checked_integer
from wind_om_env.model.compiled import pinned
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.tables.text import plural, printable
from wind_om_env.weather.record import MONTH_OF_WEEK

#: No number of a scenario is further than this share from that of one that is near it.
_NEAR = 0.05
_SHIPPED = [Path(__file__).with_name(f"ppo-campaign-{site}.npz") for site in ("offshore", "onshore")]


class CampaignPolicy(BuiltIn):
    def __init__(self, scenario: CampaignScenario, plan: CampaignPlan) -> None:
        super().__init__(scenario, CampaignFormat(scenario))
        self.plan = plan
        self._act: Any = None

    def act(self, outlook: Outlook) -> Ints:
        turbines = outlook.turbines.shape[1]
        actions = np.empty((len(outlook.sites), turbines + 1), np.int64)
        arguments = (self._format.terms, self.plan, outlook, empty_queue(turbines), actions)
        self._act = self._act or pinned(act_on_farms, *arguments)
        self._act(*arguments)
        return actions

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_act": None}


class CampaignPlanner(CampaignPolicy):
    def __init__(self, planning: Planning, expectations: Expectations) -> None:
        super().__init__(planning.scenario, planning.built(expectations))
        self.expectations = expectations
        self.is_quick = planning.is_quick


def planner_for(scenario: CampaignScenario, quick: bool = False, progress: Progress = unwatched) -> CampaignPlanner:
    planning = Planning(scenario, quick, part_of(progress, 0, 1, 4))
    return CampaignPlanner(planning, planning.expectations(part_of(progress, 1, 3, 4)))


def carried_over(policy: BuiltIn, scenario: CampaignScenario) -> CampaignPolicy | None:
    """The policy for a second scenario that differs from this one's by the change alone, if it needs no tuning anew.

    A small change keeps the very plan. To follow it would gain next to nothing, and each decision that it turned would
    send a future another way.
    """
    if isinstance(policy, CampaignPolicy) and _is_near(policy.scenario, scenario):
        return CampaignPolicy(scenario, policy.plan)
    if not isinstance(policy, CampaignPlanner):
        return None
    planning = Planning(scenario, policy.is_quick)
    return CampaignPlanner(planning, planning.nearest_to(policy.expectations))


def _is_near(first: CampaignScenario, second: CampaignScenario) -> bool:
    ours, theirs = ([np.asarray(each, float) for each in scenario.numbers()] for scenario in (first, second))
    shapes = [
        (scenario.weeks, scenario.service_weeks, [each.shape for each in numbers])
        for scenario, numbers in ((first, ours), (second, theirs))
    ]
    return shapes[0] == shapes[1] and all(
        np.allclose(*pair, rtol=_NEAR, atol=0) for pair in zip(ours, theirs, strict=True)
    )


class CampaignThreshold(CampaignPolicy):
    """What a good operator does. Printed, it gives its rule in sentences."""

    def __init__(self, scenario: CampaignScenario) -> None:
        self.rule = tuned_campaign_rule(scenario)
        super().__init__(scenario, plan_of(terms_of(scenario).plant, self.rule))

    def sentences(self) -> list[str]:
        rule = self.rule
        crane = printable(self.scenario.visits[-1].name)
        reasons = []
        if rule.wanting != NEVER:
            reasons.append(f"once {plural(rule.wanting, 'turbine')} in all {_verb(rule.wanting, 'want')} it")
        if rule.standing < rule.wanting:
            reasons.append(f"once {plural(rule.standing, 'turbine')} {_verb(rule.standing, 'stand')} for it")
        if rule.week != NEVER:
            reasons.append(f"in week {rule.week} of each year ({MONTHS[MONTH_OF_WEEK[rule.week]]}) if any wants it")
        order = f"Order the {crane} {', or '.join(reasons)}. Keep it while any turbine wants it."
        stands = "A turbine that stands wants it too, if its parts will be there."
        charter = f"{order} {stands}" if reasons else f"Never order the {crane}."
        return [charter, *rule_sentences(rule, self.scenario, "ask for")]


class Corrective(CampaignPolicy):
    def __init__(self, scenario: CampaignScenario, trigger: int | None = None) -> None:
        self.trigger = (
            cheapest_trigger(scenario) if trigger is None else checked_integer("trigger", trigger, 1, scenario.turbines)
        )
        plant = terms_of(scenario).plant
        super().__init__(scenario, plan_of(plant, corrective_rule(plant, self.trigger)))
        self.note = f"corrective orders once {plural(self.trigger, 'turbine')} {_verb(self.trigger, 'stand')}."


def tune(scenario: CampaignScenario, name: str, progress: Progress) -> None:
    """Do a policy's long work now, so that its progress can be shown."""
    if name == "planner":
        Planning(scenario).expectations(progress)
    elif name == "threshold":
        tuned_campaign_rule(scenario, progress)


def _verb(count: int, verb: str) -> str:
    return f"{verb}s" if count == 1 else verb


CAMPAIGN_POLICIES = {
    "planner": Offer(
        lambda scenario, quick=False: planner_for(scenario, quick),
        "a plan that orders the crane when its lifts would gain more than it costs",
    ),
    "threshold": Offer(CampaignThreshold, "an operator's rule, tuned for this farm"),
    "corrective": Offer(Corrective, "no maintenance until something fails, and a charter once enough turbines stand"),
    "ppo": shipped(CampaignNetwork, _SHIPPED),
    "random": at_random(AtRandom, CampaignFormat),
}
