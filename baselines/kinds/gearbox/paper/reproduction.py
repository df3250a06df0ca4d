"""The paper's tables and figures, computed on the `west-texas` wind."""

import time
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

import numpy as np

from baselines.kinds.gearbox.maps import BeliefMap, belief_map, path_from, triangle
from baselines.kinds.gearbox.paper import published
from baselines.kinds.gearbox.policies.boundaries import Boundaries
from baselines.kinds.gearbox.policies.rules import Algorithm1, is_falling
from baselines.kinds.gearbox.policies.table import POLICIES, RULES
from baselines.problem.policy import Deciding
from baselines.problem.table import make_policy, optimum_bounds, problem_of
from baselines.progress import Progress, unwatched
from baselines.scoring.evaluation import evaluate
from wind_om_env.arrays import Floats
from wind_om_env.scenario.loading import ScenarioLike, load_scenario, scenario_for
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_GRID = triangle(20)
_TIMINGS = 3
_WINDOW_HOURS = (12, 48, 168)


@dataclass(frozen=True, eq=False)
class WeeklyMatches:
    """Match rates in percent for each week of the first year, and the major repair's W in those weeks."""

    rates: dict[str, Floats]
    blocked: Floats
    falling: list[int]


@dataclass(frozen=True, eq=False)
class Example:
    """The case of Figures 1 to 4: P2, short lead times and the cheapest inspection."""

    optimum: BeliefMap
    boundaries: Boundaries
    forward: WeeklyMatches
    reversed: WeeklyMatches


@dataclass(frozen=True, eq=False)
class Reproduction:
    scenario: Scenario
    match_rates: list[dict[str, Any]]
    strategies: list[dict[str, Any]]
    windows: list[dict[str, Any]]
    timing: list[dict[str, Any]]
    example: Example

    @property
    def cost_gaps(self) -> list[dict[str, Any]]:
        keys = ("matrix", "lead", "inspection_cost", "policy", "cost", "optimal_cost", "gap", "paper_gap")
        return [{key: row[key] for key in keys} for row in self.match_rates if row["paper_gap"] is not None]

    def to_dict(self) -> dict[str, Any]:
        tables = {
            "match_rates": self.match_rates,
            "cost_gaps": self.cost_gaps,
            "strategies": self.strategies,
            "windows": self.windows,
            "timing": self.timing,
        }
        return tables | problem_of(self.scenario).stamp()


def reproduce(progress: Progress = unwatched) -> Reproduction:
    scenario = _loaded("west-texas")
    cases = list(product(published.MATRICES, published.INSPECTION_COSTS, published.LEADS))
    match_rates = []
    for done, (matrix, inspection_cost, lead) in enumerate(cases):
        progress(done, len(cases) + 1)
        match_rates += _case_rows(scenario, matrix, lead, inspection_cost)
    example = _example(_case(scenario, "P2", "short", published.INSPECTION_COSTS[0]))
    return Reproduction(scenario, match_rates, _strategies(scenario), _windows(scenario), _timing(scenario), example)


def _case(scenario: Scenario, matrix: str, lead: str, inspection_cost: int) -> Scenario:
    failures = scenario.to_dict()["failures"]
    for failure, weeks in zip(failures, published.LEADS[lead], strict=True):
        failure["lead_weeks"] = weeks
    return _loaded(scenario, transitions=published.MATRICES[matrix], inspection_cost=inspection_cost, failures=failures)


def _weekly_match_rates(rule: Any, optimum: Any) -> Floats:
    return 100 * np.array(
        [np.mean(rule.decide(week, _GRID) == optimum.decide(week, _GRID)) for week in range(WEEKS_PER_YEAR)]
    )


def _case_rows(scenario: Scenario, matrix: str, lead: str, inspection_cost: int) -> list[dict[str, Any]]:
    case = _case(scenario, matrix, lead, inspection_cost)
    optimum = POLICIES["dp-optimal"].build(case)
    rows = []
    for name in published.ALGORITHMS:
        rule = POLICIES[name].build(case)
        column = published.table_column(name, lead)
        rates = _weekly_match_rates(rule, optimum)
        score = evaluate(rule, case)
        printed_mean, *printed_range = published.MATCH_RATES[matrix, inspection_cost][column]
        printed_gaps = published.COST_GAPS.get((matrix, inspection_cost))
        rows.append(
            {
                "matrix": matrix,
                "lead": lead,
                "inspection_cost": inspection_cost,
                "policy": name,
                "match_rate": float(rates.mean()),
                "match_range": (float(rates.min()), float(rates.max())),
                "paper_match_rate": printed_mean,
                "paper_match_range": printed_range,
                "cost": score.cost,
                "optimal_cost": optimum_bounds(case)[0],
                "gap": score.gap,
                "paper_gap": printed_gaps[column] if printed_gaps else None,
            }
        )
    return rows


def _strategies(scenario: Scenario) -> list[dict[str, Any]]:
    scores = {
        name: evaluate(make_policy(name, scenario, **({"constant_gain": True} if name in RULES else {}))).to_dict()
        for name in published.STRATEGIES
    }
    rows = []
    for name, score in scores.items():
        score["saving"] = 1 - score["cost"] / scores["scheduled"]["cost"]
        row = {"policy": name, "cost": score["cost"]}
        for key, printed in zip(published.STRATEGY_KEYS, published.STRATEGIES[name], strict=True):
            row |= {key: score[key], f"paper_{key}": printed}
        rows.append(row)
    return rows


def _windows(scenario: Scenario) -> list[dict[str, Any]]:
    """Table 7's savings when a job needs a longer spell of good weather."""
    rows = []
    for hours in _WINDOW_HOURS:
        savings = {row["policy"]: row["saving"] for row in _strategies(_loaded(scenario, site={"window_hours": hours}))}
        rows.append(
            {"window_hours": hours, "dynamic_saving": savings["algorithm-1"], "static_saving": savings["static-cbm"]}
        )
    return rows


def _timing(scenario: Scenario) -> list[dict[str, Any]]:
    """The time to build a policy and decide for a farm's turbines, each of another age, in every week of the life."""
    beliefs = path_from(scenario, np.eye(len(scenario.conditions))[0], published.TURBINES - 1)

    def seconds(name: str) -> float:
        start = time.perf_counter()
        policy = POLICIES[name].build(scenario)
        for week in range(scenario.weeks):
            cast(Deciding, policy).decide(week, beliefs)
        return time.perf_counter() - start

    times = {name: min(seconds(name) for _ in range(_TIMINGS)) for name in ("dp-optimal", *published.ALGORITHMS)}
    return [
        {
            "policy": name,
            "seconds": times[name],
            "optimum_seconds": times["dp-optimal"],
            "time_saving": 1 - times[name] / times["dp-optimal"],
            "paper_time_saving": published.TIME_SAVING,
        }
        for name in published.ALGORITHMS
    ]


def _example(case: Scenario) -> Example:
    forward = _weekly_matches(case)
    week = forward.falling[len(forward.falling) // 2]
    boundaries = Boundaries._make(field[week] for field in Algorithm1(case).by_season)
    return Example(belief_map("dp-optimal", case, week), boundaries, forward, _weekly_matches(_year_reversed(case)))


def _weekly_matches(case: Scenario) -> WeeklyMatches:
    optimum = POLICIES["dp-optimal"].build(case)
    rates = {name: _weekly_match_rates(POLICIES[name].build(case), optimum) for name in published.ALGORITHMS}
    falling = [week for week in range(WEEKS_PER_YEAR) if is_falling(case.blocked[:, 0], week)]
    return WeeklyMatches(rates, case.blocked[:, len(case.failures)], falling)


def _year_reversed(case: Scenario) -> Scenario:
    keys = case.to_dict()
    for job, blocked in zip(keys["failures"] + keys["repairs"], case.blocked[::-1].T, strict=True):
        job.update(max_wind=None, blocked=blocked)
    keys["site"] = {"wind": None, "revenue_loss": case.revenue_loss[::-1]}
    return _loaded(case, **keys)


def _loaded(scenario: ScenarioLike, **overrides: Any) -> Scenario:
    return scenario_for(Scenario, load_scenario(scenario, **overrides))
