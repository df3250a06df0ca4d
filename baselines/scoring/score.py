"""A policy's result over a life."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from baselines.kinds.gearbox.planning.regret import ROUNDING, gaps
from baselines.problem.interface import COST_PARTS, Problem
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class Score:
    """Expected totals over the life. Money is in dollars, and the four parts of the cost sum to it."""

    cost: float
    #: How far the cost is above the optimum: 0.013 is 1.3%. Infinite if only the optimum is free.
    gap: float
    inspection_cost: float
    preventive_cost: float
    corrective_cost: float
    lost_revenue: float
    failures: float
    #: A failure so late that the life ends before its repair starts is not among these.
    corrective_repairs: float
    preventive_repairs: float
    inspections: float
    downtime_weeks: float
    #: The share of weeks in which the turbine runs.
    availability: float
    #: Over the energy produced. None if the scenario has no price, or no energy.
    cost_per_kwh: float | None
    years: float
    #: If not, the cost is estimated by regret, and the counts and the shares of the parts are sampled means.
    exact: bool = True
    #: The 95% interval of the cost, or None where it is exact.
    interval: tuple[float, float] | None = None
    #: What the agent was shown, and through which wrappers.
    played_on: str = field(default="", compare=False)


def score_of(
    totals: Mapping[str, float], problem: Problem, played_on: str, interval: tuple[float, float] | None = None
) -> Score:
    """The score of these expected parts of the cost, counts and weeks down."""
    scenario, cost = problem.scenario, sum(totals[part] for part in COST_PARTS)
    price, possible = scenario.site.price, problem.revenue
    earned = possible - totals["lost_revenue"]
    return Score(
        cost=cost,
        gap=relative_gap(cost, problem.bounds()[0]),
        **totals,
        availability=1 - totals["downtime_weeks"] / scenario.weeks,
        cost_per_kwh=cost / (earned / price * 1000) if price and earned > ROUNDING * possible else None,
        years=scenario.weeks / WEEKS_PER_YEAR,
        exact=interval is None,
        interval=interval,
        played_on=played_on,
    )


def relative_gap(cost: float, optimum: float) -> float:
    return float(gaps(cost - optimum, optimum))
