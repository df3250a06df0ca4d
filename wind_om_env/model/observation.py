"""What an agent sees: the belief, the clock, then the forecast."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.errors import checked_integer
from wind_om_env.model.belief import action_masks, checked_beliefs
from wind_om_env.model.compiled import kernel
from wind_om_env.model.fields import CLOCK, Fields, fields_of
from wind_om_env.model.timeline import Timeline, timeline_of, weather_row
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

SINE, COSINE, LIFE_LEFT, YEAR_LEFT = range(4)
CLOCK_SIZE = 4


class ClockAndForecast(NamedTuple):
    """The part of the observation that no action changes."""

    #: A row for each week of the life, and one for its end.
    clock: Observations
    forecast_weeks: int
    rated_loss: float


def outlook_of(scenario: Scenario) -> ClockAndForecast:
    return ClockAndForecast(clock_of(scenario.weeks), scenario.forecast_weeks, scenario.climate.rated_loss)


def clock_of(weeks: int) -> Observations:
    week = np.arange(weeks + 1)
    season = 2 * np.pi * (week % WEEKS_PER_YEAR) / WEEKS_PER_YEAR
    weeks_left = weeks - week
    year_left = np.minimum(weeks_left, WEEKS_PER_YEAR) / WEEKS_PER_YEAR
    return np.column_stack([np.sin(season), np.cos(season), weeks_left / weeks, year_left]).astype(np.float32)


def box_of(fields: Fields) -> spaces.Box:
    """The season's sine and cosine go down to −1. All else lies between 0 and 1."""
    low = np.zeros(max(place.stop for place in fields.values()), np.float32)
    low[fields["season"]] = -1
    return spaces.Box(low, np.ones_like(low), dtype=np.float32)


def checked_rows(observations: Any, size: int) -> Floats:
    values = np.asarray(observations, dtype=np.float64)
    if values.ndim not in (1, 2) or values.shape[-1] != size:
        raise ValueError(
            f"an observation of this policy's scenario has shape ({size},) or (k, {size}), "
            f"not {values.shape}; build the policy and the environment from one scenario"
        )
    return np.atleast_2d(values)


def read_weeks(clock: Observations, values: Floats) -> Ints:
    """The week of each row that begins with a row of the clock."""
    life = len(clock) - 1
    shares = values[:, LIFE_LEFT:]
    if shares.size and not (shares.min() >= 0 and shares.max() <= 1):
        raise ValueError("an observation's life left and forecast must lie between 0 and 1")
    weeks = np.rint(life * (1 - values[:, LIFE_LEFT])).astype(np.int64)
    if not np.abs(values[:, :CLOCK_SIZE] - clock[weeks]).max(initial=0) < 1e-3:
        raise ValueError(
            f"the observation's season and life left do not fit a life of {life} weeks; "
            "build the policy and the environment from one scenario"
        )
    # The last observation of an episode still gets an answer, though nothing comes of it.
    return np.minimum(weeks, life - 1)


@kernel
def write_outlook(
    outlook: ClockAndForecast, timeline: Timeline, key: Any, week: int, out: Observations, start: int
) -> None:
    """Write the clock and the forecast into `out`, from `start` on."""
    write_clock(outlook, week, out, start)
    write_forecast(outlook, timeline, key, week, out, start + CLOCK_SIZE)


@kernel
def write_clock(outlook: ClockAndForecast, week: int, out: Observations, start: int) -> None:
    for entry in range(CLOCK_SIZE):
        out[start + entry] = outlook.clock[week, entry]


@kernel
def write_forecast(
    outlook: ClockAndForecast, timeline: Timeline, key: Any, week: int, out: Observations, start: int
) -> None:
    for ahead in range(outlook.forecast_weeks):
        weather = timeline.table[weather_row(timeline, key, week + ahead)]
        out[start + REVENUE_LOSS] = weather[REVENUE_LOSS] / outlook.rated_loss
        for column in range(FIRST_JOB, len(weather)):
            out[start + column] = weather[column]
        start += len(weather)


class Situations(NamedTuple):
    """A batch of moments at which to decide."""

    weeks: Ints
    beliefs: Floats
    #: For each, the rows of the weather table that its forecast covers; shape (k, forecast weeks, columns).
    forecasts: Floats

    @property
    def distinct_forecasts(self) -> Floats:
        """One forecast if all the rows are known to share it, and otherwise one for each."""
        return self.forecasts[:1].copy() if self.forecasts.strides[0] == 0 else self.forecasts


class ObservationFormat:
    """Translates between a scenario's situations and its "belief" observations."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario: Any = scenario
        self.conditions = len(scenario.conditions)
        self.weeks = scenario.weeks
        self.readings = len(scenario.monitor.readings) if scenario.monitor else 0
        self.outlook = outlook_of(scenario)
        self.timeline = timeline_of(scenario)
        self._forecast_shape = (scenario.forecast_weeks, self.timeline.table.shape[1])
        self.actions = self.conditions + 1
        self.size = self.conditions + CLOCK_SIZE + int(np.prod(self._forecast_shape))

    def fields(self, raw: bool = False) -> Fields:
        first = {"revealed" if raw else "belief": self.conditions}
        return fields_of(
            first | CLOCK | {"forecast": int(np.prod(self._forecast_shape)), "reading": raw * self.readings}
        )

    def space(self, raw: bool = False) -> spaces.Box:
        return box_of(self.fields(raw))

    def situations(self, weeks: Ints | int, beliefs: Floats) -> Situations:
        """These beliefs in these weeks of the scenario's own weather."""
        covered = np.reshape(weeks, (-1, 1)) + np.arange(self.outlook.forecast_weeks)
        forecasts = self.timeline.table[covered % len(self.timeline.table)]
        if len(forecasts) != len(beliefs):
            forecasts = np.broadcast_to(forecasts, (len(beliefs), *self._forecast_shape))
        return Situations(np.full(len(beliefs), weeks, dtype=np.int64), beliefs, forecasts)

    def checked(self, week: int, beliefs: Any) -> Situations:
        """From a user's week of the life, and `(k, M)` beliefs."""
        week = checked_integer("week", week, 0, self.weeks - 1)
        return self.situations(week, checked_beliefs(beliefs, self.conditions))

    def masks(self, situations: Situations) -> Flags:
        return action_masks(situations.beliefs)

    def encode(self, situations: Situations) -> Observations:
        forecasts = situations.forecasts.copy()
        forecasts[..., REVENUE_LOSS] /= self.outlook.rated_loss
        flat = forecasts.reshape(len(forecasts), self.size - self.conditions - CLOCK_SIZE)
        return np.hstack([situations.beliefs, self.outlook.clock[situations.weeks], flat], dtype=np.float32)

    def decode(self, observations: Any) -> Situations:
        values = checked_rows(observations, self.size)
        try:
            beliefs = checked_beliefs(values[:, : self.conditions], self.conditions)
        except ValueError as error:
            raise ValueError(f'{error}; this policy needs observation="belief"') from None
        weeks, forecasts = self.read_outlook(values[:, self.conditions :])
        return Situations(weeks, beliefs, forecasts)

    def read_outlook(self, values: Floats) -> tuple[Ints, Floats]:
        """The weeks and forecasts that `write_outlook` wrote in these rows."""
        return read_weeks(self.outlook.clock, values), self.read_forecasts(values)

    def read_forecasts(self, outlooks: np.ndarray) -> Floats:
        size = int(np.prod(self._forecast_shape))
        forecasts = outlooks[:, CLOCK_SIZE : CLOCK_SIZE + size].astype(np.float64, order="C")
        forecasts = forecasts.reshape(len(outlooks), *self._forecast_shape)
        forecasts[..., REVENUE_LOSS] *= self.outlook.rated_loss
        return forecasts
