"""The best action for one turbine this week, and what follows from it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.maps import path_from
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.reporting.advice import RISK_WEEKS, Advice, Choice, NextAction, Question
from wind_om_env.arrays import Floats
from wind_om_env.errors import checked_integer, index_of
from wind_om_env.model.belief import action_masks, age, observe
from wind_om_env.model.parameters import NO_ACTION, model_of, weather_over
from wind_om_env.scenario.climate import hourly_terms
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.settings import MAX_WEEKS
from wind_om_env.scenario.site import HubWind
from wind_om_env.weather.record import HOUR, WindRecord
from wind_om_env.weather.weekly import HOURS_PER_WEEK


def belief_after(scenario: Scenario, condition: str, weeks: int, readings: Sequence[str] = ()) -> Floats:
    """The belief about a turbine that has run for some weeks since its condition was known, and the last readings."""
    model = model_of(scenario)
    weeks = checked_integer("the weeks since", weeks, 0, MAX_WEEKS)
    if readings and (scenario.monitor is None or len(readings) > weeks):
        raise ValueError("readings need a scenario with a monitor, and can be at most one for each week since")
    belief = np.eye(len(scenario.conditions))[index_of("condition", condition, scenario.conditions)]
    for reading in [*[None] * (weeks - len(readings)), *readings]:
        if age(model, belief) == 0:
            raise ValueError(f"in this scenario no turbine runs for {weeks} weeks from {condition} without failing")
        if (
            reading
            and scenario.monitor
            and not observe(model, belief, index_of("reading", reading, scenario.monitor.readings))
        ):
            raise ValueError(f"in this scenario the reading {reading} cannot follow what came before it")
    return belief


class Finding(NamedTuple):
    """What an inspection may show."""

    condition: str
    probability: float
    next_action: NextAction | None


@dataclass(frozen=True)
class GearboxAdvice(Advice):
    findings: Sequence[Finding] = ()
    quiet_reading: str | None = None


class Adviser:
    """Advice for the seven days from a date: the optimum for the forecast, then the seasons."""

    def __init__(self, scenario: Scenario, question: Question) -> None:
        self.scenario = scenario
        self.question = question
        self.heading = question.heading(scenario, exact=scenario.monitor is None)
        self.notes = list(scenario.notes)
        weather = weather_over(scenario.climate.seasonal, scenario.weeks)
        if question.forecast is not None:
            self.notes += _lay_forecast(scenario, question.forecast, question.date, weather[self.heading.week :])
        self._optimum = solve(model_of(scenario), weather)

    def choice(self, belief: Floats) -> Choice:
        wear = self._optimum.model.transitions[:, : len(belief)]
        return Choice.of(
            self.scenario.actions,
            self._optimum.action_costs(np.array([self.heading.week]), belief[None])[0],
            action_masks(belief[None])[0],
            dict(zip(self.scenario.conditions, belief.tolist(), strict=True)),
            (belief @ np.linalg.matrix_power(wear, RISK_WEEKS)).sum(),
        )

    def advise(self, belief: Floats) -> GearboxAdvice:
        """The choice for one turbine, and what follows from it."""
        scenario = self.scenario
        known = np.eye(len(belief))
        choice = self.choice(belief)
        best = choice.action_index
        findings = []
        if best == NO_ACTION:
            then = self._next_action(belief, 0)
        elif best < len(belief):
            then = self._next_action(known[best - 1], scenario.repairs[best - 1].repair_weeks)
        else:
            for at in np.flatnonzero(belief):
                findings.append(Finding(scenario.conditions[at], belief.item(at), self._next_action(known[at], 0)))
            # With nothing wrong, an inspection finds the best condition that is possible.
            then = findings[0].next_action
        quiet = scenario.monitor.readings[scenario.monitor.quiet] if scenario.monitor else None
        return GearboxAdvice(self.heading, choice, then, self.notes, findings, quiet)

    def _next_action(self, belief: Floats, delay: int) -> NextAction | None:
        """The first action for a turbine that has this belief `delay` weeks from now, and then runs without failing."""
        first = self.heading.week + delay
        if first >= self.scenario.weeks:
            return None
        path = path_from(self.scenario, belief, self.scenario.weeks - 1 - first)
        actions = self._optimum.action_costs(first + np.arange(len(path)), path, ranking=True).argmin(axis=1)
        if not actions.any():
            return None
        wait = int(np.flatnonzero(actions)[0])
        return self.question.later(self.scenario.actions[actions[wait]], delay + wait)


def _lay_forecast(scenario: Scenario, forecast: WindRecord, date: datetime.date, weather: Floats) -> list[str]:
    """Write a forecast into the weather from `date` on. Each hour that it lacks counts as seasonal, never as calm."""
    hours = np.arange(len(forecast.wind)) + (forecast.start - np.datetime64(date, "h")).astype(np.int64)
    weeks = hours // HOURS_PER_WEEK
    ahead = (weeks >= 0) & (weeks < len(weather)) & np.isfinite(forecast.wind)
    if not (ahead & (weeks == 0)).any():
        first, last = (
            str(hour.astype("datetime64[D]")) for hour in forecast.start + HOUR * np.array([0, len(hours) - 1])
        )
        raise ValueError(
            f"{forecast.source} runs from {first} to {last}, so it has nothing for the week from {date}; check --date"
        )

    lacks_waves = forecast.waves is None
    wind = HubWind.of(replace(forecast, waves=np.zeros(len(hours))) if lacks_waves else forecast, scenario.site)
    hourly = [term and term.series() for term in hourly_terms(scenario.settings, wind)[0]]
    if all(series is None for series in hourly):
        raise ValueError(f"{scenario.name} gives its weekly values outright, so a wind forecast cannot change them")
    needs_waves = [False, *(job.max_wave is not None for job in scenario.settings.jobs)]
    for column, series in enumerate(hourly):
        if series is not None:
            valid = ahead & np.isfinite(series)
            seasonal = weather[:, column].copy()
            total, count = (np.bincount(weeks[valid], values, len(weather)) for values in (series[valid], None))
            weather[:, column] = (total + (HOURS_PER_WEEK - count) * seasonal) / HOURS_PER_WEEK
            if lacks_waves and needs_waves[column]:
                weather[:, column] = np.maximum(weather[:, column], seasonal)

    notes = [f"it covers {ahead.sum():,} hours, which are taken as exact; all others get seasonal values"]
    if lacks_waves and any(needs_waves):
        notes.append("it has no waves, so a job with a wave limit is taken as blocked at least as often as is seasonal")
    return [f"{forecast.source}: {note}" for note in (*wind.assumptions, *wind.notes, *notes)]
