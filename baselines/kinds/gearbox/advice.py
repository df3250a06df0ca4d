"""The best action for one turbine this week, and what follows from it."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.kinds.gearbox.maps import path_from
from baselines.kinds.gearbox.planning.optimum import solve
from wind_om_env.arrays import Floats
from wind_om_env.errors import checked_integer, unknown
from wind_om_env.model.belief import action_masks, age, observe
from wind_om_env.model.parameters import NO_ACTION, model_of, weather_over
from wind_om_env.scenario.climate import hourly_terms
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.settings import MAX_WEEKS
from wind_om_env.scenario.site import HubWind
from wind_om_env.weather.record import WEEKS_PER_YEAR, WindRecord, week_of_year
from wind_om_env.weather.weekly import HOURS_PER_WEEK

RISK_WEEKS = 4


def belief_after(scenario: Scenario, condition: str, weeks: int, readings: Sequence[str] = ()) -> Floats:
    """The belief about a turbine that has run for some weeks since its condition was known, and the last readings."""
    model, weeks = model_of(scenario), checked_integer("the weeks since", weeks, 0, MAX_WEEKS)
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


def index_of(what: str, name: str, names: Sequence[str]) -> int:
    folded = [each.casefold() for each in names]
    if name.casefold() not in folded:
        raise ValueError(unknown(what, name, names))
    return names.index(name) if name in names else folded.index(name.casefold())


def week_of_life(date: datetime.date, year: int, weeks: int) -> int:
    season = int(week_of_year(np.array(date.timetuple().tm_yday - 1)))
    week = (checked_integer("the year of the life", year, 1) - 1) * WEEKS_PER_YEAR + season
    if week >= weeks:
        raise ValueError(f"{date} in year {year} is week {week} of the life, which has only {weeks} weeks")
    return week


class Adviser:
    """Advice for the seven days from `date`, in a year of the life: the optimum for the forecast, then the seasons."""

    def __init__(
        self, scenario: Scenario, date: datetime.date, year: int = 1, forecast: WindRecord | None = None
    ) -> None:
        week = week_of_life(date, year, scenario.weeks)
        weather, self.notes = weather_over(scenario.climate.seasonal, scenario.weeks), list(scenario.notes)
        if forecast is not None:
            self.notes += _lay_forecast(scenario, forecast, date, weather[week:])
        self.scenario, self.date, self._week, self._optimum = scenario, date, week, solve(model_of(scenario), weather)

    def heading(self) -> dict[str, Any]:
        return {
            "date": self.date.isoformat(),
            "week": self._week,
            "weeks_left": self.scenario.weeks - self._week,
            "currency": self.scenario.currency,
            "exact": self.scenario.monitor is None,
        }

    def choice(self, belief: Floats) -> dict[str, Any]:
        scenario, wear = self.scenario, self._optimum.model.transitions[:, : len(belief)]
        costs = self._optimum.action_costs(np.array([self._week]), belief[None])[0]
        best = int(costs.argmin())
        return {
            "belief": dict(zip(scenario.conditions, belief.tolist(), strict=True)),
            "action": scenario.actions[best],
            "action_index": best,
            "actions": [
                {"name": scenario.actions[action], "index": action, "extra_cost": float(costs[action] - costs[best])}
                for action in np.flatnonzero(action_masks(belief[None])[0]).tolist()
            ],
            "failure_risk": max(1 - float((belief @ np.linalg.matrix_power(wear, RISK_WEEKS)).sum()), 0.0),
            "cost_of_waiting": float(costs[NO_ACTION] - costs[best]),
        }

    def advise(self, belief: Floats) -> dict[str, Any]:
        """The choice for one turbine, and what follows from it."""
        scenario, known = self.scenario, np.eye(len(belief))
        advice: dict[str, Any] = (
            self.heading() | self.choice(belief) | {"next_action": None, "findings": [], "notes": self.notes}
        )
        if scenario.monitor:
            advice["quiet_reading"] = scenario.monitor.readings[scenario.monitor.quiet]
        best: int = advice["action_index"]
        if best == NO_ACTION:
            return advice | {"next_action": self._next_action(belief, 0)}
        if best < len(belief):
            return advice | {"next_action": self._next_action(known[best - 1], scenario.repairs[best - 1].repair_weeks)}
        findings = [
            {"condition": name, "probability": chance, "next_action": self._next_action(certain, 0)}
            for name, chance, certain in zip(scenario.conditions, belief.tolist(), known, strict=True)
            if chance > 0
        ]
        # With nothing wrong, an inspection finds the best condition that is possible.
        return advice | {"next_action": findings[0]["next_action"], "findings": findings}

    def _next_action(self, belief: Floats, delay: int) -> dict[str, Any] | None:
        """The first action for a turbine that has this belief `delay` weeks from now, and then runs without failing."""
        first = self._week + delay
        if first >= self.scenario.weeks:
            return None
        path = path_from(self.scenario, belief, self.scenario.weeks - 1 - first)
        actions = self._optimum.action_costs(first + np.arange(len(path)), path, ranking=True).argmin(axis=1)
        if not actions.any():
            return None
        wait = int(np.flatnonzero(actions)[0])
        date = np.datetime64(self.date) + np.timedelta64(delay + wait, "W")
        return {"action": self.scenario.actions[actions[wait]], "in_weeks": delay + wait, "date": str(date)}


def _lay_forecast(scenario: Scenario, forecast: WindRecord, date: datetime.date, weather: Floats) -> list[str]:
    """Write a forecast into the weather from `date` on. Each hour that it lacks counts as seasonal, never as calm."""
    hours = np.arange(len(forecast.wind)) + (forecast.start - np.datetime64(date, "h")).astype(np.int64)
    weeks = hours // HOURS_PER_WEEK
    ahead = (weeks >= 0) & (weeks < len(weather)) & np.isfinite(forecast.wind)
    if not (ahead & (weeks == 0)).any():
        first, last = (str(hour.astype("datetime64[D]")) for hour in forecast.start + np.array([0, len(hours) - 1]))
        raise ValueError(
            f"{forecast.source} runs from {first} to {last}, so it has nothing for the week from {date}; check --date"
        )

    lacks_waves = forecast.waves is None
    wind = HubWind.of(replace(forecast, waves=np.zeros(len(hours))) if lacks_waves else forecast, scenario.site)
    hourly, _ = hourly_terms(scenario.settings, wind)
    if all(series is None for series in hourly):
        raise ValueError(f"{scenario.name} gives its weekly values outright, so a wind forecast cannot change them")
    needs_waves = [False, *(job.max_wave is not None for job in scenario.settings.jobs)]
    for column, series in enumerate(hourly):
        if series is not None:
            valid, seasonal = ahead & np.isfinite(series), weather[:, column].copy()
            total, count = (np.bincount(weeks[valid], values, len(weather)) for values in (series[valid], None))
            weather[:, column] = (total + (HOURS_PER_WEEK - count) * seasonal) / HOURS_PER_WEEK
            if lacks_waves and needs_waves[column]:
                weather[:, column] = np.maximum(weather[:, column], seasonal)

    notes = [f"it covers {ahead.sum():,} hours, which are taken as exact; all others get seasonal values"]
    if lacks_waves and any(needs_waves):
        notes.append("it has no waves, so a job with a wave limit is taken as blocked at least as often as is seasonal")
    return [f"{forecast.source}: {note}" for note in (*wind.assumptions, *wind.notes, *notes)]
