"""The planner's plan: the tables of turbines that each expect a crane at some rate, and the margins of its charter."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from baselines.cache import cached
from baselines.kinds.campaign.bound import ROUNDS, Market, bound_of
from baselines.kinds.campaign.lives import LEAST_GAIN, TuningLives, lives_for
from baselines.kinds.campaign.plan import CampaignPlan, CharterMargins
from baselines.kinds.campaign.priced import Gains, Priced, solve_priced
from baselines.kinds.whole.planning.search import Search
from baselines.progress import Progress, Threads, cores, unwatched
from wind_om_env.campaign.state import Terms
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.whole.plant import Plant

_CHANCES = (0.02, 0.03, 0.05, 0.07, 0.1, 0.14, 0.2, 0.3, 0.45, 0.7, 1.0)
_MULTIPLES = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.15, 1.3, 1.6, 2.0, 2.6, 3.5)
_LADDERS = {
    "foresees": (False, True),
    "keeping": _MULTIPLES,
    "hiring": _MULTIPLES,
    "ordering": _MULTIPLES,
    "haste": (0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.2, 0.3),
    "gains_chance": _CHANCES,
    "gains_price": _MULTIPLES,
    "far_chance": _CHANCES,
    "far_price": _MULTIPLES,
    "wanted_chance": _CHANCES,
}
_CROWDED_LADDERS = {"near_chance": _CHANCES, "near_price": _MULTIPLES}
_MOST_ROUNDS = 3
#: Those of a quick search for the prices of slots.
_QUICK_ROUNDS = 6
#: Where a candidate's turbine-weeks and situations are fewer, the full search is itself quick.
_LITTLE_WORK = 1_500_000
_CLEAR_GAIN = 0.01
#: Good maintenance leaves about this share of the failures that would come with none.
_SHARE_UNPREVENTED = 0.3


@dataclass(frozen=True)
class Expectations:
    """A chance is that of an offer in a week of fair weather. A price is a multiple of what a slot is worth."""

    #: For the decision table while the crane is far, for that once a turbine stands, and for the gains.
    far_chance: float
    wanted_chance: float
    gains_chance: float
    far_price: float = 0.85
    gains_price: float = 0.7
    #: For the decision table while the crane is ordered or on hire.
    near_chance: float = 1.0
    near_price: float = 1.0
    #: As in `CharterMargins`, with multiples of the charter's costs in place of its sums.
    ordering: float = 1.0
    hiring: float = 1.0
    keeping: float = 0.85
    haste: float = 0.1
    foresees: bool = False


#: From a crane that is seldom there to one that always is.
_FIRST_GUESSES = (
    Expectations(0.07, 0.45, 0.1),
    Expectations(0.02, 0.14, 0.03),
    Expectations(0.2, 0.45, 0.2, 0.7, 0.85),
    Expectations(0.2, 0.2, 0.2, 1.0, 1.0, near_chance=0.3),
    Expectations(1.0, 1.0, 1.0, 1.0, 1.0),
)
#: Where campaigns are rare, it pays to wait for good weather. A full search finds that by itself. None foresees
#: wear, since that slows every future by a third.
_QUICK_GUESSES = (
    _FIRST_GUESSES[0],
    replace(_FIRST_GUESSES[1], haste=0.02),
    *_FIRST_GUESSES[2:],
    replace(_FIRST_GUESSES[0], haste=0.02),
)


class Planning:
    """A quick one takes the best first guess, where a full one goes on to search. A small farm's is full."""

    def __init__(self, scenario: CampaignScenario, is_quick: bool = False, progress: Progress = unwatched) -> None:
        self.scenario = scenario
        self._market = Market(scenario)
        turbine_weeks = lives_for(scenario) * scenario.turbines * scenario.weeks
        situations = scenario.weeks * scenario.service_weeks * len(self._market.terms.plant.digits)
        self.is_quick = is_quick and turbine_weeks + situations > _LITTLE_WORK
        self._guesses = _QUICK_GUESSES if self.is_quick else _FIRST_GUESSES
        self._prices = self._market.first_prices()
        self._plant = _with_mean_leads(scenario, self._market.terms)
        self._tables = lru_cache(16)(self._solved)
        is_crowded = cached(
            f"crowded-{scenario.fingerprint}", bool, lambda: self._market.is_crowded(self._tables(1.0, 1.0))
        )
        # Where slots are scarce, they are worth more than they cost. The bound's search finds by how much.
        if is_crowded:
            self._prices = np.array(bound_of(scenario, progress, _QUICK_ROUNDS if self.is_quick else ROUNDS).prices)
            self._tables.cache_clear()
        self._ladders = _LADDERS | (_CROWDED_LADDERS if is_crowded else {})

    def expectations(self, progress: Progress = unwatched) -> Expectations:
        name = f"planner-{'quick' if self.is_quick else 'full'}-{self.scenario.fingerprint}"
        return cached(name, Expectations, lambda: self._tuned(progress))

    def nearest_to(self, other: Expectations) -> Expectations:
        """Those of another scenario, unless a first guess is clearly better here. So tuning adds no noise."""

        def choose() -> Expectations:
            search = self._search(other, _CLEAR_GAIN)
            search.improve(self._guesses)
            return search.best

        digest = zlib.crc32(repr((other, self.is_quick)).encode())
        return cached(f"planner-{digest:08x}-{self.scenario.fingerprint}", Expectations, choose)

    def built(self, expected: Expectations) -> CampaignPlan:
        with Threads(cores()) as pool:
            return self.plan(expected, pool.map)

    def plan(self, expected: Expectations, each: Callable[..., Iterable[Any]] = map) -> CampaignPlan:
        chances = (expected.far_chance, expected.wanted_chance, expected.near_chance, expected.gains_chance)
        prices = (expected.far_price, expected.gains_price, expected.near_price, expected.gains_price)
        far, wanted, near, weighed = each(self._tables, chances, prices)
        charter = self.scenario.charter
        margins = CharterMargins(
            expected.ordering * charter.mobilisation_cost,
            expected.hiring * charter.weekly_cost,
            expected.keeping * charter.weekly_cost,
            expected.haste,
            expected.foresees,
            are_used=True,
        )
        gains = Gains._make(own - charter.move_cost * self._market.discounts[:, None] for own in weighed.gains)
        return CampaignPlan((far.decisions, wanted.decisions, near.decisions), gains, margins=margins)

    def _solved(self, chance: float, price: float) -> Priced:
        offers = self._market.offers(price * self._prices)
        return solve_priced(self._plant, offers._replace(chances=chance * offers.chances))

    def _search(self, start: Expectations, least_gain: float) -> Search[Expectations]:
        lives = TuningLives(self.scenario)
        return Search(start, lambda expected: lives.cost(self.plan(expected)), least_gain)

    def _tuned(self, progress: Progress) -> Expectations:
        search = self._search(_FIRST_GUESSES[0], LEAST_GAIN)
        search.improve(self._guesses, progress if self.is_quick else unwatched)
        for rounds in range(0 if self.is_quick else _MOST_ROUNDS):
            before = search.best
            for done, (name, ladder) in enumerate(self._ladders.items()):
                search.climb(name, ladder)
                progress(1 - 0.5**rounds * (1 - (done + 1) / len(self._ladders) / 2), 1)
            if search.best == before:
                break
        return search.best


def _with_mean_leads(scenario: CampaignScenario, terms: Terms) -> Plant:
    """A failure of a stocked component waits for its parts as often as the stock is empty, by Erlang's loss formula."""
    failures = terms.plant.failures.copy()
    for part, first, end, restock_weeks in terms.stocks.tolist():
        load = _SHARE_UNPREVENTED * scenario.turbines * scenario.components[part].weekly_failures * (restock_weeks + 1)
        empty = 1.0
        for count in range(1, end - first + 1):
            empty = load * empty / (count + load * empty)
        leads = failures["lead_without_spare"] * (failures["part"] == part)
        failures["lead_weeks"] += np.rint(empty * leads).astype(int)
    return terms.plant._replace(failures=failures)
