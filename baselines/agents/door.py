"""From anything that is a policy to an `Agent` or a `FarmAgent`."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from gymnasium import spaces

from baselines.agents import farm, stable_baselines, turbine
from baselines.agents.agent import Agent, FarmAgent
from baselines.agents.calling import Call, parameters_of
from baselines.agents.lens import Lens
from baselines.agents.origin import Origin, origin_of, own_scenario
from baselines.agents.predicting import Predictor, function_of
from baselines.agents.saved import find_agent, load_agent
from baselines.policies.base import Baseline
from baselines.policies.farm import FarmPolicy
from baselines.policies.registry import FARM_POLICIES, POLICIES, make_policy
from wind_om_env.errors import one_of
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.label import BELIEF, FARM, FARM_TURBINE, RAW
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.scenario.loading import ScenarioLike, load_scenario
from wind_om_env.scenario.scenario import Scenario

#: A built-in name, a saved agent's path, a function of a batch, an object with `decide` or `predict`, or a model.
PolicyLike: TypeAlias = Any


def as_agent(policy: PolicyLike, scenario: ScenarioLike | None = None, deterministic: bool = True) -> Agent:
    """An agent for one turbine. The scenario defaults to the policy's own, or else to `west-texas`."""
    agent = as_any_agent(policy, scenario, deterministic)
    if isinstance(agent, FarmAgent):
        raise ValueError(
            "the policy is for a farm, which has other spaces and no exact score; "
            "use baselines.simulate(policy), or wind-om farm"
        )
    return agent


def as_any_agent(
    policy: PolicyLike,
    scenario: ScenarioLike | None = None,
    deterministic: bool = True,
    observation: str | None = None,
    size: Mapping[str, Any] | None = None,
) -> Agent | FarmAgent:
    """An agent for a farm if `size` has `turbines` or `crews`, or if the policy is for one; else for one turbine."""
    if isinstance(policy, Agent | FarmAgent):
        return policy
    chosen = None if scenario is None else load_scenario(scenario)
    policy = _opened(policy, chosen, size or {})
    found = _Examined.of(policy, deterministic)
    scenario = chosen or own_scenario(policy, found.origin)

    own_size = {"turbines": policy.turbines, "crews": policy.crews} if isinstance(policy, FarmPolicy) else {}
    size = {**(found.origin.farm or {}), **own_size, **(size or {})}
    layout = FarmFormat(scenario, **size) if size else None
    sees = _observed(policy, found.origin, scenario, layout, observation)
    if layout is None:
        return turbine.agent_for(policy, found.predictor, scenario, sees, deterministic)
    if not deterministic or observation not in (None, BELIEF):
        raise ValueError("a farm is simulated with deterministic policies that observe beliefs")
    if sees in (BELIEF, RAW):
        return farm.each_turbine(turbine.agent_for(policy, found.predictor, scenario, sees, True), layout)
    if found.predictor is None:
        raise TypeError("a policy that observes a farm needs predict(observations)")
    return (farm.whole_farm if sees == FARM else farm.shared_agent)(found.predictor, scenario, layout)


def is_built_in(policy: PolicyLike) -> bool:
    return isinstance(policy, Baseline | FarmPolicy) or (
        isinstance(policy, str) and policy in (*POLICIES, *FARM_POLICIES)
    )


def _opened(policy: PolicyLike, scenario: Scenario | None, size: Mapping[str, Any]) -> Any:
    """The object that a name, a path, a bound `predict` or a bare `decide` stands for."""
    if isinstance(policy, str) and (is_built_in(policy) or not _is_path(policy)):
        return make_policy(policy, scenario or load_scenario(), **(size if policy in FARM_POLICIES else {}))
    if isinstance(policy, str | os.PathLike):
        return load_agent(policy, scenario)
    if inspect.ismethod(policy) and getattr(policy.__self__, "predict", None) == policy:
        return policy.__self__
    if isinstance(policy, type) or not (callable(getattr(policy, "decide", None)) or function_of(policy)):
        raise TypeError(
            "a policy is a name, a function of a batch of observations, or an object with decide(week, beliefs) or "
            f"predict(observations), not {policy!r:.60}"
        )
    is_function = function_of(policy) is policy
    is_decide = is_function and [each.name for each in parameters_of(policy)][:1] == ["week"]
    return SimpleNamespace(decide=policy) if is_decide else policy


def _is_path(name: str) -> bool:
    return bool(find_agent(Path(name)) or Path(name).suffix or len(Path(name).parts) > 1)


@dataclass(frozen=True)
class _Examined:
    origin: Origin
    predictor: Predictor | None

    @classmethod
    def of(cls, policy: Any, deterministic: bool) -> "_Examined":
        function = function_of(policy)
        call = None if function is None else Call(function, deterministic)
        space: Any
        if call and stable_baselines.is_model(policy):
            space, lens = stable_baselines.space_and_lens(policy, call.takes_masks)
        else:
            space, lens = getattr(policy, "observation_space", None), Lens()
        return cls(origin_of(policy, space, lens), Predictor(policy, call, lens, deterministic) if call else None)


def _observed(policy: Any, origin: Origin, scenario: Scenario, layout: FarmFormat | None, asked: str | None) -> str:
    """What the policy is to be shown. One whose spaces do not fit that is refused."""
    single, is_model = ObservationFormat(scenario), stable_baselines.is_model(policy)
    natives: dict[str, Callable[[], spaces.Box]] = {BELIEF: single.space, RAW: lambda: single.space(raw=True)}
    if layout is not None:
        natives |= {FARM: layout.space, FARM_TURBINE: layout.agent_space}
    shape = getattr(origin.space, "shape", None)

    sees = origin.observation
    if asked is not None and layout is None:
        sees = one_of("observation", asked, (BELIEF, RAW))
    elif sees is None:
        fitting = [kind for kind, native in natives.items() if shape == native().shape]
        is_raw = is_model and stable_baselines.saw_no_belief(policy, single.conditions)
        sees = RAW if is_raw and RAW in fitting else next(iter(fitting), BELIEF)
    if origin.space is None:
        return sees

    native, actions = natives[sees](), getattr(policy, "action_space", None)
    counts = getattr(actions, "nvec", getattr(actions, "n", None))
    needed = single.conditions + 1 if origin.lens.actions is None else len(origin.lens.actions)
    if shape != native.shape or (actions is not None and not np.all(counts == needed)):
        raise ValueError(
            f"the agent was trained on other spaces: observations of shape {shape} and actions {actions}, where "
            f"{scenario.name} has {native.shape} and {needed} actions. If it was trained behind wrappers, such as a "
            "frame stack, load it with that environment; if on a farm, give its turbines and crews"
        )
    if is_model:
        clock = layout.rows_size if layout and sees == FARM else single.conditions
        # The count of free crews has another bound on a farm with other crews.
        expected = origin.space if sees == FARM and origin.label else native
        stable_baselines.require_nothing_missing(policy, origin.space, origin.lens, expected, single.conditions, clock)
    return sees
