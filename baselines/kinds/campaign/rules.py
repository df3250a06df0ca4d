"""The rules that operators and simulators follow, and their tuning."""

from dataclasses import dataclass, replace

import numpy as np

from baselines.cache import cached
from baselines.kinds.campaign.lives import LEAST_GAIN, TuningLives
from baselines.kinds.campaign.plan import NEVER, CampaignPlan, CharterTriggers
from baselines.kinds.campaign.priced import Gains
from baselines.kinds.whole.planning.search import Search
from baselines.kinds.whole.planning.threshold import Rule, decisions_of, first_guess, idle_rule, improved
from baselines.progress import Progress, unwatched
from wind_om_env.campaign.state import crane_of
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import Plant

_COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 32, 48, 64, 100, 200, 500)
_ORDER_WEEKS = range(0, WEEKS_PER_YEAR, 7)


@dataclass(frozen=True)
class CampaignRule(Rule):
    """A repair that is due and needs the crane makes its turbine want it. The rest are `CharterTriggers`."""

    wanting: int = NEVER
    standing: int = NEVER
    week: int = NEVER


def plan_of(plant: Plant, rule: CampaignRule) -> CampaignPlan:
    crane = crane_of(plant)
    decisions = decisions_of(plant, rule, calls=crane)
    weeks_left = plant.weeks - np.unique(decisions.periods, return_index=True)[1]
    needs_crane = np.append(plant.repairs["visit"] == crane, False)
    # A turbine that wants more work done is served sooner.
    wants = np.zeros((len(weeks_left), len(plant.digits)))
    for part, seen in zip(rule.parts, plant.digits.T, strict=True):
        wants += np.outer(weeks_left > part.last_weeks, needs_crane[list(part.due)][seen])
    return CampaignPlan(
        (decisions, decisions, decisions), Gains(wants, wants), CharterTriggers(rule.wanting, rule.standing, rule.week)
    )


def corrective_rule(plant: Plant, trigger: int) -> CampaignRule:
    return CampaignRule(**vars(idle_rule(plant)), standing=trigger)


def cheapest_trigger(scenario: CampaignScenario) -> int:
    def tune() -> int:
        lives = TuningLives(scenario)
        search = _search(lives, corrective_rule(lives.terms.plant, 1))
        search.choose("standing", _counts(scenario)[::2])
        search.climb("standing", _counts(scenario))
        search.climb("standing", range(1, scenario.turbines + 1))
        return search.best.standing

    return cached(f"trigger-{scenario.fingerprint}", int, tune)


def tuned_campaign_rule(scenario: CampaignScenario, progress: Progress = unwatched) -> CampaignRule:
    def tune() -> CampaignRule:
        lives = TuningLives(scenario)
        plant = lives.terms.plant
        guess = first_guess(plant)
        search = _search(lives, CampaignRule(guess.interval, guess.parts, 1, 1))
        counts = _counts(scenario)
        search.improve(replace(search.best, wanting=each, standing=each) for each in counts[::2])
        search.improve(replace(search.best, wanting=NEVER, week=week) for week in _ORDER_WEEKS)

        def charter() -> None:
            search.climb("standing", [*counts, NEVER])
            search.climb("wanting", [*counts, NEVER])
            search.choose("week", [NEVER, *_ORDER_WEEKS])
            search.climb("week", range(0, WEEKS_PER_YEAR, 2))

        return improved(plant, search, progress, charter)

    return cached(f"threshold-{scenario.fingerprint}", CampaignRule, tune)


def _search(lives: TuningLives, start: CampaignRule) -> Search[CampaignRule]:
    return Search(start, lambda rule: lives.cost(plan_of(lives.terms.plant, rule)), LEAST_GAIN)


def _counts(scenario: CampaignScenario) -> list[int]:
    return [count for count in _COUNTS if count <= scenario.turbines]
