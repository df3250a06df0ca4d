"""What a plan costs over a fixed set of lives, for tuning. No score is made of these lives."""

import numpy as np

from baselines.kinds.campaign.acting import act
from baselines.kinds.campaign.plan import CampaignPlan, empty_queue
from wind_om_env.arrays import Ints, Records
from wind_om_env.campaign.dynamics import begin_life, begin_week, play_round
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import Campaigns, Terms, farm_at, terms_of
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
        self._turbines = scenario.turbines
        self._streams = np.random.default_rng(_ENTROPY).integers(2**64, size=lives_for(scenario), dtype=np.uint64)

    def cost(self, plan: CampaignPlan) -> float:
        farms = Campaigns.of(self.terms, 1, self._turbines)
        start = start_of(self.terms, self._turbines, None)
        queue = empty_queue(self._turbines)
        actions = np.zeros(self._turbines + 1, np.int64)
        return _play(self.terms, plan, farms, start, self._streams, queue, actions) / len(self._streams)


@threaded_kernel
def _play(
    terms: Terms,
    plan: CampaignPlan,
    farms: Campaigns,
    start: Campaigns,
    streams: np.ndarray,
    queue: Records,
    actions: Ints,
) -> float:
    farm = farm_at(farms, 0)
    total = 0.0
    for stream in streams:
        farm.site.stream = stream
        begin_life(terms, farm, farm_at(start, 0))
        while farm.site.week < terms.plant.weeks:
            begin_week(terms, farm)
            has_passed = False
            while not has_passed:
                act(terms, plan, farm.site, farm.turbines, queue, actions)
                has_passed = play_round(terms, farm, actions)
        total += farm.books.smoothed
    return total
