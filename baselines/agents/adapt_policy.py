"""From anything that is a policy to an `Agent`."""

import copy
import inspect
import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from gymnasium.vector.utils import create_empty_array

from baselines.agents import deciders, origin, stable_baselines
from baselines.agents.agent import Agent
from baselines.agents.calling import Call, function_of, parameters_of
from baselines.agents.deciders import HAS_MEMORY, Decider
from baselines.agents.saved import find_agent, load_agent
from baselines.agents.wrapping import Wrapping
from baselines.problem.interface import Problem
from baselines.problem.policy import BuiltIn
from baselines.problem.table import kinds_with, make_policy, policy_names, problem_of
from baselines.problem.turns import EpisodeBatch, Setup, Turn
from wind_om_env.errors import one_of
from wind_om_env.model.label import RAW
from wind_om_env.scenario.loading import ScenarioLike, load_scenario
from wind_om_env.scenario.scenario import BaseScenario

#: A built-in name, a saved agent's path, a function of a batch, an object with `decide` or `predict`, or a model.
PolicyLike: TypeAlias = Any
Wrap: TypeAlias = Callable[[Any], Any] | None


def as_agent(
    policy: PolicyLike,
    scenario: ScenarioLike | None = None,
    deterministic: bool = True,
    *,
    wrap: Wrap = None,
    observation: str | None = None,
    reward: str | None = None,
    size: Mapping[str, Any] | None = None,
    likely_views: Sequence[str] = (),
    assumed: ScenarioLike | None = None,
) -> Agent:
    """The scenario and the `size` of any farm default to the policy's own.

    A policy that does not say what it observes gets the first of the `likely_views` in which it can answer.
    """
    if isinstance(policy, Agent):
        return policy
    scenario = None if scenario is None else load_scenario(scenario)
    assumed = None if assumed is None else load_scenario(assumed)
    if assumed and not scenario and isinstance(policy, str) and is_built_in(policy):
        scenario = load_scenario(assumed.default)
    policy = _opened(policy, assumed or scenario, size or {})
    owner = getattr(policy.func, "__self__", None) if isinstance(policy, partial) else None
    found = origin.origin_of(
        owner if stable_baselines.is_model(owner) else policy,
        wrap or getattr(policy, "wrap", None),
        assumed or scenario,
    )
    problem = problem_of(scenario or found.scenario(policy), {**found.size, **(size or {})}, assumed)
    if assumed is None and isinstance(policy, BuiltIn):
        problem, policy = problem.suited_to(policy)
    reward = reward or found.reward or "savings"
    view = found.view_in(problem, policy) if observation is None else one_of("observation", observation, problem.views)
    if view is None and function_of(policy) and not isinstance(policy, BuiltIn):
        candidates = [Setup(each, reward) for each in likely_views]
        view = next((each.view for each in candidates if _can_answer(policy, found, problem, each)), None)
    setup = Setup(view or next(iter(problem.views)), reward)
    if not (assumed or problem.assumed) and setup.view != RAW and found.has_other_wear(policy, problem.scenario):
        warnings.warn(
            f"the policy was made for other wear than {problem.scenario.name}'s, and is shown the true beliefs, which "
            "flatters it. Pass assumed= (or --assumed) with the scenario that it was made for, or else with this one",
            stacklevel=3,
        )
    if member := problem.views[setup.view].member:
        return _spread(_agent(policy, found, member, setup, deterministic), policy, problem)
    return _agent(policy, found, problem, setup, deterministic)


def is_built_in(policy: PolicyLike) -> bool:
    return isinstance(policy, BuiltIn) or (isinstance(policy, str) and policy in policy_names())


def _opened(policy: PolicyLike, scenario: ScenarioLike | None, size: Mapping[str, Any]) -> Any:
    """The object that a name, a path, a bound `predict` or a bare `decide` stands for."""
    if isinstance(policy, str) and (is_built_in(policy) or not _is_path(policy)):
        first = kinds_with(policy)[0]
        return make_policy(policy, scenario or first.scenario_type.default, **(size if first.size_keys else {}))
    if isinstance(policy, str | os.PathLike):
        return load_agent(policy, scenario)
    if inspect.ismethod(policy) and getattr(policy.__self__, "predict", None) == policy:
        return policy.__self__
    if isinstance(policy, type) or not (callable(getattr(policy, "decide", None)) or function_of(policy)):
        raise TypeError(
            "a policy is a name, a function of a batch of observations, or an object with decide(week, beliefs) or "
            f"predict(observations), not {policy!r:.60}"
        )
    is_decide = function_of(policy) is policy and [each.name for each in parameters_of(policy)][:1] == ["week"]
    return SimpleNamespace(decide=policy, wrap=getattr(policy, "wrap", None)) if is_decide else policy


def _is_path(name: str) -> bool:
    return bool(find_agent(Path(name)) or Path(name).suffix or len(Path(name).parts) > 1)


def _agent(policy: Any, found: origin.Origin, problem: Problem, setup: Setup, deterministic: bool) -> Agent:
    wrapping = found.wrapping_in(problem, setup, policy)
    view = problem.views[setup.view]
    changed = policy.changed_methods() if isinstance(policy, BuiltIn) else None
    shown = problem.believed.scenario
    is_own = changed == [] and policy.scenario.fingerprint == shown.fingerprint and setup.view != RAW
    if changed is not None:
        _require_same_scales(policy.scenario, shown)
        deterministic = not policy.acts_at_random and (deterministic or type(policy).chances is BuiltIn.chances)
    function = function_of(policy)
    if is_own:
        decider = deciders.of_built_in(policy, len(problem.scenario.actions), deterministic)
    elif function is None or changed == ["decide"] or (not deterministic and hasattr(policy, "probabilities")):
        if setup.view == RAW:
            raise ValueError('a policy that is asked about beliefs needs observation="belief"')
        decider = deciders.of_decide(policy, problem, deterministic)
    else:
        actions = wrapping.sample.actions if wrapping.sample else view.actions
        decider = deciders.of_predict(policy, Call(function, deterministic), actions, deterministic)
        if changed is None and deterministic and not wrapping.names and callable(getattr(policy, "decide", None)):
            decider = decider._replace(chances=deciders.of_decide(policy, problem, True).chances, reads_situations=True)
    is_recurrent = stable_baselines.is_model(policy) and stable_baselines.is_recurrent(policy)
    inexact = "the agent sees raw observations" if setup.view == RAW else HAS_MEMORY if is_recurrent else None
    through = f"through {', '.join(wrapping.names)}" if wrapping.names else "with no wrappers"
    rewarded = f", with the {setup.reward} reward" if wrapping.wrap else ""
    whose = f" of {shown.name}" if problem.assumed else ""
    played_on = f"{view.description}{whose}, {through}{rewarded}"
    return Agent(
        problem, setup, decider, wrapping, played_on, inexact, policy if is_own and not wrapping.names else None
    )


def _require_same_scales(made_for: BaseScenario, shown: BaseScenario) -> None:
    theirs = shown.observation_scales()
    for name, scale in made_for.observation_scales().items():
        if not math.isclose(theirs.get(name, scale), scale):
            raise ValueError(
                f"the policy would misread its observations: it was made for {name} of {scale:g}, and {shown.name} "
                f"has {theirs[name]:g}"
            )


def _spread(agent: Agent, policy: Any, problem: Problem) -> Agent:
    """The members that decide change from round to round, so the agent can be allowed noise but no memory."""
    function = function_of(policy)
    may_remember = function is not None and Call(function, True).may_remember and not agent.decider.is_steady
    is_in_doubt = may_remember or agent.wrapping.names or agent.inexact
    spread = problem.views[agent.setup.view].spread
    assert spread
    decider = Decider(spread(agent.choices, agent.decider.is_steady), agent.decider.chances)
    played_on = f"{agent.played_on}, for each turbine in turn"
    return Agent(
        problem,
        agent.setup._replace(view=problem.native),
        decider,
        Wrapping(),
        played_on,
        member=agent if is_in_doubt else None,
    )


def _can_answer(policy: Any, found: origin.Origin, problem: Problem, setup: Setup) -> bool:
    if found.wrapping.wrap is not None:
        return True
    space, actions, *_ = problem.views[setup.view]
    seen = create_empty_array(space, 3)
    turn = Turn(seen, np.ones((3, *(actions.shape or ()), len(problem.scenario.actions)), bool), tuple)
    with suppress(Exception):  # So that the trial leaves no mark on an agent that keeps its memory in itself.
        policy = copy.deepcopy(policy)
    try:
        agent = _agent(policy, replace(found, space=None), problem, setup, True)
        agent.decider.player(EpisodeBatch(0, 3, setup))(turn)
    except Exception:  # The policy is the user's own code.
        return False
    return True
