"""A fixed memory for raw observations, which knows nothing of the model.

An agent that sees no belief needs to remember what was last revealed, how long ago, and what the monitor has read
since. Fading counts of each, at a few speeds, let a network without memory of its own learn the rest.
"""

from collections.abc import Sequence

import numpy as np

from wind_om_env.arrays import Flags, Observations

_FADING = np.array([0.5, 0.8, 0.95], np.float32)
#: The weeks since the condition was revealed are shown on each of these scales.
_SPANS = np.array([4, 16, 64], np.float32)
#: A rate starts from so many events in so many weeks, and is shown by its logarithm, over this range.
_FIRST_EVENTS = 0.3
_FIRST_WEEKS = 30
_LOG_RANGE = 8


class Traces:
    def __init__(self, conditions: int, readings: int) -> None:
        self._conditions = conditions
        self._readings = readings
        self.size = conditions + len(_FADING) * (1 + readings)
        #: For each lane: the condition last revealed, then the counts of weeks and of each reading, at each speed.
        self.memory = np.zeros((0, self.size), np.float32)

    def __call__(self, observations: Observations, starting: Flags | bool = False) -> Observations:
        """The observations of the next step, with the memory appended."""
        lanes = len(observations)
        conditions = self._conditions
        if len(self.memory) != lanes:
            self.memory = np.zeros((lanes, self.size), np.float32)
        events = np.ones((lanes, 1 + self._readings), np.float32)
        events[:, 1:] = observations[:, observations.shape[1] - self._readings :]
        self.memory[:, conditions:] *= _FADING.repeat(events.shape[1])
        self.memory[:, conditions:] += np.hstack([np.sqrt(1 - fading) * events for fading in _FADING])
        afresh = np.flatnonzero((observations[:, :conditions] @ np.ones(conditions, np.float32) > 0) | starting)
        self.memory[afresh] = 0
        self.memory[afresh, :conditions] = observations[afresh, :conditions]
        return np.hstack([observations, self.memory])


class LifeTraces:
    """For wear that is not known, it keeps count over the whole life of how fast each condition was left, and how."""

    def __init__(self, conditions: int, failures: int) -> None:
        self._conditions = conditions
        self._failures = failures
        self._worse = np.nonzero(np.triu(np.ones((conditions, conditions + 1)), 1))
        self.size = 2 * conditions + len(_SPANS) + len(self._worse[0])
        self._record = np.dtype(
            [
                ("last", "i8"),
                ("since", "f4"),
                # By the condition last revealed: the weeks run; and how often each condition, or a failure, came next.
                ("weeks", "f4", conditions),
                ("next", "f4", (conditions, conditions + 1)),
            ]
        )
        self.memory = np.zeros(0, self._record)

    def __call__(self, observations: Observations, starting: Flags | bool = False) -> Observations:
        conditions = self._conditions
        if len(self.memory) != len(observations):
            self.memory = np.zeros(len(observations), self._record)
        memory = self.memory
        lanes = np.arange(len(memory))
        last = memory["last"]
        is_revealed = observations[:, :conditions] @ np.ones(conditions, np.float32) > 0
        has_failed = observations[:, -self._failures :] @ np.ones(self._failures, np.float32) > 0
        found = observations[:, :conditions].argmax(axis=1)
        memory["weeks"][lanes, last] += has_failed | ~is_revealed
        told = np.flatnonzero(has_failed | (is_revealed & (memory["since"] > 0)))
        memory["next"][told, last[told], np.where(has_failed, conditions, found)[told]] += 1
        memory[np.broadcast_to(starting, len(memory))] = 0
        memory["since"] = (memory["since"] + 1) * ~is_revealed
        memory["last"] = np.where(is_revealed, found, last)
        weeks = memory["weeks"]
        rates = (memory["next"][:, self._worse[0], self._worse[1]] + _FIRST_EVENTS) / (
            weeks[:, self._worse[0]] + _FIRST_WEEKS
        )
        shown = [
            np.eye(conditions, dtype=np.float32)[last],
            1 - np.exp(-memory["since"][:, None] / _SPANS),
            weeks / (weeks + _SPANS[-1]),
            (1 + np.log(rates) / _LOG_RANGE).clip(0, 1),
        ]
        return np.hstack([observations, *shown], dtype=np.float32)


def traces_of(sizes: Sequence[int]) -> Traces | LifeTraces:
    """From the counts of conditions and readings, and of failure modes where the observation shows those."""
    return Traces(*sizes) if len(sizes) == 2 else LifeTraces(sizes[0], sizes[2])
