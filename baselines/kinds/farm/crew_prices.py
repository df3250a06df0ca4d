"""A price for a crew's time in each week, at which turbines that plan alone want no more crews than there are.

These are the Lagrange multipliers of the limit on crews, found by subgradient steps. Each step solves the single
turbine's optimum at the current prices, and follows its exact flow to see how many crews it would use.

At any prices, that optimum less the price of the crews that there are is a lower bound on a farm's cost per turbine:
the farm's own policy is one that the turbine could follow, and it never uses more crews than there are.
"""

import numpy as np

from baselines.kinds.gearbox.planning.flow import Flow, advance, new_flow
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.plan import Crews, GearboxPlan, Scratch, optimal_plan, write_action_costs
from baselines.problem.accounts import cheapest
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import reveal
from wind_om_env.model.compiled import kernel
from wind_om_env.model.parameters import AS_NEW, Model, condition_count, failure_count
from wind_om_env.scenario.climate import FIRST_JOB
from wind_om_env.weather.record import WEEKS_PER_YEAR

_STEPS = 200
_FIRST_STEP = 0.04
_TREND_GAIN = 40
_HALVED_AFTER = 40
_YEAR = np.bartlett(WEEKS_PER_YEAR + 1) / (WEEKS_PER_YEAR / 2)
#: A life larger than this, in weeks × conditions², takes its prices from a shorter one whose middle year repeats.
_MOST_WORK = 40_000
_FEWEST_YEARS = 3


def crew_prices(model: Model, weather: Floats, crews_per_turbine: float, may_idle: bool = False) -> Floats:
    """Dollars for a crew-week, in each week of the life."""
    years = max(_MOST_WORK // len(model.transitions) ** 2 // WEEKS_PER_YEAR, _FEWEST_YEARS)
    if (more_years := model.weeks // WEEKS_PER_YEAR - years) <= 0:
        return _prices(model, weather, crews_per_turbine, may_idle)
    shorter = model._replace(weeks=model.weeks - more_years * WEEKS_PER_YEAR)
    seasons = weather.reshape(-1, WEEKS_PER_YEAR, weather.shape[1]).mean(axis=0)
    prices = _prices(shorter, seasons, crews_per_turbine, may_idle)
    middle = years // 2 * WEEKS_PER_YEAR
    return np.insert(prices, middle, np.tile(prices[middle : middle + WEEKS_PER_YEAR], more_years))


def crew_bound(model: Model, weather: Floats, crews_per_turbine: float) -> float:
    """A lower bound on the lifetime cost per turbine of a farm."""
    if crews_per_turbine >= 1:  # No failure ever waits for a crew.
        return solve(model, weather).low
    prices = crew_prices(model, weather, crews_per_turbine, may_idle=True)
    return max(
        solve(model, weather, Crews(each, may_idle=True)).low - crews_per_turbine * float(each.sum())
        for each in (prices, np.zeros(model.weeks))
    )


def _prices(model: Model, weather: Floats, crews_per_turbine: float, may_idle: bool) -> Floats:
    prices, mean_prices = np.zeros((2, model.weeks))
    if crews_per_turbine >= 1:
        return prices
    scale = None
    for step in range(_STEPS):
        plan = optimal_plan(model, weather, Crews(prices, may_idle))
        demand = crew_demand(model, plan)
        if scale is None:
            if demand.max() <= crews_per_turbine:
                return prices
            # What the turbine spends for each crew-week that it uses gives the order of the price.
            scale = plan.known[0, AS_NEW] / demand.sum()
        step_size = _FIRST_STEP * scale / (1 + step / _HALVED_AFTER)
        excess = np.maximum(demand / crews_per_turbine - 1, np.where(prices > 0, -np.inf, 0))
        # A job moves easily to the next week and hardly to the next year, so the general level needs far larger steps.
        trend = np.convolve(np.pad(excess, len(_YEAR) // 2, "reflect"), _YEAR, "valid")
        prices = np.maximum(prices + step_size * (excess + _TREND_GAIN / (1 + step / _HALVED_AFTER) * trend), 0)
        # Demand jumps as prices change, so they never settle. A mean that favours the later steps does.
        mean_prices += (prices - mean_prices) * 4 / (step + 4)
    return mean_prices


def crew_demand(model: Model, plan: GearboxPlan) -> Floats:
    """The chance that a turbine which follows the plan holds a crew, in each week."""
    flow = new_flow(model, plan.weather)
    _follow_plan(model, plan, flow, Scratch.of(model), np.empty((len(flow.mass), len(model.transitions) + 1)))
    demand = flow.blocked.copy()
    for job, weeks in enumerate(np.clip(model.repair_weeks, 1, model.weeks)):
        started = np.cumsum(flow.started[:-1, job])
        demand += started - np.concatenate([np.zeros(weeks), started[:-weeks]])
    return demand


@kernel
def _follow_plan(model: Model, plan: GearboxPlan, flow: Flow, scratch: Scratch, choices: Floats) -> None:
    rows = condition_count(model)
    for week in range(model.weeks):
        for failure in range(failure_count(model)):
            if plan.ready[week, failure] < plan.job[week, failure]:
                # Those that were blocked last week have their crew already. The others stand idle.
                held = flow.ready[week - 1, failure] * flow.weather[week - 1, FIRST_JOB + failure] if week else 0.0
                flow.ready[week + 1, failure] += flow.ready[week, failure] - held
                flow.ready[week, failure] = held
        for row in range(rows):
            write_action_costs(model, plan, week, flow.beliefs[row], True, scratch, choices[row])
            reveal(choices[row], cheapest(choices[row]))
        rows = advance(model, flow, week, choices[:rows])
