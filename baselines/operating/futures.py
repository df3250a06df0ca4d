"""Many futures of a fleet, stepped week by week as campaigns, and counted by the year."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from baselines.operating.fleet import Fleet
from baselines.progress import Progress, unwatched
from wind_om_env.arrays import Floats, Ints, Record, Records
from wind_om_env.campaign.dynamics import begin_life, begin_week, clear_books, play_round
from wind_om_env.campaign.observation import Outlook
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import Campaign, Campaigns, Terms, farm_at
from wind_om_env.model.compiled import kernel, pinned, record_type, threaded_kernel
from wind_om_env.model.ledger import LEDGER, add_costs
from wind_om_env.weather.record import WEEKS_PER_YEAR

Actor = Callable[[Outlook], Ints]

#: Weeks are turbines' weeks. `stopped` ones earn nothing, and `stopped_revenue` is what they would have earned.
#: `running_weeks` are discounted as the money is, since each brings its routine work.
YEAR = record_type(
    *LEDGER,
    ("charter_cost", "f8"),
    ("smoothed", "f8"),
    *((name, "f8") for name in ("failures", "campaigns", "hire_weeks", "retired")),
    *((name, "f8") for name in ("running_weeks", "stopped_weeks", "stopped_revenue", "routine_revenue")),
)


class Futures(NamedTuple):
    """What to play. `stops` is the scenario's `routine_stops`."""

    terms: Terms
    first_week: int
    end_week: int
    stops: Floats


def begun(terms: Terms, fleet: Fleet, streams: np.ndarray) -> Campaigns:
    """A farm for each stream of luck, in the first round of the fleet's week."""
    count = len(fleet.entries)
    farms = Campaigns.of(terms, len(streams), count)
    farms.sites["stream"] = streams
    _begin(terms, farms, start_of(terms, count, fleet.options()))
    return farms


def played(
    futures: Futures, fleet: Fleet, streams: np.ndarray, actor: Actor, progress: Progress = unwatched
) -> Records:
    """The totals of each future and year."""
    farms = begun(futures.terms, fleet, streams)
    weeks = futures.end_week - futures.first_week
    years = np.zeros((len(streams), -(-weeks // WEEKS_PER_YEAR)), YEAR)
    outlook = Outlook(farms.sites, farms.turbines)
    play = None
    while (week := farms.sites["week"].min()) < futures.end_week:
        actions = actor(outlook)
        play = play or pinned(_play_round, futures, farms, actions, years)
        play(futures, farms, actions, years)
        progress(week - futures.first_week, weeks)
    return years


def streams_of(seed: int, lives: int) -> np.ndarray:
    return np.random.default_rng([seed, 1]).integers(2**64, size=lives, dtype=np.uint64)


@kernel
def _begin(terms: Terms, farms: Campaigns, start: Campaigns) -> None:
    for lane in range(len(farms.sites)):
        begin_life(terms, farm_at(farms, lane), farm_at(start, 0))
        begin_week(terms, farm_at(farms, lane))


@threaded_kernel
def _play_round(futures: Futures, farms: Campaigns, actions: Ints, years: Records) -> None:
    for lane in range(len(actions)):
        farm = farm_at(farms, lane)
        week = farm.site.week
        if week < futures.end_week and play_round(futures.terms, farm, actions[lane]):
            _book(futures, farm, week, years[lane, (week - futures.first_week) // WEEKS_PER_YEAR])
            begin_week(futures.terms, farm)


@kernel
def _book(futures: Futures, farm: Campaign, week: int, year: Record) -> None:
    books = farm.books
    add_costs(year, books)
    year.charter_cost += books.charter_cost
    year.smoothed += books.smoothed
    year.failures += books.failures
    year.campaigns += books.campaigns
    year.hire_weeks += books.hire_weeks
    year.retired += books.retirements
    standing = books.downtime_weeks + books.retired_weeks
    running = len(farm.turbines) - standing
    routine = running * futures.stops[week % WEEKS_PER_YEAR]
    revenue = futures.terms.plant.calendar[week].revenue
    year.running_weeks += running * futures.terms.plant.calendar[week].discount
    year.stopped_weeks += standing + books.job_weeks + routine
    year.stopped_revenue += (standing + books.job_weeks + routine) * revenue
    year.routine_revenue += routine * revenue
    clear_books(books)
