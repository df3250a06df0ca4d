"""The built-in policies by name."""

import inspect
from collections.abc import Callable
from typing import Any

from baselines.agents.network import shipped_agent
from baselines.kinds.farm.crew_aware import CrewAware
from baselines.kinds.farm.policies import EachTurbine, FarmPolicy
from baselines.kinds.gearbox.policies.calendar import RunToFailure, Scheduled
from baselines.kinds.gearbox.policies.optimal import lookahead, no_inspection, optimal
from baselines.kinds.gearbox.policies.rules import Algorithm1, Algorithm2, StaticCBM
from baselines.kinds.whole.policies import Threshold, WholeOptimal, WholePolicy, WholeRandom, WholeRunToFailure
from baselines.policies.chance import Random
from baselines.problem.policy import Baseline
from wind_om_env.errors import one_of, unknown
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario, scenario_for
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.whole import WholeScenario

POLICIES: dict[str, Callable[..., Baseline]] = {
    "dp-optimal": optimal,
    "lookahead": lookahead,
    "algorithm-1": Algorithm1,
    "algorithm-2": Algorithm2,
    "static-cbm": StaticCBM,
    "scheduled": Scheduled,
    "run-to-failure": RunToFailure,
    "ppo": shipped_agent,
    "no-inspection": no_inspection,
    "random": Random,
}
RULES = ("algorithm-1", "algorithm-2", "static-cbm")
CREW_AWARE = "crew-aware"
FARM_POLICIES: dict[str, Callable[[Scenario, FarmFormat], FarmPolicy]] = {CREW_AWARE: CrewAware}
THRESHOLD = "threshold"
WHOLE_POLICIES: dict[str, Callable[..., WholePolicy]] = {
    "dp-optimal": WholeOptimal,
    THRESHOLD: Threshold,
    "run-to-failure": WholeRunToFailure,
    "ppo": shipped_agent,
    "random": WholeRandom,
}
#: What each is for, where it does not apply.
NAMES = dict.fromkeys(POLICIES, "one component, as in the paper") | {CREW_AWARE: "a farm", THRESHOLD: "a whole turbine"}


def make_policy(name: str, scenario: ScenarioLike = DEFAULT_SCENARIO, **options: Any) -> Any:
    """A built-in policy for a scenario, with `predict(observation)` and `decide(week, beliefs)`.

    On a whole turbine it has `decide(week, seen, since, on_site)`.
    The rules (`algorithm-1`, `algorithm-2`, `static-cbm`) take `constant_gain=True`; `scheduled` takes `weeks=(8, 34)`.
    With `turbines=` or `crews=`, and always for `crew-aware`, the policy is for `WindOMFarm-v0` and has only `predict`.
    """
    name, loaded = one_of("policy", name, NAMES), load_scenario(scenario)
    size = {key: options.pop(key) for key in ("turbines", "crews") if key in options}
    if size or name in FARM_POLICIES:
        scenario_for(Scenario, scenario, "a farm")
    if name not in FARM_POLICIES:
        policy = single_policy(name, loaded, **options)
        return EachTurbine(policy, FarmFormat(loaded, **size)) if size else policy
    if options:
        raise ValueError(f"{name}: unknown option {next(iter(options))!r}; choose from turbines, crews")
    return FARM_POLICIES[name](loaded, FarmFormat(loaded, **size))


def single_policy(name: str, scenario: Scenario | WholeScenario, **options: Any) -> Any:
    if name in FARM_POLICIES:
        raise ValueError(f"{name} is a policy for a farm; use wind-om farm, or baselines.simulate")
    own: dict[str, Any] = WHOLE_POLICIES if isinstance(scenario, WholeScenario) else POLICIES
    if name in NAMES and name not in own:
        raise ValueError(f"{name} is for {NAMES[name]}; for {scenario.name} choose from {', '.join(own)}")
    build = own[one_of("policy", name, own)]
    allowed = list(inspect.signature(build).parameters)[1:] if options else []
    for option in options:
        if option not in allowed:
            fault = unknown("option", option, allowed) if allowed else f"unknown option {option!r}; it takes none"
            raise ValueError(f"{name}: {fault}")
    return build(scenario, **options)
