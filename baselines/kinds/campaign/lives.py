"""What a plan costs over whole lives, played one at a time. No score is made of these lives."""

import numpy as np

from baselines.kinds.campaign.acting import act
from baselines.kinds.campaign.plan import CampaignPlan, empty_queue
from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.campaign.dynamics import HIRE, begin_life, begin_week, play_round
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import NO_CHARTER, Campaigns, Terms, farm_at, terms_of
from wind_om_env.model.compiled import threaded_kernel
from wind_om_env.scenario.campaign import CampaignScenario

#: Tuning plays about so many turbine-weeks for each candidate.
_TURBINE_WEEKS = 6_000_000
_MOST_LIVES = 1000
_LEAST_LIVES = 16
_ENTROPY = 20_130_701
#: A change that saves a smaller share of the cost than this is taken for luck.
LEAST_GAIN = 3e-4


def lives_for(scenario: CampaignScenario) -> int:
    return int(np.clip(_TURBINE_WEEKS // (scenario.turbines * scenario.weeks), _LEAST_LIVES, _MOST_LIVES))


class TuningLives:
    """Each failure is charged as its risk, as in the expected reward, which takes most of the luck out."""

    def __init__(self, scenario: CampaignScenario) -> None:
        self.terms = terms_of(scenario, smooths=True)
        self._start = start_of(self.terms, scenario.turbines, None)
        self._streams = np.random.default_rng(_ENTROPY).integers(2**64, size=lives_for(scenario), dtype=np.uint64)

    def cost(self, plan: CampaignPlan) -> float:
        return float(life_costs(self.terms, plan, self._start, self._streams, np.arange(len(self._streams))).mean())


def life_costs(
    terms: Terms, plan: CampaignPlan, start: Campaigns, streams: np.ndarray, episodes: Ints, delay: int = 0
) -> Floats:
    """The smoothed cost of one episode of each stream, with the first order of the crane `delay` weeks late."""
    turbines = start.turbines.shape[1]
    farms = Campaigns.of(terms, len(streams), turbines)
    farms.sites["stream"] = streams
    farms.sites["episodes"] = episodes
    _play(terms, plan, farms, start, delay, empty_queue(turbines), np.zeros(turbines + 1, np.int64))
    return farms.books["smoothed"]


@threaded_kernel
def _play(
    terms: Terms, plan: CampaignPlan, farms: Campaigns, start: Campaigns, delay: int, queue: Records, actions: Ints
) -> None:
    for life in range(len(farms.sites)):
        farm = farm_at(farms, life)
        site = farm.site
        begin_life(terms, farm, farm_at(start, 0))
        begin_week(terms, farm)
        order_week = terms.plant.weeks
        has_ordered = False
        while site.week < terms.plant.weeks:
            act(terms, plan, site, farm.turbines, queue, actions)
            has_ordered |= site.hire_from != NO_CHARTER
            if site.is_first_round and not has_ordered:
                if actions[-1] == HIRE:
                    order_week = min(order_week, site.week + delay)
                actions[-1] = site.week >= order_week
            if play_round(terms, farm, actions):
                begin_week(terms, farm)
