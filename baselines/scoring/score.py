"""A policy's result over a life."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from baselines.problem.abilities import Compared
from baselines.problem.accounts import ROUNDING, gaps
from baselines.problem.interface import COUNTS
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class Score:
    """Expected totals over the life.

    Where the scenario has a `discount_rate`, all money but `cash` is a present value at week 0.

    Attributes:
        cost: The sum of its parts: the four below, and with campaigns `charter_cost`.
        gap: How far the cost is above the optimum: 0.013 is 1.3%. Infinite if only the optimum is free. In a
            shown family it is the mean of the members' gaps.
        inspection_cost: On a whole turbine, the crew's calls.
        preventive_cost: Repairs before a failure, and on a whole turbine the calls of heavier visits.
        corrective_cost: Failures, with their visits.
        lost_revenue: By standing, jobs and worn output.
        failures: A count.
        corrective_repairs: The failures, less any so late that the life ends before the repair starts.
        preventive_repairs: A count.
        inspections: A count.
        downtime_weeks: The weeks of standing still.
        availability: The share of all hours in which a turbine is neither standing, retired nor stopped for a job or
            routine work.
        cost_per_kwh: Over the energy produced, which is discounted as the cost is. None with no energy, or no
            single price.
        years: The life.
        exact: If not, the cost is estimated, and the counts and the shares of the parts are sampled means.
        interval: The 95% interval of the cost, or None where it is exact.
        played_on: What the agent was shown, and through which wrappers.
        cash: All that is paid and lost over the life, not discounted. `cash_per_year` is its yearly mean.
        cash_interval: Its 95% interval, or None.
        discount_rate: The scenario's.
        retired: The turbines that a failure retires before the end of the life.
        job_weeks: The hours for which jobs stop a turbine that would be running, in weeks.
        gap_is_to: "the optimum", or the bound that stands for it.
        extras: The totals that only its kind of problem has. They can be read as attributes too.
    """

    cost: float
    gap: float
    inspection_cost: float
    preventive_cost: float
    corrective_cost: float
    lost_revenue: float
    failures: float
    corrective_repairs: float
    preventive_repairs: float
    inspections: float
    downtime_weeks: float
    availability: float
    cost_per_kwh: float | None
    years: float
    exact: bool = True
    interval: tuple[float, float] | None = None
    played_on: str = field(default="", compare=False)
    cash: float = 0.0
    cash_interval: tuple[float, float] | None = None
    discount_rate: float = 0.0
    retired: float = 0.0
    job_weeks: float = 0.0
    gap_is_to: str = "the optimum"
    extras: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __getattr__(self, name: str) -> float:
        if name not in vars(self).get("extras", ()):
            raise AttributeError(f"this Score has no attribute {name!r}")
        return self.extras[name]

    @property
    def cash_per_year(self) -> float:
        return self.cash / self.years

    def to_dict(self) -> dict[str, Any]:
        """With yearly rates. `cost_per_year` is the cost over the years, which is cash only without discounting."""
        row = asdict(self)
        row |= row.pop("extras")
        counts = [key for key in self.extras if key not in parts_of(self.extras)]
        return row | {f"{key}_per_year": row[key] / self.years for key in ("cost", *COUNTS, "cash", *counts)}


def score_of(
    totals: Mapping[str, float],
    problem: Compared,
    played_on: str,
    interval: tuple[float, float] | None = None,
    cash_interval: tuple[float, float] | None = None,
) -> Score:
    """The score of these expected parts of the cost, counts and weeks down. A `gap` among them is taken as it is."""
    scenario = problem.scenario
    cost = sum(totals[part] for part in parts_of(totals))
    extras = dict(totals)
    stopped_weeks = sum(totals.get(key, 0.0) for key in ("downtime_weeks", "job_weeks", "retired_weeks"))
    running_weeks = problem.turbines * scenario.weeks - stopped_weeks + totals.get("job_weeks", 0.0)
    stopped_weeks += running_weeks * problem.routine_share()
    shared: Any = {key: extras.pop(key) for key in (*COST_PARTS, *COUNTS, "downtime_weeks")}
    possible = problem.turbines * float(scenario.calendar().present_revenue.sum())
    earned = possible - totals["lost_revenue"]
    price = scenario.flat_price
    return Score(
        cost=cost,
        gap=extras.pop("gap") if "gap" in extras else relative_gap(cost, problem.floor()),
        **shared,
        availability=max(1 - stopped_weeks / (problem.turbines * scenario.weeks), 0.0),
        cost_per_kwh=cost / (earned / price * 1000) if price and earned > ROUNDING * possible else None,
        years=scenario.weeks / WEEKS_PER_YEAR,
        exact=interval is None,
        interval=interval,
        played_on=played_on,
        cash=extras.pop("cash", cost),
        cash_interval=cash_interval,
        discount_rate=scenario.discount_rate,
        retired=extras.pop("retired", 0.0),
        job_weeks=extras.pop("job_weeks", 0.0),
        gap_is_to=problem.floor_name,
        extras=extras,
    )


def parts_of(totals: Iterable[str]) -> list[str]:
    """The keys that are parts of the cost: those of every problem, and any others that end in `_cost`."""
    return [key for key in totals if key in COST_PARTS or key.endswith("_cost")]


def relative_gap(cost: float, optimum: float) -> float:
    return float(gaps(cost - optimum, optimum))
