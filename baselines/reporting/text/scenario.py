"""A scenario in words and tables."""

from pathlib import Path
from typing import Any

from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.weather.weekly import spans


def describe(scenario: BaseScenario) -> str:
    weather = "seasonal weather" if scenario.years is None else f"the weather of {spans(scenario.years)}"
    forecast = f", with a {scenario.forecast_weeks}-week forecast" if scenario.forecast_weeks else ""
    return f"{scenario.name}: {scenario.weeks:,} weeks of {weather}{forecast}"


def settings_table(scenario: BaseScenario, own: dict[str, Any]) -> TextTable:
    site = scenario.site
    currency = scenario.currency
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


def weather_sentence(scenario: BaseScenario) -> str:
    site = scenario.site
    currency = scenario.currency
    weather = "an average year" if scenario.years is None else f"the years {spans(scenario.years)}"
    source = f" of the wind record {Path(site.wind).name}" if site.wind else ""
    price = f", at {money(site.price, currency, 'g')} per MWh" if site.price else ""
    return (
        f"The weather is {weather}{source}. A week's standstill loses "
        f"{money(scenario.revenue_loss.mean(), currency)}{price}."
    )
