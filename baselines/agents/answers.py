"""What policies answer, as checked arrays."""

from typing import Any

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Floats
from wind_om_env.model.actions import checked_actions


def as_array(answer: Any) -> np.ndarray:
    return np.asarray(answer.detach().cpu() if hasattr(answer, "detach") else answer)


def as_actions(answer: Any, rows: int, space: Any) -> Any:
    """An action of the space for each row, from an array, a tensor or a list."""
    shape = (rows, *space.shape)
    if not isinstance(space, spaces.Discrete | spaces.MultiDiscrete):  # Only a wrapper has such actions.
        return as_array(answer).reshape(shape)
    count = int(space.n if isinstance(space, spaces.Discrete) else space.nvec.max())
    asked = f"the policy was asked about a batch of {shape[0]}"
    try:
        actions = as_array(answer) - space.start if np.any(space.start) else as_array(answer)
        if actions.shape == (*shape, 1):
            actions = actions[..., 0]
        if actions.shape == (*shape, count):
            raise ValueError("it gave a number for each action; return the action itself, as from argmax(-1)")
        if actions.shape != shape:
            raise ValueError(
                f"expected actions of shape {shape}, not {actions.shape}; answer for each row of the batch, or play "
                "one step at a time in baselines.Regret(env)"
            )
        if actions.dtype.kind == "f" and np.isin(actions, np.arange(count)).all():
            actions = actions.astype(np.int64)
        return checked_actions(actions, shape, count - 1) + space.start
    except ValueError as error:
        raise ValueError(f"{asked}: {error}") from None


def as_chances(answer: Any, shape: tuple[int, int]) -> Floats:
    chances = np.array(as_array(answer), dtype=np.float64, order="C")
    if chances.shape != shape or not (chances.min() >= 0 and np.abs(chances.sum(axis=1) - 1).max() < 1e-4):
        raise ValueError(f"probabilities must return an array of shape {shape} whose rows are distributions")
    return chances / chances.sum(axis=1, keepdims=True)
