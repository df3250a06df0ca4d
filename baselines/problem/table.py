"""From a scenario to its kind of problem, and the one place that refuses what a kind lacks."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

from baselines.problem.interface import Problem
from baselines.problem.policy import BuiltIn
from wind_om_env.errors import ScenarioError, one_of
from wind_om_env.scenario.formats import FORMATS
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, assumed_for, load_scenario
from wind_om_env.tables.text import listed, printable

Able = TypeVar("Able", bound=Problem)

KINDS: list[type[Problem]] = []


def register(kind: type[Problem]) -> None:
    """Its constructor takes a scenario, and then its `size_keys`."""
    KINDS.append(kind)
    if kind.scenario_type not in FORMATS:
        FORMATS.append(kind.scenario_type)


def problem_of(
    scenario: ScenarioLike = DEFAULT_SCENARIO,
    size: Mapping[str, Any] | None = None,
    assumed: ScenarioLike | None = None,
) -> Problem:
    loaded = load_scenario(scenario)
    size = size or {}
    sized = [kind for kind in KINDS if (size.keys() <= set(kind.size_keys) if size else not kind.size_keys)]
    kind: Any = next((each for each in sized if type(loaded) is each.scenario_type), None)
    if kind is None:
        raise ScenarioError(printable(f"{listed(size)}: for {_names(sized)} only, and {loaded.name} is {loaded.title}"))
    problem = kind(loaded, **size)
    if other := assumed_for(loaded, assumed):
        problem.assume(problem_of(other, size))
    return problem


def need(problem: Problem, ability: Callable[..., Able], what: str) -> Able:
    """The problem, if it has the ability that `what` asks of it."""
    wanted = cast(type[Able], ability)
    if isinstance(problem, wanted):
        return problem
    refusal = f"{what} is for {_names(kind for kind in KINDS if issubclass(kind, wanted))}, not for {problem.name}"
    raise ValueError(f"{refusal}; {problem.instead}" if problem.instead else refusal)


def size_keys() -> set[str]:
    return {key for kind in KINDS for key in kind.size_keys}


def policy_names() -> list[str]:
    return list(dict.fromkeys(name for kind in KINDS for name in kind.policies))


def kinds_with(policy: str) -> list[type[Problem]]:
    one_of("policy", policy, policy_names())
    return [kind for kind in KINDS if policy in kind.policies]


def misfit(problem: Problem, policy: str) -> str | None:
    """Why a built-in policy does not apply, if it does not."""
    if policy in problem.policies:
        return None
    kinds = kinds_with(policy)
    fault = f"{policy} is for {_names(kinds)}; for {problem.scenario.name} choose from {', '.join(problem.policies)}"
    return f"{fault}; {kinds[0].instead}" if kinds[0].instead else fault


def checked_policy(problem: Problem, policy: str) -> str:
    if fault := misfit(problem, policy):
        raise ValueError(fault)
    return policy


def make_policy(name: str, scenario: ScenarioLike = DEFAULT_SCENARIO, **options: Any) -> BuiltIn:
    """Build one of the built-in policies.

    Args:
        name: Such as `dp-optimal`, `threshold`, `planner` or `ppo`.
        scenario: A built-in name, a path or a loaded scenario.
        **options: `constant_gain=True` for `algorithm-1`, `algorithm-2` and `static-cbm`; `weeks=(8, 34)` for
            `scheduled`; `trigger` for `corrective`; `quick=True` for the `planner` that
            `advise` and `budget` use, which is not tuned to the end. With `turbines` or `crews`, and always for
            `crew-aware`, the policy is for `WindOMFarm-v0`.

    Returns:
        A policy with `predict(observation)`, as in Stable-Baselines3. On the paper's turbine it also has
        `decide(week, beliefs)`, and on a whole one `decide(week, seen, since, on_site)`.

    Examples:
        >>> make_policy("algorithm-1", "west-texas").decide(10, [[0, 0, 1]]).tolist()
        [1]
    """
    kinds = kinds_with(name)
    problem = problem_of(scenario, {key: options.pop(key) for key in size_keys() & options.keys()})
    for kind in kinds:
        if name not in problem.policies and kind.scenario_type is problem.scenario_type:
            problem = cast(Any, kind)(problem.scenario)
    return problem.policy(checked_policy(problem, name), **options)


def optimum_bounds(scenario: ScenarioLike = DEFAULT_SCENARIO) -> tuple[float, float]:
    """Bounds on the least expected cost of a life. They are proven, not sampled.

    Only on a farm with campaigns is the upper one sampled: it is the mean cost of `planner`, as `evaluate` gives it.

    Args:
        scenario: A built-in name, a path or a loaded scenario.

    Returns:
        The lower and the upper bound, which are equal where the optimum is exact.

    Examples:
        >>> low, high = optimum_bounds("west-texas-monitored")
    """
    problem = problem_of(scenario)
    return problem.floor(), problem.ceiling()


def _names(kinds: Iterable[type[Problem]]) -> str:
    return listed([kind.name for kind in kinds], "or")
