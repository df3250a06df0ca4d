"""What the built-in policies share. A user's own policy needs none of it: `decide` or `predict` is enough."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from baselines.problem.turns import Situations, certainly
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.errors import checked_integer


class Layout(Protocol):
    """Translates between situations and what an environment shows of them."""

    size: int
    actions: int
    #: The probabilities that an observation begins with.
    conditions: int

    def checked(self, *case: Any, **named: Any) -> Situations:
        """From the arguments of a user's call of `decide`."""

    def decode(self, observations: Any) -> Situations: ...

    def encode(self, situations: Situations) -> Any: ...

    def masks(self, situations: Situations) -> Flags: ...


class BuiltIn(ABC):
    #: Whether it is always to be scored by its `chances`.
    acts_at_random = False
    #: What a comparison's table says of it.
    note = ""

    def __init__(self, scenario: Any, layout: Any) -> None:
        self.scenario = scenario
        self._format = layout

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> tuple[Any, Any]:
        """The action for one observation, or the actions for a batch, as in Stable-Baselines3."""
        actions = self.act(self._format.decode(observation))
        parts = observation.values() if isinstance(observation, Mapping) else [observation]
        return (actions[0] if min(map(np.ndim, parts)) == 1 else actions), state

    @abstractmethod
    def act(self, situations: Situations) -> Ints: ...

    def chances(self, situations: Situations) -> Floats:
        return certainly(self.act(situations), self._format.actions)

    def exact_totals(self, scenario: Any) -> dict[str, float] | None:
        """Its expected parts of the cost and counts where that scenario is true, if it knows them without play."""
        return None

    def sentences(self) -> list[str]:
        """Its rule, if it has one that a person can follow."""
        return []

    def changed_methods(self) -> list[str]:
        """Those that a user has replaced."""
        return [
            name
            for name in ("decide", "predict", "probabilities")
            if name in vars(self) or getattr(type(self), name, None) not in (None, getattr(Deciding, name))
        ]

    def __str__(self) -> str:
        return "\n".join(self.sentences()) or repr(self)


class Deciding(BuiltIn):
    """For one turbine. After the week, the paper's takes `beliefs`, and a whole one `seen`, `since` and `on_site`."""

    def decide(self, week: Any, *case: Any, **named: Any) -> Ints:
        """The action for each case."""
        return self.act(self._format.checked(week, *case, **named))

    def probabilities(self, week: Any, *case: Any, **named: Any) -> Floats:
        """The probability of each action for each case."""
        return self.chances(self._format.checked(week, *case, **named))


class AtRandom(BuiltIn):
    """Each action that the mask allows, equally likely. It is always scored by those probabilities."""

    acts_at_random = True

    def __init__(self, scenario: Any, layout: Any, seed: int) -> None:
        super().__init__(scenario, layout)
        self._generator = np.random.default_rng(checked_integer("seed", seed, 0))

    def chances(self, situations: Situations) -> Floats:
        masks = self._format.masks(situations)
        return masks / masks.sum(axis=-1, keepdims=True)

    def act(self, situations: Situations) -> Ints:
        masks = self._format.masks(situations)
        return np.where(masks, self._generator.random(masks.shape), -1).argmax(axis=-1)


class DecidingAtRandom(AtRandom, Deciding):
    pass
