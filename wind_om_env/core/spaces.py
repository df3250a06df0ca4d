"""The action space of a farm. Saved agents refer to its class by this path."""

from typing import Any

import numpy as np
from gymnasium import spaces


class FarmActions(spaces.MultiDiscrete):
    """Its `sample` also takes a mask as a farm gives it: in rows, or end to end."""

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        if isinstance(mask, np.ndarray) and mask.size == self.nvec.sum():
            mask = tuple(np.split(mask.astype(np.int8).ravel(), np.cumsum(self.nvec)[:-1]))
        return super().sample(mask, probability)
