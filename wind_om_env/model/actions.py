"""Checks of actions, which stand between callers and the kernels."""

import operator
from typing import Any

import numpy as np

from wind_om_env.arrays import Ints


def checked_action(action: Any, last: int) -> int:
    try:
        # A network's answer for one observation may come as an array of one.
        index = operator.index(action.item() if isinstance(action, np.ndarray) else action)
    except (TypeError, ValueError):
        index = -1
    if not 0 <= index <= last:
        raise ValueError(_outside(action, last))
    return index


def checked_actions(values: Any, shape: tuple[int, ...], last: int) -> Ints:
    """The actions as a plain array, which may be the one given."""
    actions = np.asarray(values)
    if actions.shape != shape:
        raise ValueError(f"expected actions of shape {shape}, not {actions.shape}")
    if actions.dtype.kind not in "iub":
        raise ValueError(f"actions must be whole numbers from 0 to {last}, not {actions.dtype} values")
    actions = actions.astype(np.int64, order="C", copy=False)
    # Read without their sign, negative numbers are huge, so one pass checks both ends.
    if np.maximum.reduce(actions.view(np.uint64), axis=None, initial=0) > last:
        raise ValueError(_outside(actions[(actions < 0) | (actions > last)][0].item(), last))
    return actions


def _outside(action: Any, last: int) -> str:
    return f"action {action!r:.60} is outside the action space: use a whole number from 0 (none) to {last}"
