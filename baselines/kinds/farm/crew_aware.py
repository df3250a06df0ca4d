"""A farm policy that plans for the scarcity of crews.

Each turbine values its actions as if it could hire a crew in any later week at that week's price. The price counts
blocked weeks too, which holds crews back when the weather is likely to be bad. This week's crews are not priced in
advance but auctioned: the bid rises until the expected demand, from repairs and from what inspections will find, fits
the free crews. An inspection that no crew could follow up is then worth little, and is skipped.
"""

from typing import NamedTuple

import numpy as np

from baselines.kinds.farm.crew_prices import crew_prices
from baselines.kinds.farm.policies import FarmPolicy, situations_on
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.plan import Crews
from baselines.kinds.gearbox.policies.optimal import GearboxPlanner
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.farm.observation import FarmFormat, FarmView
from wind_om_env.model.belief import action_masks
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.scenario.scenario import Scenario

_BISECTIONS = 14


class _Bids(NamedTuple):
    """For each distinct situation: its belief, the cost to go with no action, and the best repair with its gain."""

    beliefs: Floats
    running: Floats
    repair: Ints
    gain: Floats
    can_inspect: Flags
    inspection_cost: float


class CrewAware(FarmPolicy):
    def __init__(self, scenario: Scenario, layout: FarmFormat) -> None:
        super().__init__(scenario, layout)
        model = model_of(scenario)
        seasonal = scenario.climate.seasonal
        self._prices = crew_prices(model, seasonal, layout.usable_crews / layout.turbines)
        self._planner = GearboxPlanner(scenario, solve(model, seasonal, Crews(self._prices)), reads_forecasts=True)

    def act(self, view: FarmView) -> Ints:
        deciding = view.deciding
        (farms, _, conditions) = view.beliefs.shape
        # Each farm's known conditions are valued too, as the outcomes of its inspections.
        owners = np.concatenate([np.repeat(np.arange(farms), conditions), np.nonzero(deciding)[0]])
        known = np.tile(np.eye(conditions, dtype=np.float32), (farms, 1))
        situations, which = situations_on(self._format, view, owners, np.concatenate([known, view.beliefs[deciding]]))

        costs = self._planner.action_costs(situations)
        masks = action_masks(situations.beliefs)
        repairs = np.where(masks, costs, np.inf)[:, 1:-1]
        running = costs[:, NO_ACTION].copy()
        # The plan has charged this week's crew at its price, which the auction replaces.
        gain = running - repairs.min(axis=1) + self._prices[situations.weeks]
        bids = _Bids(
            situations.beliefs,
            running,
            repairs.argmin(axis=1) + 1,
            gain,
            masks[:, -1].copy(),
            self.scenario.inspection_cost,
        )

        cases = np.full(deciding.shape, -1)
        cases[deciding] = which[len(known) :]
        actions = np.full(deciding.shape, NO_ACTION)
        _auction_each(bids, which[: len(known)].reshape(farms, conditions), cases, view.free_crews, actions)
        return actions


@kernel
def _auction_each(bids: _Bids, known: Ints, cases: Ints, free_crews: Ints, actions: Ints) -> None:
    for farm in range(len(cases)):
        _auction(bids, known[farm], cases[farm], free_crews[farm], actions[farm])


@kernel
def _auction(bids: _Bids, known: Ints, cases: Ints, crews: int, actions: Ints) -> None:
    """Set each turbine's action, at the lowest price of a crew at which demand fits."""
    low = high = 0.0
    if _demand(bids, known, cases, low, actions) <= crews:
        return
    for gain in bids.gain:
        high = max(high, gain + 1)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _demand(bids, known, cases, middle, actions) > crews else (low, middle)
    # Turbines with one belief bid alike, so the crews that are left go to as many of the outbid as they suffice for.
    left = crews - _demand(bids, known, cases, high, actions)
    for turbine in range(len(cases)):
        if cases[turbine] >= 0:
            action, need = _bid(bids, known, cases[turbine], low)
            extra = need - _bid(bids, known, cases[turbine], high)[1]
            if extra > 0 and extra <= 2 * left:
                actions[turbine] = action
                left -= extra


@kernel
def _demand(bids: _Bids, known: Ints, cases: Ints, price: float, actions: Ints) -> float:
    demand = 0.0
    for turbine in range(len(cases)):
        if cases[turbine] >= 0:
            actions[turbine], need = _bid(bids, known, cases[turbine], price)
            demand += need
    return demand


@kernel
def _bid(bids: _Bids, known: Ints, case: int, price: float) -> tuple[int, float]:
    """The best action when a crew costs this price now, and the crews that it is expected to need."""
    action = NO_ACTION
    need = 0.0
    cost = bids.running[case]
    if bids.gain[case] > price:
        action = bids.repair[case]
        need = 1.0
        cost = cost - bids.gain[case] + price
    if bids.can_inspect[case]:
        inspecting = bids.inspection_cost
        follow_ups = 0.0
        for condition in range(len(known)):
            chance = bids.beliefs[case, condition]
            profit = max(bids.gain[known[condition]] - price, 0.0)
            inspecting += chance * (bids.running[known[condition]] - profit)
            follow_ups += chance * (profit > 0)
        if inspecting < cost:
            return len(known), follow_ups
    return action, need
