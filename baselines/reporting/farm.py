"""A farm's comparison in words and tables."""

from itertools import groupby

from baselines.policies.registry import CREW_AWARE
from baselines.reporting.scenario import describe, scenario_notes
from baselines.reporting.table import Column, Row, Table
from baselines.studies.farm import REFERENCE, FarmComparison

_CLEARLY_BELOW = 0.98


def crews_text(crews: int | None) -> str:
    return "unlimited crews" if crews is None else f"{crews} crew{'s' * (crews != 1)}"


def _margin(interval: tuple[float, float]) -> float:
    return (interval[1] - interval[0]) / 2


def _difference(row: Row) -> str:
    mean, margin = row["difference"] / row["years"], _margin(row["difference_interval"]) / row["years"]
    return "" if row["name"] == REFERENCE else f"{mean:+,.0f} ±{margin:,.0f}"


_COLUMNS = (
    Column("\nPolicy", "{name}", numeric=False),
    Column("Cost\n$/year", lambda row: f"{row['cost_per_year']:,.0f} ±{_margin(row['interval']) / row['years']:,.0f}"),
    Column("\nGap", "{gap:z.1%}"),
    Column(f"Against\n{REFERENCE}", _difference),
    Column("Crew\nuse", "{crew_use:.0%}"),
    Column("Wait\nweeks", "{waiting_weeks:.2f}"),
    Column("\nAvail.", "{availability:.1%}"),
)


def farm_tables(farm: FarmComparison) -> list[Table]:
    groups = [(crews, list(rows)) for crews, rows in groupby(farm.rows, key=lambda row: row["crews"])]
    explanation = (
        f"Means per turbine over {farm.episodes:,} lives on the same seeds, with 95% intervals. Gap: above the bound "
        f"of ${farm.bound / farm.rows[0]['years']:,.0f} a year, the optimum with unlimited crews. "
        "Wait: of a failed turbine, for a crew."
    )
    tables = []
    for crews, rows in groups:
        notes = [
            f"{row['name']} closes {row['share_closed']:.0%} of the distance from {REFERENCE} to the bound."
            for row in rows
            if row["name"] == CREW_AWARE and row["share_closed"] is not None
        ]
        if any(row["interval"][1] < farm.bound * _CLEARLY_BELOW for row in rows):
            notes.append("Here the optimum is no bound: a turbine that waits for a crew costs less than one that runs.")
        if crews == groups[-1][0]:
            notes += [explanation, *scenario_notes(farm.scenario)]
        tables.append(
            Table(f"{describe(farm.scenario)}; {farm.turbines:,} turbines, {crews_text(crews)}", _COLUMNS, rows, notes)
        )
    return [*tables, _crew_values(farm)] if farm.crew_values else tables


def _crew_values(farm: FarmComparison) -> Table:
    name = farm.rows[0]["name"]
    columns = (
        Column("Crews", "{from_crews} to {to_crews}", numeric=False),
        Column("Saved by each added crew, $/year", "{value_per_year:z,.0f}"),
        Column("95% interval", "{interval[0]:z,.0f} to {interval[1]:z,.0f}"),
    )
    rows = [row for row in farm.crew_values if row["name"] == name]
    return Table(
        f"What one more crew is worth under {name}", columns, rows, ["For the whole farm, before the crew's own cost."]
    )


def finding(farm: FarmComparison) -> str:
    crews = farm.rows[0]["crews"]
    best = min((row for row in farm.rows if row["crews"] == crews), key=lambda row: row["cost"])
    sentence = (
        f"With {crews_text(crews)} for {farm.turbines:,} turbines, the cheapest policy here is {best['name']}, at "
        f"${best['cost_per_year']:,.0f} a year for each turbine and {best['gap']:z.1%} above the bound"
    )
    for value in (row for row in farm.crew_values if row["name"] == best["name"] and row["from_crews"] == crews):
        sentence += (
            f"; each further crew, up to {value['to_crews']}, saves the farm ${value['value_per_year']:z,.0f} a year"
        )
    return f"{sentence}."
