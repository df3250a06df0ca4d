"""Policies that pay no attention to the turbine."""

from collections.abc import Iterable

import numpy as np

from baselines.kinds.gearbox.planning.flow import cost_of_calendar
from baselines.kinds.gearbox.policies.base import Baseline
from baselines.months import MONTHS
from wind_om_env.arrays import Ints
from wind_om_env.errors import checked_integer
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import NO_ACTION, model_of
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import MONTH_OF_WEEK, WEEKS_PER_YEAR

_FULL_REPAIR = 1
_HALF_YEAR = WEEKS_PER_YEAR // 2


class RunToFailure(Baseline):
    def _choose(self, situations: Situations) -> Ints:
        return np.full(len(situations.weeks), NO_ACTION)


class Scheduled(Baseline):
    """Repair 1 in the given weeks of each year; by default in the cheapest two that are half a year apart."""

    def __init__(self, scenario: Scenario, weeks: Iterable[int] | None = None) -> None:
        super().__init__(scenario)
        if weeks is None:
            weeks = _cheapest_pair(scenario)
        if not isinstance(weeks, Iterable):
            raise ValueError(f"weeks must list weeks of the year, as in (8, 34), not {weeks!r}")
        self.weeks = tuple(sorted({checked_integer("a scheduled week", week, 0, WEEKS_PER_YEAR - 1) for week in weeks}))
        self._calendar = _calendar(self.weeks)
        months = (f"{MONTHS[MONTH_OF_WEEK[week]]} (week {week})" for week in self.weeks)
        self.note = f"The scheduled repairs are in {' and '.join(months)}."

    def _choose(self, situations: Situations) -> Ints:
        return self._calendar[situations.weeks % WEEKS_PER_YEAR]


def _calendar(weeks: tuple[int, ...]) -> Ints:
    return np.where(np.isin(np.arange(WEEKS_PER_YEAR), weeks), _FULL_REPAIR, NO_ACTION)


def _cheapest_pair(scenario: Scenario) -> tuple[int, int]:
    # Chosen on seasonal weather: a schedule cannot know the years to come.
    model = model_of(scenario)
    seasonal = scenario.climate.seasonal
    pairs = [(week, week + _HALF_YEAR) for week in range(_HALF_YEAR)]
    return min(pairs, key=lambda pair: cost_of_calendar(model, seasonal, _calendar(pair)))
