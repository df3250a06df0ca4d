"""The optimum solved again, for a forecast followed by the weather of a finished plan."""

import numpy as np

from baselines.kinds.gearbox.planning.bracket import Bracket, costs_ahead, solve_lower
from baselines.kinds.gearbox.planning.plan import GearboxPlan, Scratch, solve_weeks, write_action_costs
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.compiled import kernel
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import AS_NEW, Model

_MOST_REMEMBERED = 60_000_000


def costs_with_forecasts(model: Model, plan: GearboxPlan, situations: Situations, ranking: bool) -> Floats:
    costs = np.empty((len(situations.weeks), len(model.transitions) + 1))
    # A draft stays right from the end of each forecast on, so long as the weeks are taken in rising order.
    draft = GearboxPlan._make(table.copy() for table in plan)
    order = np.argsort(situations.weeks, kind="stable")
    situations = situations._replace(forecasts=situations.distinct_forecasts)
    _cost_with_forecasts(model, draft, situations, order, ranking, Scratch.of(model), costs)
    return costs


@kernel
def _cost_with_forecasts(
    model: Model,
    draft: GearboxPlan,
    situations: Situations,
    order: Ints,
    ranking: bool,
    scratch: Scratch,
    costs: Floats,
) -> None:
    solved_week = -1
    is_shared = len(situations.forecasts) == 1
    for row in order:
        week = situations.weeks[row]
        forecast = situations.forecasts[0 if is_shared else row]
        end = min(week + len(forecast), model.weeks)
        stale = week != solved_week
        for ahead in range(end - week if stale or not is_shared else 0):
            for column in range(forecast.shape[1]):
                stale |= draft.weather[week + ahead, column] != forecast[ahead, column]
                draft.weather[week + ahead, column] = forecast[ahead, column]
        if stale:
            solve_weeks(model, draft, week, end, scratch)
            solved_week = week
        write_action_costs(model, draft, week, situations.beliefs[row], ranking, scratch, costs[row])


class GridForecasts:
    """Under a monitor. Each pair of a week and a forecast is solved once, and keeps its first two weeks."""

    def __init__(self, model: Model, bracket: Bracket) -> None:
        self._model = model
        self._bracket = bracket
        self._places: dict[tuple[int, bytes], int] = {}
        self._room = max(min(_MOST_REMEMBERED // (2 * bracket.table.shape[1]), 4 * model.weeks), 1)
        self._plan = GearboxPlan._make(np.zeros((2 * self._room, *table.shape[1:])) for table in bracket.plan)
        self._table = np.zeros((2 * self._room, bracket.table.shape[1]), np.float32)

    def costs(self, situations: Situations) -> Floats:
        keys = list(zip(situations.weeks.tolist(), map(np.ndarray.tobytes, situations.forecasts), strict=True))
        new = set(keys) - self._places.keys()
        if len(self._places) + len(new) > self._room:
            self._places.clear()
            if len(set(keys)) > self._room:
                halves = np.array_split(np.argsort(situations.weeks), 2)
                costs = np.empty((len(keys), len(self._model.transitions) + 1))
                for rows in halves:
                    costs[rows] = self.costs(Situations._make(part[rows] for part in situations))
                return costs
        for key, forecast in zip(keys, situations.forecasts, strict=True):
            if key not in self._places:
                self._places[key] = 2 * len(self._places)
                self._solve(key[0], forecast, self._places[key])
        places = np.array([self._places[key] for key in keys])
        return costs_ahead(self._model, self._bracket.grid, self._plan, self._table, places, situations.beliefs)

    def _solve(self, week: int, forecast: Floats, place: int) -> None:
        """Solve the rest of the life as a life of its own."""
        bracket = self._bracket
        model = self._model._replace(weeks=self._model.weeks - week)
        draft = GearboxPlan._make(table[week:].copy() for table in bracket.plan)
        end = min(len(forecast), model.weeks)
        draft.weather[:end] = forecast[:end]
        table = bracket.table[week : week + end + 1].copy()
        values = np.empty((2, bracket.table.shape[1]))
        values[end % 2] = draft.known[end, AS_NEW] + table[end].astype(float)
        solve_lower(model, bracket.steps, draft, table, values)
        self._table[place : place + 2] = table[:2]
        for kept, solved in zip(self._plan, draft, strict=True):
            kept[place : place + 2] = solved[:2]
