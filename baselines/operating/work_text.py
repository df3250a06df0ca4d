"""A work list in an operator's words."""

import math
from collections.abc import Sequence

from baselines.documents import Row
from baselines.life_calendar import Today, in_words, life_left
from baselines.operating.budget import Spread
from baselines.operating.work_list import LIFT, RUN_ON, WAIT_FOR_PARTS, Sampled, WorkItem, WorkList
from baselines.reporting.advice import as_notes
from baselines.reporting.findings import Findings
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import plural

#: So many turbines fit a screen.
_SHOWN = 10


def decision(work: WorkList) -> str:
    """In one sentence."""
    crane = work.scenario.visits[-1].name
    firsts = sum(item.is_first_visit for item in work.turbines)
    inspect = f"send the {work.scenario.visits[0].name} to inspect {plural(firsts, 'turbine')}"
    if work.charter is None:
        calls = sum(item.call is not None for item in work.turbines) - firsts
        steps = [inspect] * bool(firsts) + [f"call a visit to {plural(calls, 'turbine')}"] * bool(calls)
        return f"This week, {' and '.join(steps) or 'call no further visit'}."
    opening = {
        "order": f"Order the {crane} now",
        "wait": f"Do not order the {crane} yet",
        "ordered": f"The {crane} is on its way",
        "keep": f"Keep the {crane} on hire",
        "release": f"Release the {crane} after this week",
    }[work.charter.action]
    return f"{opening}{f'; {inspect} this week' if firsts else ''}."


def outlook(work: WorkList) -> list[str]:
    """What follows from the decision."""
    charter = work.charter
    if charter is None:
        return [f"Turbines that stand, and wait for their visits: {sum(item.stands for item in work.turbines)}."]
    if not (charter.first_day and charter.weeks and charter.first_day_range):
        return ["No campaign is likely in the next two years."]
    first_day = in_words(charter.first_day)
    length = f"about {plural(charter.weeks, 'week')}"
    early, late = map(in_words, charter.first_day_range)
    sentences = [f"The campaign runs from {first_day}, for {length}."]
    if charter.action == "wait":
        sentences = [f"The next campaign is likely from {first_day} ({early} to {late}), for {length}."]
    if cost := charter.cost_of_waiting:
        sentences.append(
            f"To put that order off by four weeks would cost {with_interval(cost, work.scenario.currency)}."
        )
    return sentences


def cover_of(scenario: WholeScenario, today: Today, sentences: Sequence[str], notes: Sequence[str]) -> Row:
    """For a workbook, whose first sentence is the decision."""
    return {
        "Decision": sentences[0],
        "Outlook": " ".join(sentences[1:]),
        "Date": today.date,
        "Currency": scenario.currency,
        "Last day of the life": today.last_day,
        **{f"Note {number}": note for number, note in enumerate([*notes, *scenario.notes], 1)},
    }


def with_interval(amount: Sampled | Spread, currency: str) -> str:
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
    if ordered := [item.order_by for item in work.turbines if item.order_by and item.action == LIFT]:
        late = sum(item.order_is_late for item in work.turbines if item.action == LIFT)
        notes.append(
            f"Order the parts for the planned lifts by {in_words(min(ordered))}."
            + (f" For {plural(late, 'turbine')} that day is past." if late else "")
        )
    if any(entry.is_unseen for entry in work.fleet.entries):
        notes.append("For a part that was not seen, the work is that for its likeliest condition.")
    notes.append(
        f"Other turbines that run on: {len(work.turbines) - len(busy)}. Risk: of a failure, if nothing were done."
    )
    return TextTable(f"Work list for {in_words(work.fleet.today.date)}", columns, busy[:shown], notes)


def _action(item: WorkItem) -> str:
    if item.action == WAIT_FOR_PARTS and item.parts_due:
        return f"wait for parts, {in_words(item.parts_due)}"
    if item.action == RUN_ON:
        return "run; may be lifted"
    return f"call {item.call}, then lift" if item.action == LIFT and item.call else item.action


def work_findings(work: WorkList) -> Findings:
    sentences = [decision(work), *outlook(work)]
    life = life_left(work.scenario, work.fleet.today)
    blocks: list[TextTable | str] = [*sentences, "", work_table(work), life]
    rows = [item.to_row() for item in work.turbines]
    cover = cover_of(work.scenario, work.fleet.today, sentences, work.fleet.notes)
    return Findings(
        work.scenario, work, [*blocks, *as_notes(work.fleet.notes)], rows, cover=cover, review=work.fleet.review
    )
