"""A comparison in words and as a table."""

import math
from dataclasses import replace

from baselines.problem.abilities import HasRegret
from baselines.problem.policy import BuiltIn
from baselines.problem.table import policy_names
from baselines.progress import Progress
from baselines.reporting.findings import Findings, ServesAnalysts
from baselines.reporting.picture import Picture
from baselines.reporting.text.scenario import describe
from baselines.reporting.text.table import Column, TextTable, margin, with_margin
from baselines.scoring.rows import Comparison, Standing, cheapest_of
from baselines.scoring.score import Score
from wind_om_env.scenario.money import money, symbol
from wind_om_env.tables.text import listed


def comparison_findings(comparison: Comparison) -> Findings:
    blocks: list[TextTable | str] = [comparison_table(comparison), ""]
    for name, policy in comparison.policies.items():
        if isinstance(policy, BuiltIn) and (sentences := policy.sentences()):
            blocks += [f"The rule of {name}:", *(f"- {sentence}" for sentence in sentences), ""]
    return Findings(comparison.scenario, comparison, [*blocks, finding(comparison)], comparison.rows)


def plan_findings(comparison: Comparison, progress: Progress) -> Findings:
    """For a page."""
    problem = comparison.problem
    scenario = comparison.scenario
    own = problem.plan(comparison, progress) if isinstance(problem, ServesAnalysts) else Findings(scenario)
    meanings = problem.meanings(comparison.policies)
    named = [*comparison.policies, *problem.clairvoyants, *([comparison.baseline.name] if comparison.baseline else [])]
    table = comparison_table(comparison)
    table = replace(
        table,
        title="All the policies",
        terms={name: meanings.get(name, "a trained agent that was added to the comparison") for name in named},
        notes=[note for note in table.notes if not (own.summary and note in scenario.notes)],
    )

    def pictures() -> list[Picture]:
        from baselines.reporting.figures.costs import costs_picture
        from baselines.reporting.figures.time_series import seasons_picture

        caption = "The expected cost under each policy."
        costs = costs_picture("Where the money goes", caption, comparison.scores, scenario.currency)
        return [costs, seasons_picture(scenario), *own.pictures()]

    title = f"Maintenance plan for {scenario.name}"
    return replace(own, title=title, finding=own.finding or finding(comparison), blocks=[table], pictures=pictures)


def finding(comparison: Comparison) -> str:
    baseline = comparison.baseline
    feasible = [row for row in comparison.rows if row.name not in comparison.problem.clairvoyants]
    best = cheapest_of(feasible or comparison.rows)
    sentence = f"The cheapest policy here is {best.name}, at {in_money(best.score, comparison.scenario.currency)}."
    if baseline is None:
        return sentence
    if best.name == baseline.name:
        return f"{sentence} It is {comparison.problem.yardsticks[best.name]}."
    saving = best.saving_on_baseline
    subject = "Its present value is" if best.score.discount_rate else "That is"
    if saving is None or abs(saving) < 5e-4:
        return f"{sentence} {subject} the same as {_yardstick(comparison, baseline)}."
    spread = f" (±{margin(best.saving_interval):.1%})" if best.saving_interval else ""
    side = "less" if saving > 0 else "more"
    return f"{sentence} {subject} {abs(saving):.1%}{spread} {side} than {_yardstick(comparison, baseline)}."


def _yardstick(comparison: Comparison, baseline: Standing) -> str:
    return f"{baseline.name}, {comparison.problem.yardsticks[baseline.name]}"


def a_year(score: Score, currency: str) -> str:
    spread = f" (±{math.ceil(margin(score.cash_interval) / score.years):,})" if score.cash_interval else ""
    return f"{money(score.cash_per_year, currency)}{spread} a year"


def in_money(score: Score, currency: str) -> str:
    if not score.discount_rate:
        return a_year(score, currency)
    return f"{a_year(score, currency)}, or {money(score.cost, currency)} over the life at present value"


def played_note(name: str, played_on: str) -> list[str]:
    """What was assumed of a user's own agent."""
    return [] if name in policy_names() else [f"{name} was played on {played_on}."]


def comparison_table(comparison: Comparison) -> TextTable:
    problem = comparison.problem
    notes = []
    if estimated := [row.name for row in comparison.rows if not row.score.exact]:
        which = "All costs are" if len(estimated) == len(comparison.rows) else f"For {listed(estimated)}, costs are"
        source = "the regrets of " if isinstance(problem, HasRegret) else ""
        notes.append(
            f"{which} estimated from {source}{problem.episodes:,} lives; ± is the 95% interval, and counts are "
            "sampled means."
        )
    notes += problem.legend()
    for row in comparison.rows:
        notes += played_note(row.name, row.score.played_on)
    notes += [policy.note for policy in comparison.policies.values() if isinstance(policy, BuiltIn) and policy.note]
    if comparison.baseline:
        saving = f"against {_yardstick(comparison, comparison.baseline)}"
    else:
        saving = f"add --policy {next(iter(problem.yardsticks))}, which is tuned on its first use"
    has_repairs = any(rate.total == "preventive_repairs" for rate in problem.rates)
    notes.append(
        f"{'' if estimated else 'Exact expectations. '}Gap: cost above {problem.floor_name}. Saving: {saving}. "
        f"{'Repairs: preventive ones. ' if has_repairs else ''}Avail.: share of hours running."
    )
    if any(row.score.retired for row in comparison.rows):
        notes.append("Retired: turbines that are given up, on average, as a failure costs more than they can earn.")
    return TextTable(describe(problem.scenario), _columns(comparison), comparison.rows, notes + problem.notes())


def _columns(comparison: Comparison) -> list[Column]:
    unit = symbol(comparison.scenario.currency)
    columns = [
        Column("\nPolicy", "{name}", numeric=False),
        Column(f"Cost\n{unit}/year", lambda row: with_margin(row.score.cash, row.score.cash_interval, row.score.years)),
    ]
    if comparison.scenario.discount_rate:
        columns.append(Column(f"Present\nvalue, {unit}", lambda row: with_margin(row.score.cost, row.score.interval)))
    columns += [Column("\nGap", "{gap:.2%}"), Column("\nSaving", "{saving_on_baseline:z.1%}")]
    for rate in comparison.problem.rates:
        columns.append(Column(f"{rate.heading}\n/year", f"{{{rate.total}_per_year:.{rate.digits}f}}"))
    columns.append(Column("\nAvail.", "{availability:.1%}"))
    if any(row.score.retired for row in comparison.rows):
        columns.append(Column("\nRetired", "{retired:.2f}"))
    return [*columns, Column(f"Cost\n{unit}/kWh", "{cost_per_kwh:.4f}")]
