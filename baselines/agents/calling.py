"""Calling a function or a `predict` method in whichever way its signature asks."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from types import MethodType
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
_STANDARD = ("state", "episode_start", "deterministic", "action_masks")


def function_of(policy: Any) -> Callable[..., Any] | None:
    if callable(predict := getattr(policy, "predict", None)):
        return predict
    return policy if callable(policy) and not hasattr(policy, "decide") else None


def parameters_of(function: Any) -> list[inspect.Parameter]:
    try:
        # A PyTorch module's own call takes anything, and passes it on to `forward`.
        return list(inspect.signature(getattr(function, "forward", function)).parameters.values())
    except (TypeError, ValueError):  # Compiled functions may have no signature.
        return []


class Call:
    def __init__(self, function: Callable[..., Any], deterministic: bool) -> None:
        self._function = function
        self._deterministic = deterministic
        parameters = parameters_of(function)[1:]
        named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
        self._offers = {each.name: _OFFERS[each.name] for each in named if each.name in _OFFERS}
        if any(each.kind is each.VAR_KEYWORD for each in parameters_of(function)):
            has_masks = "masks" in self._offers.values()
            self._offers |= {name: _OFFERS[name] for name in _STANDARD if not (has_masks and name == "action_masks")}
        for name in function.keywords if isinstance(function, partial) else ():  # What the caller bound stays.
            self._offers.pop(name, None)
        self._may_refuse_masks = "action_masks" not in [each.name for each in named]
        others = [each for each in named if each.name not in _OFFERS]
        if required := [each.name for each in others if each.default is each.empty]:
            raise TypeError(
                f"the policy needs an argument {required[0]!r}; beside the observations it can be given only "
                "state, episode_start, deterministic and action_masks"
            )
        self._may_be_memory = [each.name for each in others if each.default is None]
        self._wants_tensors: bool | None = None
        self.takes_masks = "masks" in self._offers.values()
        self.may_sample = "deterministic" in self._offers
        self.may_remember = bool({"state", "episode_start"} & set(self._offers.values()))
        self._modules = _modules_of(function)

    def __call__(self, observations: Any, masks: Flags, state: Any, starting: bool) -> tuple[Any, Any]:
        """The answer, and the state to pass next time."""
        offered = {
            "state": state,
            "episode_start": np.full(len(masks), starting),
            "deterministic": self._deterministic,
            "masks": masks,
        }
        try:
            answer = self._answer(observations, {name: offered[offer] for name, offer in self._offers.items()})
        except TypeError as error:  # It may pass all its keywords on to something that takes no masks.
            if not (self._may_refuse_masks and "action_masks" in str(error) and "action_masks" in self._offers):
                raise
            del self._offers["action_masks"]
            return self(observations, masks, state, starting)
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
        with torch_at_play(), _evaluating(self._modules):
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
            is_dict = isinstance(observations, dict)
            observations = (
                {key: tensor(each) for key, each in observations.items()} if is_dict else tensor(observations)
            )
            keywords = {
                name: tensor(value) if self._offers[name] in ("masks", "episode_start") else value
                for name, value in keywords.items()
            }
        return self._function(observations, **keywords)


def _has_rows(first: Any) -> bool:
    """Tells the pair (actions, state) from a tuple of actions."""
    return isinstance(first, list | tuple) or getattr(first, "ndim", 0) > 0


def _modules_of(function: Any) -> list[Any]:
    torch = sys.modules.get("torch")
    held = objects_in(function, lambda thing: isinstance(thing, torch.nn.Module)) if torch else []
    return [module for each in held for module in each.modules()]


def objects_in(thing: Any, is_wanted: Callable[[Any], bool], depth: int = 3) -> list[Any]:
    """The wanted objects that a policy is, holds or refers to."""
    if is_wanted(thing):
        return [thing]
    if not depth or isinstance(thing, type) or inspect.ismodule(thing):
        return []
    if inspect.isfunction(thing):
        names = [thing.__globals__.get(name) for name in thing.__code__.co_names]
        with suppress(ValueError):  # A variable that it closes over may have no value yet.
            names += [cell.cell_contents for cell in thing.__closure__ or ()]
        held = [*names, *(thing.__defaults__ or ())]
    elif isinstance(thing, partial | MethodType):
        held = (
            [thing.__self__] if isinstance(thing, MethodType) else [thing.func, *thing.args, *thing.keywords.values()]
        )
    else:
        held = list(thing[:100] if isinstance(thing, list | tuple) else getattr(thing, "__dict__", {}).values())
    return [found for each in held for found in objects_in(each, is_wanted, depth - 1)]


@contextmanager
def torch_at_play() -> Iterator[None]:
    """With no gradients, and on one thread: more only wait for each other over a small network."""
    if (torch := sys.modules.get("torch")) is None:
        yield
        return
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.no_grad():
            yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def torch_seeded(seed: int) -> Iterator[None]:
    """A network that samples then gives one score for one seed. PyTorch's own generator is left as it was."""
    torch = sys.modules.get("torch")
    with torch.random.fork_rng(devices=[]) if torch else nullcontext():
        if torch:
            torch.default_generator.manual_seed(seed % 2**63)
        yield


@contextmanager
def _evaluating(modules: list[Any]) -> Iterator[None]:
    training = [module for module in modules if module.training]
    for module in training:
        module.training = False
    try:
        yield
    finally:
        for module in training:
            module.training = True
