"""What lay between an environment and an agent in training, in a form that can be applied again."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

#: Turns a batch of observations into what the next wrapper, or the agent, sees.
Transform = Callable[[Any], Any]


class Lens(NamedTuple):
    #: From the innermost wrapper on. Each makes a transform for a new batch of lives.
    stages: tuple[Callable[[], Transform], ...] = ()
    has_memory: bool = False
    #: The environment's action for each of the agent's, where they differ.
    actions: tuple[int, ...] | None = None

    def start(self) -> Transform:
        transforms = [stage() for stage in self.stages]

        def see(observations: Any) -> Any:
            for transform in transforms:
                observations = transform(observations)
            return observations

        return see

    def then(self, transform: Transform) -> "Lens":
        return self._replace(stages=(*self.stages, lambda: transform))

    def then_stack(self, frames: int, padding: Transform, join: Callable[[list[np.ndarray]], np.ndarray]) -> "Lens":
        """Show the last few frames, oldest first. `padding` makes those before a life's first from that one."""

        def stage() -> Transform:
            recent: deque[np.ndarray] = deque(maxlen=frames)

            def stack(observations: np.ndarray) -> np.ndarray:
                recent.extend([padding(observations)] * frames if not recent else ())
                recent.append(observations)
                return join(list(recent))

            return stack

        return self._replace(stages=(*self.stages, stage), has_memory=True)
