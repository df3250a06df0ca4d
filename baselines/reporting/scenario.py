"""A scenario in words and tables."""

from pathlib import Path

from baselines.reporting.table import Column, Table
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.weekly import spans


def describe(scenario: Scenario) -> str:
    weather = "seasonal weather" if scenario.years is None else f"the weather of {spans(scenario.years)}"
    forecast = f", with a {scenario.forecast_weeks}-week forecast" if scenario.forecast_weeks else ""
    return f"{scenario.name}: {scenario.weeks:,} weeks of {weather}{forecast}"


def scenario_notes(scenario: Scenario) -> list[str]:
    notes = list(scenario.notes)
    if scenario.weather == "history":
        notes.append("dp-optimal knows all the weather to come, so it is a bound that no real policy can reach.")
        if scenario.forecast_weeks:
            notes.append("The forecast is exact within its range, which flatters every policy that uses it.")
    return notes


def job_names(scenario: Scenario) -> list[str]:
    """A name for each column of `scenario.blocked`."""
    return [failure.name for failure in scenario.failures] + list(scenario.actions[1:-1])


def scenario_tables(scenario: Scenario) -> list[Table]:
    return [_settings(scenario), _jobs(scenario), _wear(scenario)]


def _settings(scenario: Scenario) -> Table:
    site = scenario.site
    settings = {
        # A page gets passed on, so it names files without their folders.
        "Wind": site.wind and Path(site.wind).name,
        "Turbine": site.turbine and Path(site.turbine).name,
        "Price": site.price and f"${site.price:g} per MWh",
        "Weather window": site.wind and f"{site.window_hours} hours",
        "Revenue": f"${scenario.revenue_loss.mean():,.0f} in an average week",
        "Inspection": f"${scenario.inspection_cost:,.0f}",
        "Fingerprint": scenario.fingerprint,
    }
    columns = (Column("Setting", "{setting}", numeric=False), Column("Value", "{value}", numeric=False))
    return Table(
        describe(scenario), columns, [{"setting": key, "value": value} for key, value in settings.items() if value]
    )


def _jobs(scenario: Scenario) -> Table:
    names = job_names(scenario)
    rows = [
        {"lead_weeks": 0} | job.model_dump() | {"name": name, "blocked": blocked}
        for job, name, blocked in zip(
            scenario.failures + scenario.repairs, names, scenario.blocked.mean(axis=0), strict=True
        )
    ]
    columns = [
        Column("Job", "{name}", numeric=False),
        Column("Cost\n$", "{cost:,.0f}"),
        Column("Lead\nweeks", "{lead_weeks}"),
        Column("Repair\nweeks", "{repair_weeks}"),
        Column("Wind limit\nm/s", "{max_wind:g}"),
        Column("Wave limit\nm", "{max_wave:g}"),
        Column("Blocked\non average", "{blocked:.1%}"),
    ]
    return Table("Failures and repairs", columns, rows)


def _wear(scenario: Scenario) -> Table:
    outcomes = [*scenario.conditions, *(failure.name for failure in scenario.failures)]
    columns = [Column(printable(name), f"{{row[{index}]:.4g}}") for index, name in enumerate(outcomes)]
    rows = [{"name": name, "row": row} for name, row in zip(scenario.conditions, scenario.transitions, strict=True)]
    return Table(
        "Weekly chance of each condition and failure", [Column("From", "{name}", numeric=False), *columns], rows
    )
