"""What agents, scoring, training and the suite need to know of each kind of problem."""

from collections.abc import Mapping
from typing import Any

from baselines.kinds.farm.problem import FarmProblem
from baselines.kinds.gearbox.problem import TurbineProblem
from baselines.kinds.whole.problem import WholeProblem
from baselines.problem.interface import Problem
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario
from wind_om_env.scenario.whole import WholeScenario


def problem_of(scenario: ScenarioLike = DEFAULT_SCENARIO, size: Mapping[str, Any] | None = None) -> Problem:
    """A farm if `size` has `turbines` or `crews`, and otherwise one turbine."""
    loaded = load_scenario(scenario)
    if size:
        return FarmProblem(loaded, **size)
    return WholeProblem(loaded) if isinstance(loaded, WholeScenario) else TurbineProblem(loaded)


def optimum_bounds(scenario: ScenarioLike = DEFAULT_SCENARIO) -> tuple[float, float]:
    """Bounds on the least expected cost of a life. They are proven, not sampled, and are equal where it is exact."""
    return problem_of(scenario).bounds()


def ledger_of(lanes: Any) -> Any:
    """The watcher that charges each step of these lanes its regret."""
    return (WholeProblem if isinstance(lanes.scenario, WholeScenario) else TurbineProblem).ledger(lanes)
