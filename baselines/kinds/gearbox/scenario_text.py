"""The paper's turbine as tables, and as a file."""

import math
from collections.abc import Sequence
from pathlib import Path

from baselines.reporting.text.scenario import settings_table
from baselines.reporting.text.scenario_file import filled, keys_in
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import printable


def gearbox_tables(scenario: Scenario) -> list[TextTable]:
    own = {
        "Weather window": scenario.site.wind and f"{scenario.site.window_hours} hours",
        "Inspection": money(scenario.inspection_cost, scenario.currency),
        "Mean life": _span(scenario.mean_life_years, "years from new to failure, with no maintenance"),
        "Warning": _span(scenario.warning_weeks, f"weeks from {scenario.conditions[1]} to failure, on average"),
    }
    return [settings_table(scenario, own), _jobs(scenario), _wear(scenario), *_monitor(scenario)]


def _span(length: float, what: str) -> str:
    return f"{length:,.{2 if length < 10 else 0}f} {what}" if math.isfinite(length) else "may never fail"


def _jobs(scenario: Scenario) -> TextTable:
    names = scenario.job_names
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


def gearbox_file(scenario: Scenario, folder: Path, remarks: Sequence[str]) -> str:
    figures = {"life": scenario.mean_life_years, "warning": scenario.warning_weeks}
    now = {key: float(f"{value:.3g}") if math.isfinite(value) else 10 for key, value in figures.items()}
    return filled(Path(__file__).with_name("scenario.toml.jinja"), keys_in(folder, scenario), remarks, now=now)
