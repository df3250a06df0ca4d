"""Which weather an episode meets in each week."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError, checked_integer
from wind_om_env.model.compiled import kernel
from wind_om_env.model.randomness import YEAR, draw
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR


class Timeline(NamedTuple):
    #: A weather table of whole years. The life cycles through them, or draws each year if `sampled`.
    table: Floats
    sampled: bool
    #: If not 0, the table has so many rows for each of some episodes, and a key's remainder says whose they are.
    span: int = 0

    @property
    def differs_by_episode(self) -> bool:
        return self.sampled or self.span > 0


def timeline_of(scenario: Scenario, sample_years: Iterable[int] | None = None) -> Timeline:
    if sample_years is None:
        table = scenario.weather_table()  # Repeated over the whole life, which spares the step a division.
        return Timeline(np.tile(table, (-(-scenario.weeks // len(table)), 1)), sampled=False)
    if scenario.weather != "history":
        raise ScenarioError('sample_years applies only to real years; load the scenario with weather="history"')
    if not isinstance(sample_years, Iterable) or not (years := tuple(sample_years)):
        raise ScenarioError(f"sample_years must list at least one year, not {sample_years!r}")
    years = tuple(checked_integer("each of sample_years", year, 1) for year in years)
    return Timeline(scenario.climate.of_years(years, "sample_years"), sampled=True)


def weather_of_episode(timeline: Timeline, key: Any, weeks: int) -> Floats:
    """The weather table of the episode with this key, with a row for each of its weeks."""
    if not timeline.differs_by_episode:
        return timeline.table[np.arange(weeks) % len(timeline.table)]
    starts = [weather_row(timeline, np.uint64(key), week) for week in range(0, weeks, WEEKS_PER_YEAR)]
    return timeline.table[np.add.outer(starts, np.arange(WEEKS_PER_YEAR)).ravel()[:weeks]]


def as_foreseen(timeline: Timeline, scenario: Scenario, keys: np.ndarray, weeks: np.ndarray) -> Timeline:
    """The weather that episodes in these weeks know: that of their forecasts, and then the seasons."""
    if scenario.weather == "seasonal":
        return timeline
    if not scenario.forecast_weeks:
        return Timeline(scenario.climate.seasonal.copy(), sampled=False)
    span = scenario.weeks + scenario.forecast_weeks
    tables = np.tile(scenario.climate.seasonal[np.arange(span) % WEEKS_PER_YEAR], (len(keys), 1, 1))
    for table, key, week in zip(tables, keys, weeks.tolist(), strict=True):
        known = slice(week, week + scenario.forecast_weeks)
        table[known] = weather_of_episode(timeline, key, span)[known]
    return Timeline(np.concatenate(tables), sampled=False, span=span * (len(keys) > 1))


@kernel
def weather_row(timeline: Timeline, key: Any, week: int) -> int:
    """The row of the weather table that holds in a week of the episode with this key."""
    if timeline.span:
        owner: Any = np.int64(key % np.uint64(len(timeline.table) // timeline.span))
        return owner * timeline.span + week % timeline.span
    if not timeline.sampled:
        return week if week < len(timeline.table) else week % len(timeline.table)
    year = int(draw(key, week // WEEKS_PER_YEAR, YEAR) * (len(timeline.table) // WEEKS_PER_YEAR))
    return year * WEEKS_PER_YEAR + week % WEEKS_PER_YEAR
