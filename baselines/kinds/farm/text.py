"""A farm's comparison in words and tables."""

from itertools import groupby

from baselines.kinds.farm.study import REFERENCE, FarmComparison, FarmRow
from baselines.problem.table import problem_of
from baselines.reporting.text.comparison import played_note
from baselines.reporting.text.scenario import describe
from baselines.reporting.text.table import Column, TextTable, margin, with_margin
from wind_om_env.scenario.money import money, symbol
from wind_om_env.tables.text import plural

_CLEARLY_BELOW = 0.98


def crews_text(crews: int | None) -> str:
    return "unlimited crews" if crews is None else plural(crews, "crew")


def _difference(row: FarmRow) -> str:
    mean = row.difference / row.result.years
    half = margin(row.difference_interval) / row.result.years
    return "" if row.name == REFERENCE else f"{mean:+,.0f} ±{half:,.0f}"


def _gap(row: FarmRow) -> str:
    return f"{100 * row.result.crew_gap:z.1f} ±{margin(row.result.crew_gap_interval):.1%}"


def _columns(unit: str) -> list[Column]:
    return [
        Column("\nPolicy", "{name}", numeric=False),
        Column(f"Cost\n{unit}/year", lambda row: with_margin(row.result.cost, row.result.interval, row.result.years)),
        Column("\nGap", _gap),
        Column(f"Against\n{REFERENCE}", _difference),
        Column("Crew\nuse", "{crew_use:.0%}"),
        Column("Wait\nweeks", "{waiting_weeks:.2f}"),
        Column("Declined\n/year", "{declined_per_year:.2f}"),
        Column("\nAvail.", "{availability:.0%}"),
    ]


def farm_tables(farm: FarmComparison) -> list[TextTable]:
    currency = farm.scenario.currency
    groups = [(crews, list(rows)) for crews, rows in groupby(farm.rows, key=lambda row: row.result.crews)]
    explanation = (
        f"Means per turbine over {farm.episodes:,} lives on the same seeds, with 95% intervals. Gap: above the crew "
        "bound. Wait: of a failed turbine, for a crew. Declined: repairs that were ordered and found no crew."
    )
    tables = []
    for crews, rows in groups:
        first = rows[0].result
        with_crews, alone = (money(cost / first.years, currency) for cost in (first.crew_bound, first.alone))
        notes = [
            f"Crew bound: no policy can cost less than {with_crews} a year. With unlimited crews, {alone} can be had."
        ]
        if first.crew_bound < first.alone * _CLEARLY_BELOW:
            notes.append(
                "That optimum is no bound here: a turbine that waits for a crew can cost less than one that runs."
            )
        for row in (each.to_dict() for each in rows):
            if row["name"] == "scheduled" and row["declined_per_year"]:
                share = row["declined_per_year"] / (row["declined_per_year"] + row["preventive_repairs_per_year"])
                notes.append(
                    f"scheduled orders all its repairs in the same weeks, so {share:.0%} of them are declined."
                )
        if crews == groups[-1][0]:
            notes += [
                explanation,
                *(note for row in rows for note in played_note(row.name, row.result.lives.played_on)),
            ]
            notes += problem_of(farm.scenario).notes()
        tables.append(
            TextTable(
                f"{describe(farm.scenario)}; {farm.turbines:,} turbines, {crews_text(crews)}",
                _columns(symbol(currency)),
                rows,
                notes,
            )
        )
    return [*tables, _crew_values(farm)] if farm.crew_values else tables


def _crew_values(farm: FarmComparison) -> TextTable:
    name = farm.rows[0].name
    columns = (
        Column("Crews", "{from_crews} to {to_crews}", numeric=False),
        Column(f"Saved by each added crew, {symbol(farm.scenario.currency)}/year", "{value_per_year:z,.0f}"),
        Column("95% interval", "{interval[0]:z,.0f} to {interval[1]:z,.0f}"),
    )
    rows = [row for row in farm.crew_values if row.name == name]
    return TextTable(
        f"What one more crew is worth under {name}", columns, rows, ["For the whole farm, before the crew's own cost."]
    )


def farm_finding(farm: FarmComparison) -> str:
    crews = farm.rows[0].result.crews
    currency = farm.scenario.currency
    best = min((row for row in farm.rows if row.result.crews == crews), key=lambda row: row.result.cost)
    sentence = (
        f"With {crews_text(crews)} for {farm.turbines:,} turbines, the cheapest policy here is {best.name}, at "
        f"{money(best.result.cost / best.result.years, currency)} a year for each turbine "
        f"and {_gap(best)} above the crew bound"
    )
    for value in (row for row in farm.crew_values if row.name == best.name and row.from_crews == crews):
        saved = money(value.value_per_year, currency)
        sentence += f"; each further crew, up to {value.to_crews}, saves the farm {saved} a year"
    return f"{sentence}."
