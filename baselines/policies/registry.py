"""The single-turbine policies by name."""

import inspect
from collections.abc import Callable
from typing import Any

from baselines.policies.base import Baseline
from baselines.policies.calendar import RunToFailure, Scheduled
from baselines.policies.network import shipped_agent
from baselines.policies.optimal import Lookahead, Optimal
from baselines.policies.rules import Algorithm1, Algorithm2, StaticCBM
from wind_om_env.errors import one_of, unknown
from wind_om_env.scenario.scenario import Scenario

POLICIES: dict[str, Callable[..., Baseline]] = {
    "dp-optimal": Optimal,
    "lookahead": Lookahead,
    "algorithm-1": Algorithm1,
    "algorithm-2": Algorithm2,
    "static-cbm": StaticCBM,
    "scheduled": Scheduled,
    "run-to-failure": RunToFailure,
    "ppo": shipped_agent,
}
RULES = ("algorithm-1", "algorithm-2", "static-cbm")
CREW_AWARE = "crew-aware"


def single_policy(name: str, scenario: Scenario, **options: Any) -> Baseline:
    if name == CREW_AWARE:
        raise ValueError(f"{CREW_AWARE} is a policy for a farm; use wind-om farm, or baselines.simulate")
    build = POLICIES[one_of("policy", name, POLICIES)]
    allowed = list(inspect.signature(build).parameters)[1:] if options else []
    for option in options:
        if option not in allowed:
            fault = unknown("option", option, allowed) if allowed else f"unknown option {option!r}; it takes none"
            raise ValueError(f"{name}: {fault}")
    return build(scenario, **options)
