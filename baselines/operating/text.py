"""A work list and a budget in an operator's words."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from baselines.life_calendar import life_left
from baselines.operating.budget import PARTS, Against, Budget, Period, Spread, doubted
from baselines.operating.work_list import LIFT, RUN_ON, WAIT_FOR_PARTS, Sampled, WorkItem, WorkList
from baselines.reporting.advice import as_notes
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import Column, TextTable, margin
from wind_om_env.scenario.money import money, symbol
from wind_om_env.tables.text import listed, plural
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: So many turbines fit a screen.
_SHOWN = 10


def day(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def decision(work: WorkList) -> str:
    crane = work.scenario.visits[-1].name
    charter = work.charter
    if charter is None:
        calls = sum(item.call is not None for item in work.turbines)
        standing = sum(item.stands for item in work.turbines)
        call = f"Call a visit to {plural(calls, 'turbine')}" if calls else "Call no further visit"
        return f"{call} this week. Turbines that stand, and wait for theirs: {standing}."
    opening = {
        "order": f"Order the {crane} now.",
        "wait": f"Do not order the {crane} yet.",
        "ordered": f"The {crane} is on its way.",
        "keep": f"Keep the {crane} on hire.",
        "release": f"Release the {crane} after this week.",
    }[charter.action]
    if not (charter.first_day and charter.weeks and charter.first_day_range):
        return f"{opening} No campaign is likely in the next two years."
    length = f"about {plural(charter.weeks, 'week')}"
    if charter.action == "wait":
        early, late = map(day, charter.first_day_range)
        return f"{opening} The next campaign is likely from {day(charter.first_day)} ({early} to {late}), for {length}."
    return f"{opening} The campaign runs from {day(charter.first_day)}, for {length}."


def waiting(work: WorkList) -> list[str]:
    if not (work.charter and work.charter.first_day and (cost := work.charter.cost_of_waiting)):
        return []
    return [f"To put that order off by four weeks would cost {_sampled(cost, work.scenario.currency)}."]


def _sampled(amount: Sampled | Spread, currency: str) -> str:
    mean, low, high = (money(round(each, -3), currency, "z,.0f") for each in (amount.mean, *amount.interval))
    return f"{mean} (95% interval: {low} to {high})"


def work_table(work: WorkList, shown: int | None = _SHOWN) -> TextTable:
    """Those that run on are only counted, unless they would gain more than one that is lifted."""
    least_lifted = min((item.gain or 0 for item in work.turbines if item.action == LIFT), default=math.inf)
    busy = [item for item in work.turbines if item.action != RUN_ON or (item.gain or 0) > least_lifted]
    columns = [
        Column("\nTurbine", "{turbine}", numeric=False),
        Column("\nDo", _action, numeric=False),
        Column("\nWork", lambda item: "; ".join(item.work) or "inspect", numeric=False),
        Column(f"A lift\ngains, {symbol(work.scenario.currency)}", "{gain:z,.0f}"),
        Column("Risk in\na year", lambda item: "stands" if item.stands else f"{item.failure_risk:.0%}"),
    ]
    notes = []
    rest: dict[str, list[str]] = {}
    for item in busy[shown:] if shown else ():
        rest.setdefault(_action(item), []).append(item.turbine)
    notes += [f"Also, {action}: {', '.join(names)}." for action, names in rest.items()]
    notes.append(
        f"Other turbines that run on: {len(work.turbines) - len(busy)}. Risk: of a failure, if nothing were done."
    )
    return TextTable(f"Work list for {day(work.fleet.today.date)}", columns, busy[:shown], notes)


def _action(item: WorkItem) -> str:
    if item.action == WAIT_FOR_PARTS and item.parts_due:
        return f"wait for parts, {day(item.parts_due)}"
    if item.action == RUN_ON:
        return "run; may be lifted"
    return f"call {item.call}, then lift" if item.action == LIFT and item.call else item.action


def work_findings(work: WorkList) -> Findings:
    life = life_left(work.scenario, work.fleet.today)
    blocks: list[TextTable | str] = [decision(work), *waiting(work), "", work_table(work), life]
    rows = [item.to_row() for item in work.turbines]
    return Findings(work.scenario, work, [*blocks, *as_notes(work.fleet.notes)], rows)


def outlay(budget: Budget) -> str:
    first = budget.periods.years[0]
    spend = first.spreads["spend"]
    mean, low, high = (money(round(each, -3), budget.scenario.currency) for each in (spend.mean, spend.low, spend.high))
    period = "year" if first.weeks == WEEKS_PER_YEAR else plural(first.weeks, "week")
    return f"Expect to spend {mean} in the {period} from {day(first.first_day)}: in 8 futures of 10, {low} to {high}."


def budget_tables(budget: Budget) -> list[TextTable]:
    unit = f"{symbol(budget.scenario.currency)} thousand"
    rows = [*budget.periods.years, budget.periods.total]
    first = Column("\nYear from", lambda row: "In all" if row is rows[-1] else day(row.first_day), numeric=False)
    columns = [
        first,
        Column("\nSpend", _thousands("spend", with_margin=True)),
        Column("Low\n10th", _thousands("spend", "low")),
        Column("High\n90th", _thousands("spend", "high")),
        Column("Lost\nrevenue", _thousands("lost_revenue")),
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
    doubt = listed(doubted(budget.scenario) or [""])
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
        Column("Year from", lambda row: "In all" if row is rows[-1] else day(row.first_day), numeric=False),
        Column("Spend", _thousands("spend", with_margin=True)),
        Column("Lost revenue", _thousands("lost_revenue", with_margin=True)),
        Column("Revenue less spend", _thousands("net_revenue", with_margin=True)),
    ]
    note = "Both meet the same luck. What either gains after these years is not counted."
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


def _change(budget: Budget) -> list[str]:
    if budget.against is None:
        return []
    net = _sampled(budget.against.difference.total.spreads["net_revenue"], budget.scenario.currency)
    return [f"Over these years, {budget.against.name} would change revenue less spend by {net}."]


def budget_findings(budget: Budget) -> Findings:
    blocks: list[TextTable | str] = [*budget_tables(budget), "", outlay(budget), *_change(budget)]
    rows = [year.to_row() for year in budget.periods.years]
    if against := budget.against:
        named = {budget.scenario.name: budget.periods, f"against: {against.name}": against.periods}
        named["difference"] = against.difference
        rows = [{"scenario": name, **year.to_row()} for name, each in named.items() for year in each.years]
    return Findings(budget.scenario, budget, [*blocks, *as_notes(budget.fleet.notes)], rows)


def page_findings(budget: Budget, work: WorkList | None, assumptions: Sequence[str]) -> Findings:
    def pictures() -> list[Picture]:
        from baselines.operating.figures import budget_picture

        return [budget_picture(budget)]

    tables = budget_tables(budget)
    sentences = [*([decision(work), *waiting(work)] if work else []), outlay(budget), *_change(budget)]
    return replace(
        budget_findings(budget),
        title=f"{budget.scenario.name}, {day(budget.fleet.today.date)}",
        finding=sentences[0],
        lead=[" ".join(sentences[1:])],
        front=[work_table(work) if work else tables[1]],
        assumptions=[*budget.fleet.notes, *assumptions],
        blocks=[
            *tables,
            *([replace(work_table(work, None), title="The whole work list")] if work else []),
            "",
            *sentences,
        ],
        pictures=pictures,
    )
