"""Beliefs to start from: as a user gives them, and as quiet weeks leave them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import one_of
from wind_om_env.scenario.settings import MAX_WEEKS
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.plant import Plant

SAME_BELIEF = 1e-8
_ROUNDING = 1e-3


def checked_beliefs(scenario: WholeScenario, given: Any, count: int) -> Floats:
    """By turbine, component and condition, from the beliefs of each turbine or of all alike."""
    try:
        is_of_one = isinstance(given, Mapping) or (not isinstance(given[0], Mapping) and np.ndim(given[0][0]) == 0)
        beliefs = np.array([_of_a_turbine(scenario, each) for each in ([given] if is_of_one else given)])
    except (TypeError, LookupError):
        raise ValueError("beliefs needs a chance for each condition of each component, in rows or by name") from None
    if len(beliefs) not in (1, count):
        raise ValueError(f"beliefs is for {len(beliefs)} turbines, and there are {count}")
    sums = beliefs.sum(axis=-1, keepdims=True)
    if not (beliefs.min() >= 0 and np.abs(sums - 1).max() <= _ROUNDING):
        raise ValueError("each component's beliefs must be chances that sum to 1")
    return np.broadcast_to(beliefs / sums, (count, *beliefs.shape[1:])).copy()


def _of_a_turbine(scenario: WholeScenario, given: Any) -> Floats:
    components = scenario.components
    rows = _in_order("component", given, [each.name for each in components], None)
    if len(rows) != len(components) or any(row is None for row in rows):
        raise ValueError(f"beliefs needs a row for each of the {len(components)} components")
    beliefs = np.zeros((len(components), max(len(each.conditions) for each in components)))
    for belief, component, row in zip(beliefs, components, rows, strict=True):
        chances = _in_order(f"condition of {component.name}", row, component.conditions, 0.0)
        size = len(component.conditions)
        if len(chances) < size or any(chances[size:]):
            raise ValueError(f"beliefs needs {size} chances for {component.name}, one per condition")
        belief[:size] = chances[:size]
    return beliefs


def _in_order(what: str, given: Any, names: Sequence[str], default: Any) -> list[Any]:
    if not isinstance(given, Mapping):
        return list(given)
    for name in given:
        one_of(what, name, names)
    return [given.get(name, default) for name in names]


def quiet_beliefs(plant: Plant, seen: Ints, since: Ints) -> Floats:
    """By turbine, component and condition: after so many weeks with no failure or alarm, past a service too."""
    parts = np.arange(len(plant.parts))
    beliefs = plant.beliefs[np.minimum(since, plant.service_weeks)[:, None], parts, seen]
    steps = plant.wear * (1 - plant.alarms[parts, seen])[:, :, None]
    for week in range(plant.service_weeks, min(since.max(), MAX_WEEKS)):
        late = since > week
        chances = np.einsum("tpi,tpij->tpj", beliefs[late], steps[late])
        totals = chances.sum(axis=-1, keepdims=True)
        beliefs[late] = np.divide(chances, totals, out=beliefs[late], where=totals > 0)
    return beliefs
