"""The owner's page: the decision first, then the money under the plan and under today's practice."""

from dataclasses import replace
from functools import partial

from baselines.kinds.whole.plan_text import model_assumptions
from baselines.life_calendar import in_words, life_left
from baselines.operating.budget import Budget, Period
from baselines.operating.budget_text import budget_findings, budget_tables, remarks
from baselines.operating.farms import problem_for
from baselines.operating.work_list import WorkList
from baselines.operating.work_text import cover_of, decision, outlook, work_table
from baselines.reporting.findings import Findings
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import symbol
from wind_om_env.tables.text import plural
from wind_om_env.weather.record import WEEKS_PER_YEAR


def owners_page(budget: Budget, work: WorkList | None) -> Findings:
    """A workbook has its sentences too."""
    scenario = budget.scenario
    fleet = budget.fleet
    sentences = [*([decision(work), *outlook(work)] if work else []), *remarks(budget)]
    life = life_left(scenario, fleet.today)
    routine = "Routine work is counted at its mean. Queues for boats and technicians are left out."
    whole_list = [replace(work_table(work, None), title="The whole work list")] if work else []
    return replace(
        budget_findings(budget),
        title=f"Maintenance budget for {plural(len(fleet.entries), 'turbine')}, from {in_words(fleet.today.date)}",
        finding=sentences[0],
        lead=[" ".join(sentences[1:])],
        front=[_money_table(budget), *([work_table(work)] if work else [])],
        assumptions=[*fleet.notes, life, *model_assumptions(scenario), routine, *scenario.notes],
        blocks=[*budget_tables(budget), *whole_list, "", *sentences, life],
        cover=cover_of(scenario, fleet.today, sentences, fleet.notes),
    )


def _money_table(budget: Budget) -> TextTable:
    plans = {f"The plan ({budget.policy})": budget.periods}
    if budget.practice:
        plans[f"Repair only failures ({budget.practice.name})"] = budget.practice.periods
    rows = [(f"{name}, first year", periods.years[0]) for name, periods in plans.items()]
    if len(budget.periods.years) > 1:
        span = f"{budget.periods.total.weeks / WEEKS_PER_YEAR:.3g} years"
        rows += [(f"{name}, {span}", periods.total) for name, periods in plans.items()]
    # A small farm's money would round to nothing in millions.
    unit, size = ("million", 1e6) if budget.periods.years[0].spreads["spend"].mean >= 1e6 else ("thousand", 1e3)
    columns = [Column("", lambda row: row[0], numeric=False)]
    for key, heading in (("net_revenue", "Net revenue"), ("spend", "Spend")):
        columns += [Column(heading, partial(_mean, key, size)), Column("Its range", partial(_range, key, size))]
    meaning = problem_for(budget.scenario).policies[budget.policy].meaning
    note = (
        f"Cash, not discounted. Net revenue is what is earned less the spend, and a range holds 8 futures of 10. The "
        f"plan's figures hold only if it is followed. It is {meaning}."
    )
    return TextTable(f"The money, in {symbol(budget.scenario.currency)} {unit}", columns, rows, [note])


def _mean(key: str, size: float, row: tuple[str, Period]) -> str:
    return f"{row[1].spreads[key].mean / size:z,.1f}"


def _range(key: str, size: float, row: tuple[str, Period]) -> str:
    spread = row[1].spreads[key]
    return f"{spread.low / size:z,.1f} to {spread.high / size:z,.1f}"
