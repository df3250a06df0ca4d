"""A description of a wind record, which need not be whole enough for a scenario."""

from typing import Any

import numpy as np

from wind_om_env.scenario.climate import hourly_terms
from wind_om_env.scenario.loading import ScenarioLike, load_site
from wind_om_env.scenario.money import DEFAULT_CURRENCY
from wind_om_env.scenario.settings import Weathered
from wind_om_env.weather.record import HOUR, WEEKS_PER_YEAR
from wind_om_env.weather.weekly import empty_weeks, weekly_means


def describe_site(scenario: ScenarioLike, overrides: dict[str, Any]) -> dict[str, Any]:
    _, settings, wind, _, _ = load_site(scenario, overrides)
    if wind is None:
        raise ValueError("the scenario has no wind record to describe; give a wind file")
    record = wind.record
    empty = empty_weeks(record, record.wind)
    revenue, *blocked = (term and term.series() for term in hourly_terms(settings, wind)[0])

    def weekly(hourly: np.ndarray | None) -> list[float | None]:
        # Smoothing would spread the empty weeks over their neighbours.
        means = np.full(WEEKS_PER_YEAR, np.nan) if hourly is None else weekly_means(record, hourly, not empty).seasonal
        return [None if np.isnan(mean) else float(mean) for mean in means]

    by_limits: dict[str, list[float | None]] = {}
    for job, hourly in zip(settings.jobs, blocked, strict=True):
        if hourly is not None:
            by_limits.setdefault(_limits(job), weekly(hourly))
    hub_wind = weekly(wind.speeds)
    revenue_loss = weekly(revenue)
    return {
        "source": record.source,
        "mean_wind": record.mean_wind,
        "hours": record.hours,
        "column": record.column,
        "unit": record.unit,
        "height": record.height,
        "first_hour": str(record.start.astype("datetime64[m]")),
        "last_hour": str((record.start + HOUR * (len(record.wind) - 1)).astype("datetime64[m]")),
        "missing_hours": len(record.wind) - record.hours,
        "dropped_rows": record.dropped,
        "mean_wave": None if record.waves is None else float(np.nanmean(record.waves)),
        "mean_hub_wind": float(np.nanmean(wind.speeds)),
        "turbine": settings.site.turbine,
        "price": settings.site.price,
        "currency": settings.currency or DEFAULT_CURRENCY,
        "shear": settings.site.shear,
        "assumptions": wind.assumptions,
        "notes": wind.notes,
        "usable": not empty,
        "empty_weeks": empty,
        "weekly": [
            {
                "week": week,
                "hub_wind": hub_wind[week],
                "revenue_loss": revenue_loss[week],
                "blocked": {limits: shares[week] for limits, shares in by_limits.items()},
            }
            for week in range(WEEKS_PER_YEAR)
        ],
    }


def _limits(job: Weathered) -> str:
    limits = ((job.max_wind, "m/s"), (job.max_wave, "m"))
    return ", ".join(f"{limit:g} {unit}" for limit, unit in limits if limit is not None)
