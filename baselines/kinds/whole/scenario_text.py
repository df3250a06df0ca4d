"""A whole turbine's visits, components and work, as tables and as a file."""

from collections.abc import Sequence
from pathlib import Path

from baselines.reporting.text.scenario import settings_table
from baselines.reporting.text.scenario_file import filled, keys_in
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import WEST_TEXAS_HEIGHT, Component
from wind_om_env.tables.text import plural

_MEANINGS = {
    "cost": "for each call",
    "lead_weeks": "from the call until it is ready",
    "waiting_cost": "for each week that weather then blocks it",
    "max_wind": "m/s at the hub",
    "max_wave": "metres",
    "window_hours": "it needs so many hours in a row within its limits",
    "conditions": "from as new to most worn",
    "stay_years": "the mean time in each condition; the last ends in failure",
    "transitions": "the weekly chance of each condition, then of each failure",
    "sudden_failures_per_year": "with no warning",
    "output": "the share of revenue in each condition",
    "false_alarms_per_year": "of its monitor",
    "detection": "the weekly chance of an alarm in each worn condition; 0 with no monitor",
    "fitted": "what wind-om fit found",
}


def whole_tables(scenario: WholeScenario) -> list[TextTable]:
    cost = Column(f"Cost\n{symbol(scenario.currency)}", "{cost:,.0f}")
    visits = [
        Column("Visit", "{name}", numeric=False),
        cost,
        Column("Lead\nweeks", "{lead_weeks}"),
        Column("A week's\nwait", "{waiting_cost:,.0f}"),
        Column("Blocked\non average", "{blocked:.1%}"),
    ]
    parts = [
        Column("Component", "{name}", numeric=False),
        Column("Mean life\nyears", "{life:,.1f}"),
        Column("From", "{source}", numeric=False),
    ]
    work = [
        Column("Work", "{name}", numeric=False),
        Column("Needs", "{visit}", numeric=False),
        cost,
        Column("Hours", "{hours:g}"),
    ]
    jobs = [(part, job) for part in scenario.components for job in (*part.failures, *part.repairs)]
    blocked = zip(scenario.visits, scenario.blocked.mean(axis=0), strict=True)
    routine = [Column("Work", "{name}", numeric=False), Column("Times\na year", "{per_year:g}"), *work[2:]]
    fixed = {f"Fixed: {name}": f"{money(amount, scenario.currency)} a year" for name, amount in scenario.fixed.items()}
    return [
        settings_table(scenario, fixed),
        TextTable("Visits", visits, [each.model_dump() | {"blocked": share} for each, share in blocked]),
        TextTable(
            "Components",
            parts,
            [
                {"name": each.name, "life": each.mean_life_years, "source": source_of_life(each)}
                for each in scenario.components
            ],
        ),
        TextTable(
            "Failures and repairs",
            work,
            [job.model_dump() | {"name": f"{part.name}: {job.name}"} for part, job in jobs],
        ),
        *(
            [TextTable("Routine work", routine, [each.model_dump() for each in scenario.routine])]
            if scenario.routine
            else []
        ),
    ]


def source_of_life(component: Component) -> str:
    fitted = component.fitted
    if not (fitted and component.is_fitted):
        return "assumed"
    return f"fitted to {plural(fitted.failures, 'failure') if fitted.failures else 'findings'}"


def whole_file(scenario: WholeScenario, folder: Path, remarks: Sequence[str]) -> str:
    keys = keys_in(folder, scenario)
    site = keys["site"]
    if (site.get("wind"), site.get("height")) == ("west-texas", WEST_TEXAS_HEIGHT):
        del site["height"]  # It would outlive a change of wind.
    lives = [f"{each.mean_life_years:.3g} years, {source_of_life(each)}" for each in scenario.components]
    return filled(Path(__file__).with_name("scenario.toml.jinja"), keys, remarks, lives=lives, meanings=_MEANINGS)
