"""One policy's result on a farm."""

from dataclasses import dataclass
from typing import Any

from baselines.scoring.score import relative_gap
from baselines.scoring.simulated import Simulation
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class FarmResult:
    """Costs are over the life, for each turbine."""

    lives: Simulation
    weeks: int
    #: The optimum of one turbine alone, and the bound that counts the crews. Only the second holds for every farm.
    alone: float
    crew_bound: float
    turbines: int
    crews: int | None

    gap_is_to = "the optimum of one turbine alone"

    @property
    def cost(self) -> float:
        return self.lives.cost

    @property
    def interval(self) -> tuple[float, float]:
        return self.lives.interval

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.alone)

    @property
    def years(self) -> float:
        return self.weeks / WEEKS_PER_YEAR

    @property
    def crew_gap(self) -> float:
        return relative_gap(self.cost, self.crew_bound)

    @property
    def crew_gap_interval(self) -> tuple[float, float]:
        return relative_gap(self.interval[0], self.crew_bound), relative_gap(self.interval[1], self.crew_bound)

    def to_dict(self) -> dict[str, Any]:
        means = {key: float(values.mean()) for key, values in self.lives.totals.items()}
        busy_crews = means["crew_weeks"] * self.turbines / self.weeks
        counts = ("cost", "failures", "preventive_repairs", "inspections", "declined")
        return {
            "turbines": self.turbines,
            "crews": self.crews,
            "cost": self.cost,
            "interval": self.interval,
            "gap": self.gap,
            "gap_interval": [relative_gap(end, self.alone) for end in self.interval],
            "bound": self.alone,
            "crew_bound": self.crew_bound,
            "crew_gap": self.crew_gap,
            "crew_gap_interval": self.crew_gap_interval,
            **{part: means[part] for part in COST_PARTS},
            **{f"{key}_per_year": means[key] / self.years for key in counts},
            "years": self.years,
            "busy_crews": busy_crews,
            "crew_use": self.crews and busy_crews / self.crews,
            "waiting_weeks": means["waiting_weeks"] / means["failures"] if means["failures"] else 0.0,
            "availability": 1 - means["downtime_weeks"] / self.weeks,
            "exact": False,
            "played_on": self.lives.played_on,
        }
