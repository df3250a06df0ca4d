"""What agents, scoring, training and the suite need to know of each kind of problem."""

from collections.abc import Mapping
from typing import Any

from baselines.problems.base import Problem
from baselines.problems.farm import FarmProblem
from baselines.problems.turbine import TurbineProblem
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario


def problem_of(scenario: ScenarioLike = DEFAULT_SCENARIO, size: Mapping[str, Any] | None = None) -> Problem:
    """A farm if `size` has `turbines` or `crews`, and otherwise one turbine."""
    loaded = load_scenario(scenario)
    return FarmProblem(loaded, **size) if size else TurbineProblem(loaded)


def ledger_of(lanes: Any) -> Any:
    """The watcher that charges each step of these lanes its regret."""
    return TurbineProblem.ledger(lanes)
