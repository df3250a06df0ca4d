"""A price for a crew's time in each week, at which turbines that plan alone want no more crews than there are.

These are the Lagrange multipliers of the limit on crews, found by subgradient steps. Each step solves the single
turbine's optimum at the current prices, and follows its exact flow to see how many crews it would use.
"""

import numpy as np

from baselines.planning.flow import Flow, advance, new_flow
from baselines.planning.plan import Plan, Scratch, cheapest, optimal_plan, write_action_costs
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import reveal
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import AS_NEW, Model, condition_count

_STEPS = 100
_FIRST_STEP, _HALVED_AFTER = 0.03, 40


def crew_prices(model: Model, weather: Floats, crews_per_turbine: float) -> Floats:
    """Dollars for a crew-week, in each week of the life."""
    prices, mean_prices = np.zeros((2, model.weeks))
    if crews_per_turbine >= 1:
        return prices
    scale = None
    for step in range(_STEPS):
        plan = optimal_plan(model, weather, prices)
        demand = crew_demand(model, plan)
        if scale is None:
            if demand.max() <= crews_per_turbine:
                return prices
            # What the turbine spends for each crew-week that it uses gives the order of the price.
            scale = plan.known[0, AS_NEW] / demand.sum()
        step_size = _FIRST_STEP * scale / (1 + step / _HALVED_AFTER)
        prices = np.maximum(prices + step_size * (demand / crews_per_turbine - 1), 0)
        # Demand jumps as prices change, so they never settle. A mean that favours the later steps does.
        mean_prices += (prices - mean_prices) * 4 / (step + 4)
    return mean_prices


def crew_demand(model: Model, plan: Plan) -> Floats:
    """The chance that a turbine which follows the plan holds a crew, in each week."""
    flow = new_flow(model, plan.weather)
    _follow_plan(model, plan, flow, Scratch.of(model), np.empty((len(flow.mass), len(model.transitions) + 1)))
    demand = flow.blocked.copy()
    for job, weeks in enumerate(np.clip(model.repair_weeks, 1, model.weeks)):
        started = np.cumsum(flow.started[:-1, job])
        demand += started - np.concatenate([np.zeros(weeks), started[:-weeks]])
    return demand


@kernel
def _follow_plan(model: Model, plan: Plan, flow: Flow, scratch: Scratch, choices: Floats) -> None:
    rows = condition_count(model)
    for week in range(model.weeks):
        for row in range(rows):
            write_action_costs(model, plan, week, flow.beliefs[row], True, scratch, choices[row])
            reveal(choices[row], cheapest(choices[row]))
        rows = advance(model, flow, week, choices[:rows])
