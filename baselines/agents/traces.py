"""A fixed memory for raw observations, which knows nothing of the model.

An agent that sees no belief needs to remember what was last revealed, how long ago, and what the monitor has read
since. Fading counts of each, at a few speeds, let a network without memory of its own learn the rest.
"""

import numpy as np

from wind_om_env.arrays import Flags, Observations

_FADING = np.array([0.5, 0.8, 0.95], np.float32)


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
