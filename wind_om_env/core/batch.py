"""Turbines or farms that are stepped side by side, each in a lane. A single environment has one lane."""

import copy
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Masks, Observations, Records
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.fields import Fields
from wind_om_env.model.randomness import stream_of

NO_LIMIT = 2**62


class Results(NamedTuple):
    """What a step or a reset hands back, with a row for each lane."""

    observations: Observations
    masks: Masks
    outcomes: Records
    rewards: Floats
    terminated: Flags
    truncated: Flags


class Watcher(Protocol):
    """Sees each step before it is taken, and adds to its `info`."""

    def before_step(self, actions: Ints) -> None: ...

    def entries(self, ended: Flags | None) -> dict[str, tuple[Floats, Flags | None]]:
        """For each new key, a value for each lane, and the lanes for which it holds, or None for all.

        `ended` marks the lanes whose episodes the step ended, and is None if there are none.
        """


class Lanes(ABC):
    """What the environments need of any kind of lane."""

    #: The dollars that the reward credits for each week.
    budget: float
    #: The dollars that a reward of 1 stands for.
    unit: float
    #: The place of each part of an observation.
    fields: Fields
    #: Any other scenario than the true one from which the observations are worked out.
    assumed: Any = None
    #: Whether an episode for which no reset option is given begins with a `random_start`.
    starts_at_random = False

    def __init__(
        self, count: int, scenario: Any, space: spaces.Space[Any], actions: int, outcome: np.dtype, run: int | None
    ) -> None:
        self.count = count
        self.scenario = scenario
        self.run = None if run is None else checked_integer("run", run, 0)
        self.observation_space = space
        self.outcome = outcome
        self.last_action = actions - 1
        self.action_space: spaces.Space[Any] = spaces.Discrete(actions)
        self._observation_shape = (count, spaces.flatdim(space))
        self._mask_shape = (count, actions)
        self.watcher: Watcher | None = None
        self._step: Callable[..., int] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_step": None}

    @property
    @abstractmethod
    def records(self) -> Records:
        """A record for each lane, with its `stream`, its count of `episodes`, and this one's `key` and `week`."""

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        """All that a step changes."""
        return {"turbines": self.records}

    @abstractmethod
    def start_of(self, options: Mapping[str, Any] | None) -> Any:
        """The start that reset options ask for."""

    @abstractmethod
    def random_start(self, generator: np.random.Generator) -> dict[str, Any]:
        """As reset options."""

    @abstractmethod
    def reset(self, lanes: Ints, start: Any, results: Any) -> None: ...

    @abstractmethod
    def step(self, actions: Ints, results: Any) -> int:
        """Take checked actions, one per lane. Returns how many lanes have now ended."""

    @abstractmethod
    def show_again(self, results: Any) -> None:
        """Write each lane's observation and mask anew. Those that were handed out may have been changed in place."""

    @abstractmethod
    def action_masks(self) -> Flags: ...

    @abstractmethod
    def condition(self, lane: int) -> Any:
        """What is hidden from the agent."""

    @abstractmethod
    def forget_the_future(self, seeds: Sequence[int]) -> None:
        """Give each lane new luck, and draw all that is hidden again from what the agent knows."""

    @abstractmethod
    def _own_state(self) -> None:
        """Replace the arrays that a step changes by copies."""

    def begin(self, lanes: Ints, start: Any, results: Any) -> None:
        """With no `start`, each lane draws one from the luck of its next episode."""
        if start is not None:
            self.reset(lanes, start, results)
        for lane in lanes if start is None else ():
            luck = np.random.default_rng([int(self.records[key][lane]) for key in ("stream", "episodes")])
            self.reset(np.array([lane]), self.start_of(self.random_start(luck)), results)
        self._observe(lanes, results)

    def _observe(self, lanes: Ints, results: Any) -> None:  # noqa: B027 (most lanes have written theirs already)
        """Bring the observations of these lanes up to date, after a step or a reset."""

    def start_for(self, options: Mapping[str, Any] | None) -> Any:
        """What `begin` takes."""
        if self.starts_at_random and not options:
            return None
        return self.new_start if options is None else self.start_of(options)

    @cached_property
    def new_start(self) -> Any:
        return self.start_of(None)

    def twin(self) -> Self:
        """A copy with the same luck and no watcher. It shares all that never changes, and so is quick to make."""
        twin = copy.copy(self)
        twin.watcher = None
        twin._step = self._step  # noqa: SLF001
        twin._own_state()  # noqa: SLF001
        return twin

    def new_results(self) -> Any:
        count = self.count
        return Results(
            np.empty(self._observation_shape, np.float32),
            np.empty(self._mask_shape, np.int8),
            np.empty(count, self.outcome),
            np.empty(count),
            np.empty(count, bool),
            np.empty(count, bool),
        )

    def checked(self, actions: Any) -> Ints:
        return checked_actions(actions, (self.count,), self.last_action)

    def observations(self, rows: Observations) -> Any:
        """One row of the results' observations or all of them, in the form of the observation space."""
        return rows

    def infos(self, results: Any) -> dict[str, Any]:
        """An array for each key of `info`, with a row for each lane."""
        outcomes = results.outcomes
        infos = {key: outcomes[key] for key in self.outcome.names or ()}
        infos["action_mask"] = results.masks
        return infos

    def watch(self, kind: Callable[[Any], Watcher]) -> None:
        self.watcher = self.watcher or kind(self)

    def seed(self, lane: int, seed: int) -> None:
        """The lane's next episode is the first of this seed."""
        self.records["stream"][lane] = stream_of(seed, self.run)
        self.records["episodes"][lane] = 0

    def redraw(self, lane: int, seed: int) -> None:
        """The rest of this episode, and those after it, take their luck from this seed."""
        self.seed(lane, seed)
        self.records["key"][lane] = fresh_key(seed, self.run)


def checked_options(options: Mapping[str, Any] | None, *keys: str) -> Mapping[str, Any]:
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise ValueError(f"reset options must be a dict with {' or '.join(map(json.dumps, keys))}, not {options!r:.60}")
    for key in options:
        one_of("reset option", key, keys)
    return options


def fresh_key(seed: int, run: int | None) -> np.uint64:
    """A key that no episode of the seed has, so that a fork with its parent's seed does not get its parent's luck."""
    return np.random.SeedSequence(seed, spawn_key=(run or 0, 1)).generate_state(1, np.uint64)[0]


def copy_of(results: Any) -> Any:
    """As bytes, since NumPy copies records field by field."""
    return results._make(array.view(np.uint8).copy().view(array.dtype) for array in results)
