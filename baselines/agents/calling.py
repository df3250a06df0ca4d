"""Calling a function or a `predict` method in whichever way its signature asks."""

import inspect
import sys
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np

from wind_om_env.arrays import Flags

#: What can be offered beside the observations, by the names that it goes by.
_OFFERS = {
    "state": "state",
    "episode_start": "episode_start",
    "episode_starts": "episode_start",
    "deterministic": "deterministic",
    "action_masks": "masks",
    "action_mask": "masks",
    "masks": "masks",
    "mask": "masks",
}
_STANDARD = ("state", "episode_start", "deterministic")


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        # A PyTorch module's own call takes anything, and passes it on to `forward`.
        return list(inspect.signature(getattr(function, "forward", function)).parameters.values())
    except (TypeError, ValueError):  # Compiled functions may have no signature.
        return []


class Call:
    def __init__(self, function: Callable[..., Any], deterministic: bool) -> None:
        self._function, self._deterministic = function, deterministic
        parameters = parameters_of(function)[1:]
        named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
        self._offers = {each.name: _OFFERS[each.name] for each in named if each.name in _OFFERS}
        if any(each.kind is each.VAR_KEYWORD for each in parameters_of(function)):
            self._offers |= {name: name for name in _STANDARD}
        others = [each for each in named if each.name not in _OFFERS]
        if required := [each.name for each in others if each.default is each.empty]:
            raise TypeError(
                f"the policy needs an argument {required[0]!r}; beside the observations it can be given only "
                "state, episode_start, deterministic and action_masks"
            )
        self._may_be_memory = [each.name for each in others if each.default is None]
        self._wants_tensors: bool | None = None
        self.takes_masks = "masks" in self._offers.values()
        self.can_sample = "deterministic" in self._offers

    def __call__(self, observations: Any, masks: Flags, state: Any, starting: bool) -> tuple[Any, Any]:
        """The answer, and the state to pass next time."""
        offered = {
            "state": state,
            "episode_start": np.full(len(masks), starting),
            "deterministic": self._deterministic,
            "masks": masks,
        }
        answer = self._answer(observations, {name: offered[offer] for name, offer in self._offers.items()})
        if not (isinstance(answer, tuple) and answer and _has_rows(answer[0])):
            return answer, None
        actions, *rest = answer
        if "state" in self._offers and len(rest) == 1:
            return actions, rest[0]
        if any(each is not None for each in rest):
            if "state" in self._offers:
                raise ValueError("a policy that takes a state must return a pair, (actions, state)")
            if self._may_be_memory:
                raise ValueError(
                    f"the policy returns more than actions, and takes {self._may_be_memory[0]!r}. If that is its "
                    "memory, name it state; if not, return the actions alone"
                )
        return actions, None

    def _answer(self, observations: Any, keywords: dict[str, Any]) -> Any:
        torch = sys.modules.get("torch")
        with torch.no_grad() if torch else nullcontext():
            if self._wants_tensors is not None or torch is None:
                return self._ask(observations, keywords)
            # Only trying tells whether a function wants arrays or tensors.
            self._wants_tensors = False
            try:
                return self._ask(observations, keywords)
            except (TypeError, AttributeError, RuntimeError) as with_arrays:
                self._wants_tensors = True
                try:
                    return self._ask(observations, keywords)
                except Exception:
                    self._wants_tensors = None
                    raise with_arrays from None

    def _ask(self, observations: Any, keywords: dict[str, Any]) -> Any:
        if self._wants_tensors:
            tensor = sys.modules["torch"].as_tensor
            observations = tensor(observations)
            keywords = {
                name: tensor(value) if self._offers[name] in ("masks", "episode_start") else value
                for name, value in keywords.items()
            }
        return self._function(observations, **keywords)


def _has_rows(first: Any) -> bool:
    """Tells the pair (actions, state) from a tuple of actions."""
    return isinstance(first, list | tuple) or getattr(first, "ndim", 0) > 0
