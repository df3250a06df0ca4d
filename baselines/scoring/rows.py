"""Scores as the rows that commands print and store."""

from dataclasses import asdict
from typing import Any

from baselines.agents.door import as_agent
from baselines.scoring.by_regret import EPISODES
from baselines.scoring.evaluation import assess
from baselines.scoring.farm import bound_with_crews
from baselines.scoring.score import COST_PARTS, Score, relative_gap
from baselines.scoring.simulated import Simulation
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_PER_YEAR = ("cost", "failures", "corrective_repairs", "preventive_repairs", "inspections")


def measure(policy: Any, scenario: Scenario, episodes: int = EPISODES, seed: int = 0) -> dict[str, Any]:
    """A policy's score with its yearly rates: exact if it can be, and else estimated, with an interval."""
    return score_row(assess(as_agent(policy, scenario), episodes, seed).score)


def score_row(score: Score) -> dict[str, Any]:
    row = asdict(score)
    return row | {f"{key}_per_year": row[key] / score.years for key in _PER_YEAR}


def farm_row(lives: Simulation, scenario: Scenario, layout: FarmFormat, bound: float) -> dict[str, Any]:
    means = {key: float(values.mean()) for key, values in lives.totals.items()}
    years, crew_weeks = scenario.weeks / WEEKS_PER_YEAR, means["crew_weeks"] * layout.turbines
    with_crews = bound_with_crews(scenario, layout)
    counts = ("cost", "failures", "preventive_repairs", "inspections", "declined")
    return {
        "turbines": layout.turbines,
        "crews": layout.crews,
        "cost": lives.cost,
        "interval": lives.interval,
        "gap": relative_gap(lives.cost, bound),
        "gap_interval": [relative_gap(end, bound) for end in lives.interval],
        "bound": bound,
        "crew_bound": with_crews,
        "crew_gap": relative_gap(lives.cost, with_crews),
        "crew_gap_interval": [relative_gap(end, with_crews) for end in lives.interval],
        **{part: means[part] for part in COST_PARTS},
        **{f"{key}_per_year": means[key] / years for key in counts},
        "years": years,
        "busy_crews": crew_weeks / scenario.weeks,
        "crew_use": layout.crews and crew_weeks / scenario.weeks / layout.crews,
        "waiting_weeks": means["waiting_weeks"] / means["failures"] if means["failures"] else 0.0,
        "availability": 1 - means["downtime_weeks"] / scenario.weeks,
        "exact": False,
    }
