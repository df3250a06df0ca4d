"""A scenario in words and tables."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from baselines.kinds.whole.scenario_text import whole_tables
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.weekly import spans


def describe(scenario: AnyScenario) -> str:
    weather = "seasonal weather" if scenario.years is None else f"the weather of {spans(scenario.years)}"
    forecast = f", with a {scenario.forecast_weeks}-week forecast" if scenario.forecast_weeks else ""
    return f"{scenario.name}: {scenario.weeks:,} weeks of {weather}{forecast}"


def scenario_notes(scenario: AnyScenario) -> list[str]:
    notes = list(scenario.notes)
    if isinstance(scenario, WholeScenario):
        return notes + [
            f"Money is present value at {100 * scenario.discount_rate:g}% a year. A yearly figure is the life's total "
            "over its years."
        ] * bool(scenario.discount_rate)
    if scenario.weather == "history":
        notes.append("dp-optimal knows all the weather to come, so it is a bound that no real policy can reach.")
        if scenario.forecast_weeks:
            notes.append("The forecast is exact within its range, which flatters every policy that uses it.")
    if scenario.monitor:
        notes.append(
            "Readings are taken as independent from week to week. Real ones are not, which flatters a monitor."
        )
    return notes


def job_names(scenario: AnyScenario) -> list[str]:
    """A name for each column of `scenario.blocked`."""
    if isinstance(scenario, WholeScenario):
        return [visit.name for visit in scenario.visits]
    return [failure.name for failure in scenario.failures] + list(scenario.actions[1:-1])


def scenario_tables(scenario: AnyScenario) -> list[TextTable]:
    if isinstance(scenario, WholeScenario):
        return [_settings(scenario, {}), *whole_tables(scenario)]
    own = {
        "Weather window": scenario.site.wind and f"{scenario.site.window_hours} hours",
        "Inspection": money(scenario.inspection_cost, scenario.currency),
        "Mean life": _span(scenario.mean_life_years, "years from new to failure, with no maintenance"),
        "Warning": _span(scenario.warning_weeks, f"weeks from {scenario.conditions[1]} to failure, on average"),
    }
    return [_settings(scenario, own), _jobs(scenario), _wear(scenario), *_monitor(scenario)]


def _settings(scenario: AnyScenario, own: dict[str, Any]) -> TextTable:
    site, currency = scenario.site, scenario.currency
    settings = {
        # A page gets passed on, so it names files without their folders.
        "Wind": site.wind and Path(site.wind).name,
        "Turbine": site.turbine and Path(site.turbine).name,
        "Price": site.price and f"{money(site.price, currency, 'g')} per MWh",
        "Revenue": f"{money(scenario.revenue_loss.mean(), currency)} in an average week",
        **own,
        "Fingerprint": scenario.fingerprint,
    }
    columns = (Column("Setting", "{setting}", numeric=False), Column("Value", "{value}", numeric=False))
    return TextTable(
        describe(scenario), columns, [{"setting": key, "value": value} for key, value in settings.items() if value]
    )


def _span(length: float, what: str) -> str:
    return f"{length:,.{2 if length < 10 else 0}f} {what}" if math.isfinite(length) else "may never fail"


def _jobs(scenario: Scenario) -> TextTable:
    names = job_names(scenario)
    rows = [
        {"lead_weeks": 0} | job.model_dump() | {"name": name, "blocked": blocked}
        for job, name, blocked in zip(
            scenario.failures + scenario.repairs, names, scenario.blocked.mean(axis=0), strict=True
        )
    ]
    columns = [
        Column("Job", "{name}", numeric=False),
        Column(f"Cost\n{symbol(scenario.currency)}", "{cost:,.0f}"),
        Column("Lead\nweeks", "{lead_weeks}"),
        Column("Repair\nweeks", "{repair_weeks}"),
        Column("Wind limit\nm/s", "{max_wind:g}"),
        Column("Wave limit\nm", "{max_wave:g}"),
        Column("Blocked\non average", "{blocked:.1%}"),
    ]
    return TextTable("Failures and repairs", columns, rows)


def _wear(scenario: Scenario) -> TextTable:
    outcomes = [*scenario.conditions, *(failure.name for failure in scenario.failures)]
    return _chances("Weekly chance of each condition and failure, from", scenario, outcomes, scenario.transitions)


def _monitor(scenario: Scenario) -> list[TextTable]:
    monitor = scenario.monitor
    return [_chances("Chance of each reading of the monitor, in", scenario, *monitor)] if monitor else []


def _chances(title: str, scenario: Scenario, outcomes: Sequence[str], matrix: Sequence[Sequence[float]]) -> TextTable:
    """With a column for each condition, since there are fewer of those."""
    columns = [Column(printable(name), f"{{row[{index}]:.4g}}") for index, name in enumerate(scenario.conditions)]
    rows = [{"name": name, "row": row} for name, row in zip(outcomes, zip(*matrix, strict=True), strict=True)]
    return TextTable(f"{title} each condition", [Column("", "{name}", numeric=False), *columns], rows)
