"""What an agent was trained on, as far as it says or shows."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np

from baselines.agents import stable_baselines
from baselines.agents.calling import objects_in
from baselines.agents.card import trained_scenario
from baselines.agents.model_wrappers import wrappers_of
from baselines.agents.traces import traces_of
from baselines.agents.wrapping import Wrapping
from baselines.problem.interface import Problem
from baselines.problem.turns import Setup
from wind_om_env.errors import ScenarioError
from wind_om_env.model.label import LABEL, RAW
from wind_om_env.scenario.formats import format_of
from wind_om_env.scenario.portable import from_portable
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.settings import Common
from wind_om_env.scenario.validation import validated

_GIVE_THE_WRAPPERS = (
    "Pass wrap=, a function that puts a bare environment in those wrappers, or load it with the environment that it "
    "was trained in: PPO.load(path, env=env)"
)
_WAS_WRAPPED = f"the model was trained behind a wrapper that changes its observations. {_GIVE_THE_WRAPPERS}"
_GIVE_THE_STATISTICS = (
    "Save them beside it, with env.save('vecnormalize.pkl'), and open it with baselines.learning.load_agent; or load "
    "it with env=VecNormalize.load(...)"
)
#: Statistics go on moving after a model's last observation, so they undo it only so nearly.
_ROUNDING = 1e-4
_NEAR_ENOUGH = 0.05


@dataclass(frozen=True)
class Origin:
    wrapping: Wrapping
    #: The observation space under any wrappers that it holds.
    space: Any
    label: Mapping[str, Any]
    card: dict[str, Any] | None
    view: str | None
    size: Mapping[str, Any]
    reward: str | None
    #: Whether the user has said what its wrappers are.
    is_told: bool

    def scenario(self, policy: Any) -> Any:
        """The one that the policy was made for, or else the default one."""
        if hasattr(own := getattr(policy, "scenario", None), "fingerprint"):
            return own
        return from_portable(self.label["scenario"]) if self.label else trained_scenario(self.card)

    def has_other_wear(self, policy: Any, scenario: BaseScenario) -> bool:
        """Whether it is known to have been made for that."""
        stored = (self.card or self.label).get("scenario")
        own = getattr(policy, "scenario", None)
        if scenario.is_composite or (stored and format_of(stored["keys"]).is_composite):
            return False
        if stored and stored.get("fingerprint") != scenario.fingerprint:
            with suppress(ScenarioError):
                return _wears_differ(validated(format_of(stored["keys"]).settings_type, stored["keys"]), scenario)
        return not stored and isinstance(own, BaseScenario) and _wears_differ(own.settings, scenario)

    def view_in(self, problem: Problem, policy: Any) -> str | None:
        if self.view is not None or self.space is None or self.is_told:
            return self.view if self.view in problem.views else None
        fitting = [name for name, view in problem.views.items() if view.space.shape == self.space.shape]
        last = stable_baselines.last_observations(policy)  # This tells of models from before spaces had labels.
        seen = last.after if last.before is None else last.before
        shown = [name for name in fitting if seen is not None and problem.could_show(name, seen, _ROUNDING)]
        return next(iter(shown or fitting), None)

    def wrapping_in(self, problem: Problem, setup: Setup, policy: Any) -> Wrapping:
        """A policy whose spaces do not fit is refused, and so is a model that shows signs of a missing wrapper."""
        wrapping = self.wrapping.built(problem, setup)
        view = problem.views[setup.view]
        sample = wrapping.sample
        if sample and self.is_told and not isinstance(sample.env, gym.Env):  # Then `wrap` has given all the layers.
            wrapping = replace(wrapping, names=wrapping.names[: -len(self.wrapping.names) or None], stages=())
        if self.space is None:
            return wrapping
        shown = sample.space if sample and self.is_told else view.space
        answers = sample.actions if sample else view.actions
        own = getattr(policy, "action_space", None)
        is_stacked = self.is_told and bool(wrapping.stages)
        if (self.space.shape != shown.shape and not is_stacked) or (own is not None and own != answers):
            raise ValueError(
                f"the agent was trained on other spaces: observations of shape {self.space.shape} and actions {own}, "
                f"where {problem.scenario.name} has {shown.shape} and {answers}. If it was trained on a farm, give its "
                f"turbines and crews. Was it trained behind wrappers, such as a frame stack? {_GIVE_THE_WRAPPERS}"
            )
        is_model = stable_baselines.is_model(policy)
        return self._with_statistics(wrapping, problem, setup, policy) if is_model else wrapping

    def _with_statistics(self, wrapping: Wrapping, problem: Problem, setup: Setup, model: Any) -> Wrapping:
        last = stable_baselines.last_observations(model)
        space = problem.views[setup.view].space
        is_bare = wrapping.sample is None
        wrapped = wrapping.sample and wrapping.sample.space

        def is_plain(seen: Any, tolerance: float = _ROUNDING) -> bool:
            if is_bare:
                return seen.shape[1:] == space.shape and problem.could_show(setup.view, seen, tolerance)
            box = wrapped if isinstance(wrapped, gym.spaces.Box) else None
            return box is None or bool(((seen >= box.low - tolerance) & (seen <= box.high + tolerance)).all())

        if is_bare and not (wrapping.stages or self.label or self.space == space):
            raise ValueError(_WAS_WRAPPED)
        if "VecNormalize" in wrapping.names or "Traces" in wrapping.names:
            if last.after is None and last.before is not None and stable_baselines.has_fresh_statistics(model):
                raise ValueError(f"the model's VecNormalize is new, and has no statistics. {_GIVE_THE_STATISTICS}")
            return wrapping
        if last.after is None and last.before is not None and not (self.is_told and last.is_off_policy):
            doubt = "If it was not, or only its rewards were, load it with no env, or with force_reset=False."
            raise ValueError(
                "the model may have been trained on normalised observations, and their statistics are missing. "
                f"{_GIVE_THE_STATISTICS}. {doubt}"
            )
        if last.after is None or wrapping.stages or is_plain(last.after):
            return wrapping
        if is_bare and (last.before is None or not is_plain(last.before)):
            raise ValueError(_WAS_WRAPPED)
        if last.before is None or not is_plain(last.before):  # Its wrappers only understate their bounds.
            return wrapping
        for saved in stable_baselines.saved_statistics(model):
            undone = saved.unnormalize_obs(last.after)[(np.abs(last.after) < saved.clip_obs).all(axis=1)]
            pairs = np.allclose(saved.normalize_obs(last.before), last.after, atol=2 * _NEAR_ENOUGH)
            # An on-policy algorithm keeps only its first observation from before.
            if pairs or (len(undone) and is_plain(undone, _NEAR_ENOUGH)):
                stage = stable_baselines.normalising(saved)
                return replace(wrapping, names=(*wrapping.names, "the saved VecNormalize"), stages=(stage,))
        fault = "those beside it are not its own" if stable_baselines.saved_statistics(model) else "they are missing"
        raise ValueError(f"the model needs the statistics of a VecNormalize, and {fault}. {_GIVE_THE_STATISTICS}")


def origin_of(policy: Any, wrap: Callable[[Any], Any] | None, scenario: BaseScenario | None) -> Origin:
    wrapping = Wrapping()
    space = getattr(policy, "observation_space", None)
    reward = None
    learned, card = (each if isinstance(each := getattr(owner, LABEL, None), dict) else {} for owner in (space, policy))
    if sizes := learned.get("traces"):
        wrapping = Wrapping(("Traces",), stages=(partial(traces_of, sizes),))
        space = _without_traces(space, sizes)
    elif stable_baselines.is_model(policy) and getattr(policy, "env", None) is not None:
        wrapping, space, reward = wrappers_of(policy, wrap is None, scenario)
    elif wrap is None and not stable_baselines.is_model(policy):
        _refuse_hidden_wrappers(policy)
    if wrap is not None:
        wrapping = replace(wrapping, wrap=lambda bares: wrap(bares[0]))
    label = getattr(space, LABEL, None) or learned
    settings = card.get("settings", {})
    size = label.get("farm") or settings.get("farm") or {}
    # A model that was loaded with another kind of environment still knows what it learned from.
    view = (learned or label).get("observation") or (None if size else settings.get("observation"))
    return Origin(wrapping, space, label, card or None, RAW if sizes else view, size, reward, wrap is not None)


def _refuse_hidden_wrappers(policy: Any) -> None:
    """Nothing tells whether a function that calls a model applies that model's wrappers itself."""
    for model in objects_in(policy, stable_baselines.is_model):
        wrapping = wrappers_of(model, wraps_lanes=True).wrapping if getattr(model, "env", None) else Wrapping()
        names = [name for name in wrapping.names if name != "VecNormalize" or model.get_vec_normalize_env().norm_obs]
        if names or wrapping.wrap or stable_baselines.was_shown_other_numbers(model):
            raise ValueError(
                "the policy calls a model that was trained behind wrappers, which cannot be applied through it. Give "
                "the model itself, or pass wrap=, a function that puts a bare environment in those wrappers. If the "
                "policy applies them itself, pass wrap=lambda env: env"
            )


def _without_traces(space: Any, sizes: Any) -> gym.spaces.Box:
    return gym.spaces.Box(*(end[: -traces_of(sizes).size] for end in (space.low, space.high)))


def _wears_differ(settings: Common, scenario: BaseScenario) -> bool:
    pairs = zip(settings.wear(), scenario.settings.wear(), strict=False)
    return any(np.shape(own) == np.shape(true) and not np.allclose(own, true, 1e-6, 1e-12) for own, true in pairs)
