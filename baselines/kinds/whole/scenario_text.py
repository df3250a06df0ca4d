"""A whole turbine's visits, components and work, as tables."""

from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import symbol
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component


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
    return [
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
    ]


def source_of_life(component: Component) -> str:
    fitted = component.fitted
    if fitted and fitted.failures and fitted.holds_for(component.mean_life_years):
        return f"fitted to {fitted.failures:,} failure{'s' * (fitted.failures != 1)}"
    return "assumed"
