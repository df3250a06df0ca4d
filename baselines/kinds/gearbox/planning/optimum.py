"""The optimum of a life behind one face: exact where beliefs follow one path, and bracketed where readings branch."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from functools import cached_property

import numpy as np

from baselines.kinds.gearbox.planning.bracket import Bracket, costs_ahead
from baselines.kinds.gearbox.planning.forecasts import GridForecasts, costs_with_forecasts
from baselines.kinds.gearbox.planning.plan import Crews, GearboxPlan, action_costs, optimal_plan
from baselines.kinds.gearbox.planning.refinement import MOST_ENTRIES, tight_bracket
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import AS_NEW, Model

#: Stands for an inspection of infinite cost, and can still be multiplied by a chance of 0.
_PROHIBITIVE = 1e200
_KEPT = 3


class Optimum(ABC):
    """`ranking` asks only for costs that are good enough to tell the best action."""

    model: Model
    plan: GearboxPlan
    low: float
    high: float

    @abstractmethod
    def action_costs(self, weeks: Ints, beliefs: Floats, ranking: bool = False) -> Floats:
        """The expected cost to the end of taking each action, and acting optimally after it."""

    @abstractmethod
    def costs_with_forecasts(self, situations: Situations, ranking: bool = False) -> Floats:
        """The same, with each situation's forecast laid over the weather."""


class ExactOptimum(Optimum):
    def __init__(self, model: Model, weather: Floats, crews: Crews | None = None) -> None:
        self.model = model
        self.plan = optimal_plan(model, weather, crews)
        self.low = self.high = float(self.plan.known[0, AS_NEW])

    def action_costs(self, weeks: Ints, beliefs: Floats, ranking: bool = False) -> Floats:
        return action_costs(self.model, self.plan, weeks, beliefs, ranking)

    def costs_with_forecasts(self, situations: Situations, ranking: bool = False) -> Floats:
        return costs_with_forecasts(self.model, self.plan, situations, ranking)


class BracketedOptimum(Optimum):
    """Its costs look one step ahead to the lower bound."""

    def __init__(self, model: Model, found: Bracket) -> None:
        self.model = model
        self.bracket = found
        self.plan = found.plan
        self.low = found.low
        self.high = found.high

    def action_costs(self, weeks: Ints, beliefs: Floats, ranking: bool = False) -> Floats:
        return costs_ahead(self.model, self.bracket.grid, self.plan, self.bracket.table, weeks, beliefs)

    def costs_with_forecasts(self, situations: Situations, ranking: bool = False) -> Floats:
        return self._forecasts.costs(situations)

    @cached_property
    def _forecasts(self) -> GridForecasts:
        return GridForecasts(self.model, self.bracket)


_recent: OrderedDict[tuple[bytes, ...], BracketedOptimum] = OrderedDict()


def solve(model: Model, weather: Floats, crews: Crews | None = None, most_entries: int = MOST_ENTRIES) -> Optimum:
    if not readings_tell(model):
        return ExactOptimum(model, weather, crews)
    # A policy, its score and its regrets all ask for the same bracket, which can take seconds.
    parts = (*model, weather, model.transitions.shape, most_entries, *(crews or ()))
    key = tuple(np.asarray(part).tobytes() for part in parts)
    found = _recent.pop(key, None) or BracketedOptimum(model, tight_bracket(model, weather, crews, most_entries))
    _recent[key] = found
    while len(_recent) > _KEPT:
        _recent.popitem(last=False)
    return found


def readings_tell(model: Model) -> bool:
    """Whether there is a monitor, and it says anything."""
    return bool((model.chances != model.chances[0]).any())


def without_inspections(model: Model) -> Model:
    return model._replace(inspection_cost=_PROHIBITIVE)
