"""What the best policy does in an ordinary year, read off its decisions."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.maps import path_from
from baselines.kinds.gearbox.planning.optimum import Optimum, solve
from baselines.months import MONTHS
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import age, observe
from wind_om_env.model.parameters import AS_NEW, NO_ACTION, model_of
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import MONTH_OF_WEEK, WEEKS_PER_YEAR

_MOST_READINGS = 6


class Move(NamedTuple):
    """The next action if nothing fails, and how many weeks off it is. NO_ACTION: the life has no more."""

    action: int
    wait: int
    #: The month, from 0, in which it falls due.
    month: int


class Habits(NamedTuple):
    #: By condition, then by the month in which it was found: the usual next move.
    after_finding: list[dict[int, Move]]
    #: For each reading but the quiet one: the usual action, and how many such readings in a row it takes.
    after_reading: dict[str, Move]
    #: So many weeks before the end of the life, even the most worn turbine is left alone.
    last_weeks: int


def habits_of(scenario: Scenario) -> Habits:
    optimum = solve(model_of(scenario), scenario.climate.seasonal)
    known = np.eye(len(scenario.conditions))
    weeks = range(min(scenario.weeks, WEEKS_PER_YEAR))
    paths = [path_from(scenario, belief, scenario.weeks - 1) for belief in known]
    moves = [[_next_move(optimum, week, path) for week in weeks] for path in paths]
    months = {month: [week for week in weeks if MONTH_OF_WEEK[week] == month] for month in range(len(MONTHS))}
    after_finding = [
        {month: _usual([each[week] for week in own]) for month, own in months.items() if own} for each in moves
    ]

    after_reading = {}
    if monitor := scenario.monitor:
        # Halfway to the next planned action is an ordinary moment for a reading to come.
        halfway = paths[AS_NEW][min(_usual(moves[AS_NEW]).wait // 2, WEEKS_PER_YEAR, len(paths[AS_NEW]) - 1)]
        for reading, name in enumerate(monitor.readings):
            if reading != monitor.quiet:
                path = _under_readings(optimum, halfway, reading)
                after_reading[name] = _usual([_next_move(optimum, week, path) for week in weeks])

    every_week = np.arange(scenario.weeks)
    acts = optimum.action_costs(every_week, np.tile(known[-1], (scenario.weeks, 1)), ranking=True).argmin(axis=1)
    return Habits(after_finding, after_reading, scenario.weeks - 1 - int(every_week[acts != NO_ACTION].max(initial=-1)))


def _next_move(optimum: Optimum, week: int, path: Floats) -> Move:
    path = path[: optimum.model.weeks - week]
    for first in range(0, len(path), WEEKS_PER_YEAR):  # A year at a time, since the move usually comes soon.
        part = path[first : first + WEEKS_PER_YEAR]
        actions = optimum.action_costs(week + first + np.arange(len(part)), part, ranking=True).argmin(axis=1)
        if actions.any():
            wait = first + int(np.flatnonzero(actions)[0])
            return Move(int(actions[wait - first]), wait, int(MONTH_OF_WEEK[(week + wait) % WEEKS_PER_YEAR]))
    return Move(NO_ACTION, len(path), 0)


def _usual(moves: list[Move]) -> Move:
    """The commonest action, with its median wait."""
    action = int(np.bincount([move.action for move in moves]).argmax())
    alike = sorted(move for move in moves if move.action == action)
    return alike[len(alike) // 2]


def _under_readings(optimum: Optimum, belief: Floats, reading: int) -> Floats:
    """The beliefs after one such reading, two in a row, and so on."""
    path = []
    belief = belief.copy()
    for _ in range(_MOST_READINGS):
        age(optimum.model, belief)
        observe(optimum.model, belief, reading)
        path.append(belief.copy())
    return np.array(path)
