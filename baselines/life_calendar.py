"""Where a day lies in a life. A life begins on 1 January, and each of its years has 52 weeks."""

import datetime
from typing import NamedTuple

import numpy as np

from wind_om_env.errors import checked_integer
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR, week_of_year

_YEARS = range(1900, 2301)


class Today(NamedTuple):
    date: datetime.date
    week: int
    #: Those of the life.
    first_day: datetime.date
    last_day: datetime.date

    @classmethod
    def of(cls, scenario: BaseScenario, date: datetime.date, life_year: int | None) -> "Today":
        if date.year not in _YEARS:
            raise ValueError(f"--date is {date}; it must lie in the years {_YEARS[0]} to {_YEARS[-1]}")
        if life_year is not None:
            checked_integer("the year of the life", life_year, 1)
        year = life_year or 1
        if scenario.first_year is not None:
            year = date.year - scenario.first_year + 1
            if year < 1:
                raise ValueError(f"{date} is before the life, as first_year is {scenario.first_year}")
            if life_year not in (None, year):
                raise ValueError(
                    f"--life-year is {life_year}, but {date} is in year {year}, as first_year is "
                    f"{scenario.first_year}; leave --life-year out"
                )
        week = (year - 1) * WEEKS_PER_YEAR + int(week_of_year(np.array(date.timetuple().tm_yday - 1)))
        if week >= scenario.weeks:
            raise ValueError(f"{date} in year {year} is week {week} of a life of only {scenario.weeks} weeks")
        first_year = date.year - year + 1
        years, weeks = divmod(scenario.weeks, WEEKS_PER_YEAR)
        last_day = datetime.date(first_year + years, 1, 1) + datetime.timedelta(weeks=weeks, days=-1)
        return cls(date, week, datetime.date(first_year, 1, 1), last_day)

    def day_of(self, week: float) -> datetime.date:
        return self.date + datetime.timedelta(weeks=round(week) - self.week)

    def years_on(self, years: int) -> datetime.date:
        """The same day of a later year. For 29 February that may be 1 March."""
        return datetime.date(self.date.year + years, self.date.month, 1) + datetime.timedelta(self.date.day - 1)


def in_words(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def life_left(scenario: BaseScenario, today: Today) -> str:
    weeks = f"Life left: {scenario.weeks - today.week:,} weeks, until {in_words(today.last_day)}."
    if scenario.first_year is not None:
        return weeks
    year = today.week // WEEKS_PER_YEAR + 1
    return f"{weeks} This is taken as its year {year}, and years turn on 1 January; --life-year sets it."
