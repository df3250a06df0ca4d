"""Scores as the rows that commands print and store."""

from dataclasses import asdict
from typing import Any

from baselines.agents.door import as_agent
from baselines.problem.interface import COST_PARTS, Problem
from baselines.problem.table import optimum_bounds
from baselines.scoring.evaluation import assess
from baselines.scoring.score import Score, relative_gap
from baselines.scoring.simulated import Simulation, simulation_of
from wind_om_env.scenario.loading import ScenarioLike
from wind_om_env.weather.record import WEEKS_PER_YEAR

_PER_YEAR = ("cost", "failures", "corrective_repairs", "preventive_repairs", "inspections")


def measure(policy: Any, scenario: ScenarioLike, episodes: int | None = None, seed: int = 0) -> dict[str, Any]:
    """A policy's score with its yearly rates: exact if it can be, and else estimated, with an interval."""
    agent = as_agent(policy, scenario)
    problem = agent.problem
    if problem.has_regret:
        return score_row(assess(agent, episodes, seed).score)
    return sampled_row(simulation_of(agent, episodes and max(episodes // problem.lanes_per_step, 2), seed), problem)


def score_row(score: Score) -> dict[str, Any]:
    row = asdict(score)
    return row | {f"{key}_per_year": row[key] / score.years for key in _PER_YEAR}


def sampled_row(lives: Simulation, problem: Problem) -> dict[str, Any]:
    """For a problem with no regret, whose lives share crews."""
    scenario, turbines, crews = problem.scenario, problem.size["turbines"], problem.size["crews"]
    bound = optimum_bounds(scenario)[0]
    means = {key: float(values.mean()) for key, values in lives.totals.items()}
    years, crew_weeks = scenario.weeks / WEEKS_PER_YEAR, means["crew_weeks"] * turbines
    with_crews = problem.bounds()[0]
    counts = ("cost", "failures", "preventive_repairs", "inspections", "declined")
    return {
        "turbines": turbines,
        "crews": crews,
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
        "crew_use": crews and crew_weeks / scenario.weeks / crews,
        "waiting_weeks": means["waiting_weeks"] / means["failures"] if means["failures"] else 0.0,
        "availability": 1 - means["downtime_weeks"] / scenario.weeks,
        "exact": False,
        "played_on": lives.played_on,
    }
