"""Building a policy by name."""

from typing import Any

from baselines.policies.registry import CREW_AWARE, POLICIES, single_policy
from baselines.scoring.farm import farm_policy
from wind_om_env.errors import one_of
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario


def make_policy(name: str, scenario: ScenarioLike = DEFAULT_SCENARIO, **options: Any) -> Any:
    """A built-in policy for a scenario, with `predict(observation)` and `decide(week, beliefs)`.

    The rules (`algorithm-1`, `algorithm-2`, `static-cbm`) take `constant_gain=True`; `scheduled` takes `weeks=(8, 34)`.
    With `turbines=` or `crews=`, and always for `crew-aware`, the policy is for `WindOMFarm-v0` and has only `predict`.
    """
    name, scenario = one_of("policy", name, (*POLICIES, CREW_AWARE)), load_scenario(scenario)
    farm = {key: options.pop(key) for key in ("turbines", "crews") if key in options}
    if name == CREW_AWARE and options:
        raise ValueError(f"{name}: unknown option {next(iter(options))!r}; choose from turbines, crews")
    policy = name if name == CREW_AWARE else single_policy(name, scenario, **options)
    return farm_policy(policy, scenario, FarmFormat(scenario, **farm)) if farm or name == CREW_AWARE else policy
