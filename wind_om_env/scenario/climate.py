"""The weekly weather of a scenario: the seasons, and each real year.

A weather table has a row for each week. Its first column is the revenue lost in a week of standstill (τ). The
others are the probability that weather blocks a job (W): the failures in order, then the repairs; or on a whole
turbine the visits, and on a campaign then the crane's further slots.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError
from wind_om_env.scenario.settings import Common, Weathered
from wind_om_env.scenario.site import HubWind, open_curve, weekly_dollars_per_kw
from wind_om_env.scenario.whole_settings import Visit
from wind_om_env.weather.record import WEEKS_PER_YEAR, WindRecord
from wind_om_env.weather.weekly import (
    WeeklyMeans,
    empty_weeks,
    hours_to_wait,
    short_of_windows,
    spans,
    weekly_means,
    years_of,
)

REVENUE_LOSS = 0
FIRST_JOB = 1
_HARDLY_EVER = 0.98


@dataclass(frozen=True, eq=False)
class Climate:
    seasonal: Floats
    #: The years that have data in all 52 weeks, and a weather table for each.
    years: tuple[int, ...]
    by_year: Floats
    #: The revenue of a week at rated power, which scales the forecast.
    rated_loss: float
    #: For each week of the year, the mean hours until the `awaited` visit can work. None with no hourly record of it.
    waits: Floats | None = None

    def __post_init__(self) -> None:
        self.seasonal.flags.writeable = self.by_year.flags.writeable = False

    def __reduce__(self) -> tuple[type["Climate"], tuple[object, ...]]:
        # Copies pass through the constructor, so that they are read-only too.
        return Climate, (self.seasonal, self.years, self.by_year, self.rated_loss, self.waits)

    def of_years(self, years: tuple[int, ...], key: str) -> Floats:
        """The weather of these years, one after another."""
        for year in years:
            if year not in self.years:
                available = f"choose from {spans(self.years)}" if self.years else "it has no such year"
                raise ScenarioError(f"{key} has {year}, which the record does not cover in all 52 weeks; {available}")
        return np.concatenate([self.by_year[self.years.index(year)] for year in years])


class HourlyTerm(NamedTuple):
    #: Terms with equal keys are the same.
    key: Hashable
    series: Callable[[], Floats]


def hourly_terms(settings: Common, wind: HubWind) -> tuple[list[HourlyTerm | None], float | None]:
    """What lies behind each column of the weather table, or None where the scenario gives its values."""
    site = settings.site
    revenue_loss = None
    rated_loss = None
    if site.revenue_loss is None and site.turbine:
        curve = open_curve(site.turbine, site.turbine_type)
        revenue_loss = HourlyTerm(
            (curve, site.reference_price), partial(wind.revenue_loss, curve, site.reference_price)
        )
        rated_loss = curve.rated * weekly_dollars_per_kw(site.reference_price)

    def blocked(job: Weathered) -> HourlyTerm:
        if not isinstance(job, Visit):
            hours = site.window_hours
            return HourlyTerm((job.max_wind, job.max_wave, hours), partial(wind.blocked, job, hours))
        return HourlyTerm(
            (job.max_wind, job.max_wave, job.window_hours, job.windows),
            lambda: short_of_windows(wind.blocked(job, job.window_hours), job.windows, job.window_hours),
        )

    return [revenue_loss, *(blocked(job) if job.blocked is None else None for job in settings.jobs)], rated_loss


def climate_of(settings: Common, wind: HubWind | None) -> Climate:
    given = [settings.site.revenue_loss, *(job.blocked for job in settings.jobs)]
    peak_loss = max(settings.site.revenue_loss or [0.0]) or 1.0
    if wind is None:
        return Climate(np.array(given).T.copy(), (), np.empty((0, WEEKS_PER_YEAR, len(given))), peak_loss)

    record = wind.record
    years = years_of(wind.record)
    if np.isnan(wind.means("wind", lambda: record.wind).seasonal).any():
        _require_every_week(record, record.wind, "wind")
    hourly, rated_loss = hourly_terms(settings, wind)
    columns = [
        WeeklyMeans(np.array(values), np.tile(np.array(values), (len(years), 1))) if term is None else wind.means(*term)
        for term, values in zip(hourly, given, strict=True)
    ]
    seasonal = np.stack([column.seasonal for column in columns], axis=-1)
    if record.waves is not None and np.isnan(seasonal).any():
        _require_every_week(record, record.waves, "wave height")
    by_year = np.stack([column.by_year for column in columns], axis=-1)
    complete = np.isfinite(by_year).all(axis=(1, 2))
    waits = None
    if (visit := settings.awaited) and visit.blocked is None:
        waits = weekly_means(record, hours_to_wait(wind.blocked(visit, visit.window_hours))).seasonal
    return Climate(
        seasonal, tuple(np.array(years)[complete].tolist()), by_year[complete], rated_loss or peak_loss, waits
    )


def never_working(settings: Common, climate: Climate) -> list[str]:
    """A doubt for each job whose limits the record hardly ever meets."""
    first = {job.name: at for at, job in reversed(list(enumerate(settings.jobs)))}
    return [
        f'Weather blocks "{name}" nearly all year. Check its max_wind, in m/s, and any max_wave and window_hours.'
        for name, at in first.items()
        if settings.jobs[at].blocked is None and climate.seasonal[:, FIRST_JOB + at].min() > _HARDLY_EVER
    ]


def _require_every_week(record: WindRecord, hourly: Floats, what: str) -> None:
    if empty := empty_weeks(record, hourly):
        raise ScenarioError(
            f"{record.source} has no {what} in weeks {spans(empty)} of the year (week 0 begins on 1 January); "
            "a scenario needs all 52, so use a longer record"
        )
