"""The action space of a farm."""

from typing import Any

import numpy as np
from gymnasium import spaces


class FarmActions(spaces.MultiDiscrete):
    """Its `sample` also takes a mask as a farm gives it: in rows, or end to end."""

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        if isinstance(mask, np.ndarray) and mask.size == self.nvec.sum():
            mask = tuple(np.split(mask.astype(np.int8).ravel(), np.cumsum(self.nvec)[:-1]))
        return super().sample(mask, probability)

    def __reduce__(self) -> tuple[Any, ...]:
        """Libraries save the space with an agent, which is to open without this package."""
        return spaces.MultiDiscrete, (self.nvec,), vars(self)
