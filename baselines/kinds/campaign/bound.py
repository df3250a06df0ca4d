"""A floor under every policy's cost, from a price for each week's slots.

Charge each lift its week's price, and credit the charter that price for each slot that a week on hire is expected to
have. Hire is fixed before the week's weather is drawn, and no more turbines are lifted than there are slots, so on
average this lowers any policy's cost. What is left falls apart: each turbine costs at least the priced turbine's
optimum, and the charter at least its own. The search below only chooses prices. The floor is worked out exactly at
each, and so holds whatever the search does.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from baselines.cache import cached
from baselines.kinds.campaign.demand import play_priced
from baselines.kinds.campaign.priced import Offers, Priced, solve_priced
from baselines.progress import Progress, Threads, cores, unwatched
from wind_om_env.arrays import Floats, Ints
from wind_om_env.campaign.state import terms_of
from wind_om_env.model.parameters import weather_over
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

ROUNDS = 24
#: Prices are searched as multiples of a scale, with a knot every so many weeks.
_KNOT_WEEKS = 4
_FIRST_STEP = 0.2
_LEAST_STEP = 0.01
_DEMAND_LIVES = 4000


class Bound(NamedTuple):
    cost: float
    #: Of a slot in each week, in cash.
    prices: list[float]


def bound_of(scenario: CampaignScenario, progress: Progress = unwatched, rounds: int = ROUNDS) -> Bound:
    return cached(f"bound-{rounds}-{scenario.fingerprint}", Bound, lambda: Market(scenario).search(progress, rounds))


class Market:
    """A farm whose turbines buy slots from its charter. Its money is at present value, but for prices."""

    def __init__(self, scenario: CampaignScenario) -> None:
        self.terms = terms = terms_of(scenario)
        self.turbines = scenario.turbines
        self.weeks = scenario.weeks
        self.discounts = terms.plant.calendar["discount"][:-1]
        short = weather_over(terms.short, self.weeks)
        self.chances = 1 - short[:, 0]
        self.slots = (1 - short).sum(axis=1)

    def first_prices(self, weekly: float | None = None) -> Floats:
        """Those at which a week on hire just pays."""
        weekly = self.terms.charter.weekly_cost if weekly is None else weekly
        return weekly / np.where(self.slots > 0, self.slots, 1)

    def is_crowded(self, priced: Priced) -> bool:
        """Whether in some year turbines solved at the first prices would take more slots than there are."""
        excess = self._demand(self.first_prices(), priced) - self.slots * self.discounts
        return bool((np.add.reduceat(excess, range(0, self.weeks, WEEKS_PER_YEAR)) > 0).any())

    def offers(self, prices: Floats) -> Offers:
        return Offers(self.chances, (prices + self.terms.charter.move_cost) * self.discounts)

    def floor(self, prices: Floats) -> tuple[float, Priced]:
        priced = solve_priced(self.terms.plant, self.offers(prices))
        return self.turbines * priced.cost - self.profit(prices), priced

    def profit(self, prices: Floats) -> float:
        """The most that a charter which is paid these prices can make."""
        charter = self.terms.charter
        earned = np.append(0, np.cumsum((prices * self.slots - charter.weekly_cost) * self.discounts))
        away, hired = np.zeros((2, self.weeks + 1))
        for week, first, free in zip(*(each[::-1].tolist() for each in self._orders()), strict=True):
            hired[week] = earned[week + 1] - earned[week] + max(away[week + 1], hired[week + 1])
            ordered = earned[free] - earned[first] + hired[free] - charter.mobilisation_cost * self.discounts[week]
            away[week] = max(away[week + 1], ordered)
        return float(away[0])

    def _orders(self) -> tuple[Ints, Ints, Ints]:
        """Each week of an order, with its first week on hire, and the first that may be its last."""
        weeks = np.arange(self.weeks)
        first = weeks + self.terms.charter.lead_weeks
        return (
            weeks,
            np.minimum(first, self.weeks),
            np.minimum(first + self.terms.charter.minimum_weeks - 1, self.weeks),
        )

    def search(self, progress: Progress, rounds: int) -> Bound:
        """Kelley's cutting planes in a box about the best prices. The planes' slopes are sampled."""
        usual = max(self.terms.charter.weekly_cost, float(self.terms.plant.calendar["revenue"].max()), 1)
        knots = np.arange(0, self.weeks + _KNOT_WEEKS, _KNOT_WEEKS)
        hats = np.maximum(1 - np.abs(np.arange(self.weeks)[:, None] - knots) / _KNOT_WEEKS, 0)
        basis = hats * self.first_prices(usual)[:, None]
        point = centre = np.full(len(knots), self.terms.charter.weekly_cost / usual)
        best = -np.inf
        step = _FIRST_STEP
        planes = []
        for done in range(rounds):
            cost, priced = self.floor(basis @ point)
            if cost > best:
                best = cost
                centre = point
                step *= 1.2
            else:
                step *= 0.7
            if step < _LEAST_STEP:
                break
            slopes = self._demand(basis @ point, priced) @ basis
            planes.append((self.turbines * priced.cost - slopes @ point, slopes))
            point = self._best_in_box(planes, basis, centre, step * np.maximum(centre, 0.5))
            progress(done + 1, rounds)
        return Bound(best, (basis @ centre).tolist())

    def _demand(self, prices: Floats, priced: Priced) -> Floats:
        halves = [range(first, first + _DEMAND_LIVES // 2) for first in (0, _DEMAND_LIVES // 2)]
        with Threads(cores()) as pool:
            played = pool.map(partial(play_priced, self.terms, self.offers(prices), priced), halves)
            return np.mean([lifts for _, lifts in played], axis=0) * self.turbines * self.discounts

    def _best_in_box(self, planes: list[tuple[float, Floats]], basis: Floats, centre: Floats, steps: Floats) -> Floats:
        """A linear programme, in which the charter's recursion is a set of inequalities."""
        from scipy import sparse
        from scipy.optimize import linprog

        charter = self.terms.charter
        unit = max(float(basis.mean()) * len(centre), 1)
        weeks, first, free = self._orders()
        at = sparse.eye_array(self.weeks + 1, format="csr")
        now, then = at[weeks], at[weeks + 1]
        spans = np.minimum(first[:, None] + np.arange(min(charter.minimum_weeks - 1, self.weeks)), self.weeks)
        firm = sum((at[each] for each in spans.T), 0 * now)[:, :-1]
        earning = sparse.csr_array(basis * (self.slots * self.discounts)[:, None] / unit)
        paying = charter.weekly_cost * self.discounts / unit
        heights, slopes = (np.array(each) / unit for each in zip(*planes, strict=True))
        # The columns are the point, the charter's values away and on hire, and the turbines' cost.
        rows = [
            ([None, then - now, None, None], np.zeros(self.weeks)),
            ([firm @ earning, -now, at[free], None], firm @ paying + charter.mobilisation_cost * self.discounts / unit),
            ([earning, then, -now, None], paying),
            ([earning, None, then - now, None], paying),
            ([sparse.csr_array(-slopes), None, None, sparse.csr_array(np.ones((len(planes), 1)))], heights),
        ]
        values = [*[(None, None)] * self.weeks, (0, 0)]
        box = [*zip(np.maximum(centre - steps, 0), centre + steps, strict=True), *values, *values, (None, None)]
        aim = np.zeros(len(box))
        aim[[len(centre), -1]] = 1, -1
        found = linprog(
            aim, sparse.block_array([row for row, _ in rows]), np.concatenate([limit for _, limit in rows]), bounds=box
        )
        return np.maximum(found.x[: len(centre)], 0) if found.success else centre
