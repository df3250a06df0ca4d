"""A budget, and what a change is worth, in an operator's words."""

import math
from collections.abc import Callable
from functools import partial

from baselines.life_calendar import in_words, life_left
from baselines.operating.budget import Against, Budget, Period
from baselines.operating.cash import PARTS
from baselines.operating.what_if import Option, Variation
from baselines.operating.work_text import with_interval
from baselines.reporting.advice import as_notes
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import Column, TextTable, margin
from wind_om_env.scenario.money import money, symbol
from wind_om_env.tables.text import listed, plural
from wind_om_env.weather.record import WEEKS_PER_YEAR

_BAR = 16


def outlay(budget: Budget) -> str:
    first = budget.periods.years[0]
    spend = first.spreads["spend"]
    mean, low, high = (money(round(each, -3), budget.scenario.currency) for each in (spend.mean, spend.low, spend.high))
    period = "year" if first.weeks == WEEKS_PER_YEAR else plural(first.weeks, "week")
    return (
        f"Expect to spend {mean} in the {period} from {in_words(first.first_day)}: in 8 futures of 10, {low} to {high}."
    )


def budget_tables(budget: Budget) -> list[TextTable]:
    unit = f"{symbol(budget.scenario.currency)} thousand"
    rows = [*budget.periods.years, budget.periods.total]
    first = Column("\nYear from", lambda row: "In all" if row is rows[-1] else in_words(row.first_day), numeric=False)
    columns = [
        first,
        Column("\nSpend", _thousands("spend", with_margin=True)),
        Column("Low\n10th", _thousands("spend", "low")),
        Column("High\n90th", _thousands("spend", "high")),
        Column("Lost\nrevenue", _thousands("lost_revenue")),
        Column("Net\nrevenue", _thousands("net_revenue")),
        Column("\nAvail.", lambda row: f"{row.spreads['availability'].mean:.1%}"),
        Column("\nFailures", lambda row: f"{row.spreads['failures'].mean:,.1f}"),
    ]
    for key, heading in (("campaigns", "\nCampaigns"), ("retired", "\nRetired")):
        if rows[-1].spreads[key].mean:
            columns.append(Column(heading, partial(_count, key)))
    parts = [
        Column(part.replace("_", " ").capitalize(), partial(_part, part)) for part in PARTS if rows[-1].parts[part]
    ]
    title = f"{budget.scenario.name}: {plural(len(budget.fleet.entries), 'turbine')} under {budget.policy}, in {unit}"
    doubt = listed(budget.doubted or [""])
    notes = [
        f"Cash, not discounted, over {budget.futures:,} simulated futures. ± is the mean's 95% interval. One future in "
        "ten is below the low figure, and one above the high.",
        f"The range takes in the doubt about the fitted lives of {doubt}."
        if doubt
        else "The lives are taken as known.",
    ]
    tables = [
        TextTable(title, columns, rows, notes),
        TextTable(f"The spend's parts, in {unit}", [first._replace(heading="Year from"), *parts], rows),
    ]
    return tables + ([_against_table(budget.against, unit)] if budget.against else [])


def _against_table(against: Against, unit: str) -> TextTable:
    rows = [*against.difference.years, against.difference.total]
    columns = [
        Column("Year from", lambda row: "In all" if row is rows[-1] else in_words(row.first_day), numeric=False),
        Column("Spend", _thousands("spend", with_margin=True)),
        Column("Lost revenue", _thousands("lost_revenue", with_margin=True)),
        Column("Net revenue", _thousands("net_revenue", with_margin=True)),
    ]
    note = "Both meet the same luck. The present value takes in the years after these too."
    return TextTable(f"What {against.name} would change, in {unit}", columns, rows, [note])


def _thousands(key: str, which: str = "mean", with_margin: bool = False) -> Callable[[Period], str]:
    def cell(period: Period) -> str:
        spread = period.spreads[key]
        beside = f" ±{math.ceil(margin(spread.interval) / 1000):,}" if with_margin else ""
        return f"{spread._asdict()[which] / 1000:z,.0f}{beside}"

    return cell


def _count(key: str, period: Period) -> str:
    return f"{period.spreads[key].mean:,.1f}"


def _part(part: str, period: Period) -> str:
    return f"{period.parts[part] / 1000:,.0f}"


def remarks(budget: Budget) -> list[str]:
    currency = budget.scenario.currency
    sentences = [outlay(budget)]
    if broken := budget.fleet.open_failures(budget.scenario):
        sentences.append(
            f"What is broken today costs {money(broken, currency)} to mend. That is in no year, and may be unpaid."
        )
    if (against := budget.against) and against.present_value:
        sentences.append(
            f"Over the rest of the life, {against.name} would change net revenue by "
            f"{with_interval(against.present_value, currency)}, at present value and "
            f"{100 * budget.scenario.discount_rate:g}% a year."
        )
    return sentences


def budget_findings(budget: Budget) -> Findings:
    def pictures() -> list[Picture]:
        from baselines.operating.figures import budget_picture

        return [budget_picture(budget)]

    blocks: list[TextTable | str] = [
        *budget_tables(budget),
        "",
        *remarks(budget),
        life_left(budget.scenario, budget.fleet.today),
    ]
    rows = [year.to_row() for year in budget.periods.years]
    if against := budget.against:
        named = {budget.scenario.name: budget.periods, f"against: {against.name}": against.periods}
        named["difference"] = against.difference
        rows = [{"scenario": name, **year.to_row()} for name, each in named.items() for year in each.years]
    return Findings(
        budget.scenario,
        budget,
        [*blocks, *as_notes(budget.fleet.notes)],
        rows,
        pictures=pictures,
        review=budget.fleet.review,
    )


def variation_findings(variation: Variation) -> Findings:
    def pictures() -> list[Picture]:
        from baselines.operating.figures import variation_picture

        return [variation_picture(variation)]

    scenario = variation.first.scenario
    means = [each.present_value.mean for each in variation.options]
    columns = [
        Column("\nValue", lambda row: str(row.value), numeric=False),
        Column(f"Present value\n{symbol(scenario.currency)} thousand", lambda row: _in_thousands(*row.present_value)),
        Column("\nChart", partial(_bar, min(means), max(means)), numeric=False),
        Column("", lambda row: "best" if row is variation.best else "may be best" * row.may_be_best, numeric=False),
    ]
    note = (
        f"Net revenue over the rest of the life, less that of the first value, at {100 * scenario.discount_rate:g}% a "
        f"year. All meet the same luck in {variation.futures:,} futures under {variation.first.name}, and ± is the "
        "95% interval."
    )
    verdict = f"The best value of {variation.key} is {variation.best.value}."
    if rivals := [str(each.value) for each in variation.options if each.may_be_best and each is not variation.best]:
        verdict = f"{verdict} It cannot be told from {listed(rivals, 'or')}."
    title = f"What {variation.key} is worth"
    life = life_left(scenario, variation.first.fleet.today)
    blocks: list[TextTable | str] = [TextTable(title, columns, variation.options, [note]), "", verdict, life]
    rows = [
        {
            "value": value,
            "present_value": worth.mean,
            "present_value_interval": worth.interval,
            "may_be_best": may_be_best,
        }
        for value, worth, may_be_best in variation.options
    ]
    cover = {"Decision": verdict, "Date": variation.first.fleet.today.date, "Currency": scenario.currency}
    return Findings(
        scenario,
        variation,
        [*blocks, *as_notes(variation.notes)],
        rows,
        title,
        verdict,
        [life, *variation.notes],
        cover=cover,
        pictures=pictures,
        review=variation.first.fleet.review,
    )


def _in_thousands(amount: float, interval: tuple[float, float]) -> str:
    return f"{amount / 1000:z,.0f} ±{math.ceil(margin(interval) / 1000):,}"


def _bar(least: float, most: float, option: Option) -> str:
    """From 0, which is the first value's and so lies between the two, to this one's."""
    zero, own = (round(_BAR * (each - least) / (most - least or 1)) for each in (0, option.present_value.mean))
    return "".join(
        "|" if at == zero else "#" if min(zero, own) <= at <= max(zero, own) else "." for at in range(_BAR + 1)
    )
