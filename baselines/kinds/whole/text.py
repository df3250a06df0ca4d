"""A whole turbine's advice, fit and monitors, in words and tables."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from baselines.kinds.whole.advice import WholeAdvice
from baselines.kinds.whole.fitting.result import Life, Prediction, WholeFit
from baselines.kinds.whole.monitors import MonitorWorth
from baselines.life_calendar import Today, life_left
from baselines.reporting.advice import as_notes, when
from baselines.reporting.findings import Findings
from baselines.reporting.text.fit import FitWords, account_line, with_interval
from baselines.reporting.text.scenario import describe
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import listed, plural

_STRIP = 20


def advice_findings(scenario: WholeScenario, advice: WholeAdvice, today: Today) -> Findings:
    columns = [
        Column("\nJob", "{action}", numeric=False),
        Column(f"Cost of leaving\nit out, {symbol(scenario.currency)}", "{cost_of_leaving_out:,.0f}"),
    ]
    work = TextTable(f"All the work for the week from {advice.heading.date}", columns, advice.work)
    blocks: list[TextTable | str] = [work if advice.work else advice.table(), ""]
    for name, belief in advice.choice.belief.items():
        blocks.append(f"{name}: " + ", ".join(f"{each} {chance:.0%}" for each, chance in belief.items()))
    blocks.append(advice.risk())
    if advice.next_action and advice.next_action.in_weeks:
        blocks.append(f"Next, if nothing fails and no alarm comes: {when(advice.next_action)}.")
    blocks.append(f"{life_left(scenario, today)} Costs are present values at this week.")
    rows: Sequence[Any] = advice.work or [advice.choice.to_row(scenario.name)]
    return Findings(scenario, advice, [*blocks, *as_notes(advice.notes)], rows)


def fit_words(fit: WholeFit) -> FitWords:
    lives = [
        f"{each.name} {with_interval(each.mean_life_years, each.mean_life_years_interval, 'years')}"
        for each in fit.components
        if each.is_fitted
    ]
    common = set.intersection(*(set(each.account.left_out) for each in fit.components))
    named = [each for each in fit.components if len({*each.account.left_out} - common) > 1 or each.account.failures]
    explanation = [
        account_line(f"For {each.name}, of {each.account.rows:,} rows", each.account)
        for each in named or fit.components[:1]
    ]
    explanation += [f'Sorting: "{rule}" took {plural(rows, "row")}.' for rule, rows in fit.sorting]
    explanation += _hold_out_verdict(fit)
    explanation.append(
        "Only the speed of each component's wear is fitted. Its stages, the costs, the lead times, the monitors "
        "and the site are the base's."
    )
    columns = (
        Column("\nComponent", "{name}", numeric=False),
        Column("\nFailures", "{account.failures:,}"),
        Column("Mean life\nyears", "{mean_life_years:,.1f}"),
        Column("95%\ninterval", _interval),
        Column("\nIt is", lambda life: "fitted" if life.is_fitted else "assumed", numeric=False),
    )
    note = (
        "A component that shows no wear keeps the base's life. Its silence rules out lives below the lower end, if the "
        "list would have shown its failures."
    )
    return FitWords(
        f"With no maintenance, the mean lives are: {'; '.join(lives)}." if lives else "The list shows no failure.",
        explanation,
        [
            TextTable(f"Lives from {fit.source}", columns, fit.components, [note, *fit.scenario.notes]),
            *_hold_out_tables(fit),
        ],
    )


def _hold_out_verdict(fit: WholeFit) -> list[str]:
    if not fit.hold_out:
        return []
    misses = [
        f"{each.name} had {each.actual:,} failures, {'more' if each.actual > each.high else 'fewer'} than the "
        f"{each.low:,} to {each.high:,} predicted"
        for each in fit.hold_out
        if not each.holds
    ]
    if not misses:
        return ["The test on the past: every component's failures lie within their predicted range."]
    return [
        f"The test on the past: {'; '.join(misses)}. Chance alone puts about one in five outside its range. If one is "
        "far outside, do not trust a budget for it."
    ]


def _hold_out_tables(fit: WholeFit) -> list[TextTable]:
    if not fit.hold_out:
        return []
    columns = (
        Column("Component", "{name}", numeric=False),
        Column("Expected", "{expected:,.1f}"),
        Column("8 in 10", "{low:,} to {high:,}"),
        Column("Actual", "{actual:,}"),
        Column("It is", lambda each: "within" if each.holds else "OUTSIDE", numeric=False),
        Column(
            "Range (=), actual (x)",
            partial(_strip, max(max(each.high, each.actual, 1) for each in fit.hold_out)),
            numeric=False,
        ),
    )
    notes = ["Later repairs and other parts' stops are taken as given. The range takes in a fitted life's doubt."]
    if assumed := [each.name for each in fit.hold_out if not each.is_fitted]:
        notes.append(f"The earlier rows show no wear of {listed(assumed)}, so the base's life is tested.")
    title = f"Failures from {fit.hold_out_day} on, as the rows before that day predict them"
    return [TextTable(title, columns, fit.hold_out, notes)]


def _strip(most: int, prediction: Prediction) -> str:
    """A chart in one line of text, from 0 to `most`."""
    low, high, actual = (round(each * _STRIP / most) for each in (prediction.low, prediction.high, prediction.actual))
    return "".join("x" if at == actual else "=" if low <= at <= high else "." for at in range(_STRIP + 1))


def _interval(life: Life) -> str:
    low, high = life.mean_life_years_interval
    return f"{low:,.1f} to {high:,.1f}" if math.isfinite(high) else f"above {low:,.1f}"


def monitors_table(scenario: WholeScenario, monitors: Sequence[MonitorWorth]) -> TextTable:
    unit = symbol(scenario.currency)
    columns = [
        Column("\nComponent", "{name}", numeric=False),
        Column(f"Its monitor\n{unit}/year", lambda row: f"{row.fee_per_year:z,.0f}" if row.monitored else "has none"),
        Column(f"A perfect one\n{unit}/year", "{perfect_fee_per_year:z,.0f}"),
    ]
    note = (
        "The yearly fee, in cash, that would use up all that the exact optimum saves by each, against no monitor on "
        "that component. An alarm forces a visit, so a poor monitor can be worth less than nothing."
    )
    return TextTable(describe(scenario), columns, monitors, [note, *scenario.notes])


def monitors_finding(scenario: WholeScenario, monitors: Sequence[MonitorWorth]) -> str:
    best = max(monitors, key=lambda row: row.perfect_fee_per_year - row.fee_per_year)
    gain = money(best.perfect_fee_per_year - best.fee_per_year, scenario.currency)
    return f"Better monitoring would gain most on the {best.name}: up to {gain} a year for each turbine."
