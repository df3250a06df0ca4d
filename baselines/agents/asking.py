"""Asking any kind of policy for its actions, and checking the answers."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.policies.base import Baseline
from baselines.policies.registry import single_policy
from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.belief import action_masks
from wind_om_env.model.observation import ObservationFormat, Situations
from wind_om_env.scenario.scenario import Scenario

HAS_MEMORY = (
    "an agent with memory, or one that sees raw observations, has no exact score: its action is not a function of "
    "the week and the belief. Use baselines.simulate(agent, scenario)"
)


class Asker:
    """A policy, set to work on a scenario. It may have `decide` or `predict`, or be the name of a built-in one."""

    def __init__(self, policy: Any, scenario: Scenario) -> None:
        self.policy = policy = single_policy(policy, scenario) if isinstance(policy, str) else policy
        self._format = ObservationFormat(scenario)
        self.decides, self.predicts = (callable(getattr(policy, name, None)) for name in ("decide", "predict"))
        if hasattr(policy, "turbines") and hasattr(policy, "crews"):
            raise ValueError("a farm has no exact score; use baselines.simulate(policy)")
        if isinstance(policy, type) or not (self.decides or self.predicts):
            raise TypeError(
                f"a policy is a name, or an object with decide(week, beliefs) or predict(obs), not {policy!r:.60}"
            )
        # A built-in policy on its own scenario needs neither its questions nor its answers checked.
        self._trusted = isinstance(policy, Baseline) and _is_unchanged(policy) and policy.scenario == scenario
        if isinstance(policy, Baseline) and scenario.forecast_weeks and policy.scenario != scenario:
            self.decides = False  # Its `decide` would read the forecast of the scenario that it was built for.
        self._arguments = _arguments_of(policy.predict) if self.predicts else set()
        self._require_matching_spaces(scenario)

    @property
    def observation(self) -> str:
        """The observation that the policy was trained on, as far as it says."""
        saved = getattr(self.policy, "wind_om", None)
        if isinstance(saved, dict):
            return saved["settings"]["observation"]
        env = self.policy.get_env() if hasattr(self.policy, "get_env") else None
        if env is not None and env.has_attr("observation_mode"):
            return env.get_attr("observation_mode", 0)[0]
        return "belief"

    def actions(self, week: int, beliefs: Floats) -> Ints:
        if self._trusted:
            return self.policy.act(self._format.situations(week, beliefs))
        if self.decides:
            return self._checked(self.policy.decide(week, beliefs.copy()), len(beliefs), "decide")
        actions, state = self.predict(self._observations(week, beliefs), action_masks(beliefs))
        if state is not None:
            raise ValueError(HAS_MEMORY)
        return actions

    def actions_in(self, situations: Situations) -> Ints:
        """The actions in situations of any weeks and forecasts."""
        if self._trusted:
            return self.policy.act(situations)
        if self.predicts:
            return self.predict(self._format.encode(situations), action_masks(situations.beliefs))[0]
        return by_week(situations.weeks, situations.beliefs, self.actions)

    def probabilities(self, week: int, beliefs: Floats) -> Floats:
        if self.is_certain:
            return np.eye(self._format.conditions + 1)[self.actions(week, beliefs)]
        if hasattr(self.policy, "probabilities"):
            chances = np.array(self.policy.probabilities(week, beliefs.copy()), dtype=np.float64, order="C")
        elif self.is_network:
            chances = self.network_probabilities(self._observations(week, beliefs), action_masks(beliefs))
        else:
            raise ValueError("deterministic=False needs a policy with probabilities(week, beliefs)")
        shape = (len(beliefs), self._format.conditions + 1)
        if chances.shape != shape or not (chances.min() >= 0 and np.abs(chances.sum(axis=1) - 1).max() < 1e-4):
            raise ValueError(f"probabilities must return an array of shape {shape} whose rows are distributions")
        return chances / chances.sum(axis=1, keepdims=True)

    @property
    def is_network(self) -> bool:
        """Whether it is a Stable-Baselines3 model, or the policy of one."""
        return hasattr(getattr(self.policy, "policy", self.policy), "obs_to_tensor")

    @property
    def is_certain(self) -> bool:
        """Whether it is a built-in policy that never acts at random."""
        return isinstance(self.policy, Baseline) and type(self.policy).probabilities is Baseline.probabilities

    @property
    def has_exact_score(self) -> bool:
        return not self.is_recurrent and self.observation == "belief"

    @property
    def is_recurrent(self) -> bool:
        return hasattr(getattr(self.policy, "policy", self.policy), "lstm_actor")

    def network_probabilities(self, observations: Observations, masks: Flags) -> Floats:
        from baselines.agents.distribution import action_probabilities

        return action_probabilities(self.policy, observations, masks if "action_masks" in self._arguments else None)

    def predict(
        self,
        observations: Observations,
        masks: Flags,
        state: Any = None,
        episode_start: bool = True,
        deterministic: bool = True,
    ) -> tuple[Ints, Any]:
        offered = {
            "state": state,
            "episode_start": np.full(len(observations), episode_start),
            "deterministic": deterministic,
            "action_masks": masks,
        }
        answer = self.policy.predict(observations, **{key: offered[key] for key in offered.keys() & self._arguments})
        if not (isinstance(answer, tuple) and len(answer) == 2):
            raise ValueError("the policy's predict must return a pair, (actions, state), as in Stable-Baselines3")
        return self._checked(answer[0], len(observations), "predict"), answer[1]

    def _observations(self, week: int, beliefs: Floats) -> Observations:
        return self._format.encode(self._format.situations(week, beliefs))

    def _checked(self, actions: Any, count: int, method: str) -> Ints:
        try:
            return checked_actions(actions, (count,), self._format.conditions)
        except ValueError as error:
            raise ValueError(f"the policy's {method} was asked about a batch of {count}: {error}") from None

    def _require_matching_spaces(self, scenario: Scenario) -> None:
        if not (hasattr(self.policy, "observation_space") and hasattr(self.policy, "action_space")):
            return
        shape, actions = self.policy.observation_space.shape, self.policy.action_space
        needed = (self._format.size,), self._format.conditions + 1
        if (getattr(self.policy, "wind_om", None) or {}).get("settings", {}).get("farm"):
            raise ValueError("the agent was trained on other spaces, those of a farm; use wind-om farm --agent")
        if (shape, getattr(actions, "n", None)) != needed:
            raise ValueError(
                f"the agent was trained on other spaces: observations of shape {shape} and actions {actions}, "
                f"where {scenario.name} has {needed[0]} and Discrete({needed[1]})"
            )


def by_week(weeks: Ints, beliefs: Floats, decide: Callable[[int, Floats], Ints]) -> Ints:
    """Put the beliefs of each week to `decide` together."""
    actions, order = np.empty(len(weeks), np.int64), np.argsort(weeks, kind="stable")
    distinct, firsts = np.unique(weeks[order], return_index=True)
    for week, rows in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
        actions[rows] = decide(week, beliefs[rows])
    return actions


def masks_for(policy: Any, masks: np.ndarray) -> dict[str, Any]:
    """The keyword that gives masks to a policy's `predict`, if it takes them."""
    return {"action_masks": masks} if "action_masks" in _arguments_of(policy.predict) else {}


def _is_unchanged(policy: Baseline) -> bool:
    return all(
        getattr(getattr(policy, name), "__func__", None) is vars(Baseline)[name] for name in ("decide", "predict")
    )


def _arguments_of(predict: Any) -> set[str]:
    parameters = inspect.signature(predict).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return set(parameters) | ({"state", "episode_start", "deterministic"} if takes_any else set())
