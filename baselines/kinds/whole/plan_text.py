"""The first screen of a whole turbine's plan."""

from baselines.kinds.whole.plan import WholePlan
from baselines.kinds.whole.rule_words import rule_sentences
from baselines.problem.table import problem_of
from baselines.reporting.findings import Summary
from baselines.reporting.text.scenario import weather_sentence
from baselines.reporting.text.table import Basis, Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR


def whole_headline(plan: WholePlan) -> str:
    scenario = plan.scenario
    basis = _basis(scenario)
    total = plan.costs[-1]
    ends = [total.saving, *(saving for doubt in plan.doubts for saving in doubt.savings)]
    saving, least, most = (money(each / basis.divisor, scenario.currency) for each in (ends[0], min(ends), max(ends)))
    by_rule, best = (money(cash, scenario.currency) for cash in plan.cash_per_year[:2])
    spared = money(plan.cash_per_year[2] - plan.cash_per_year[0], scenario.currency)
    doubt = "across the fitted lives' intervals" if plan.doubts[0].lives else "if lives are a quarter off"
    share = f" ({total.saving / total.rule:.1%})" if total.rule else ""
    return (
        f"The rule below costs {by_rule} a year for each turbine, lost revenue included: {spared} less than "
        f"repairing only failures. The best possible plan costs {best}, and would save a further {saving} "
        f"{basis.words}{share}; {doubt}, {least} to {most}."
    )


def _basis(scenario: WholeScenario) -> Basis:
    return Basis.of(scenario.discount_rate, scenario.weeks / WEEKS_PER_YEAR)


def whole_summary(plan: WholePlan) -> Summary:
    scenario = plan.scenario
    basis = _basis(scenario)
    unit = f"{symbol(scenario.currency)} {basis.words}"
    costs = [
        Column(unit, "{name}", numeric=False),
        Column("The rule\n(threshold)", lambda row: f"{row.rule / basis.divisor:,.0f}"),
        Column("Best\nplan", lambda row: f"{row.optimum / basis.divisor:,.0f}"),
        Column("Saving", lambda row: f"{row.saving / basis.divisor:z,.0f}"),
    ]
    doubts = [
        Column("Life of", "{name}", numeric=False),
        Column("Years", lambda row: "{:,.1f} to {:,.1f}".format(*row.lives) if row.lives else "±25%"),
        Column("Saving\nif short", lambda row: f"{row.savings[0] / basis.divisor:z,.0f}"),
        Column("Saving\nif long", lambda row: f"{row.savings[1] / basis.divisor:z,.0f}"),
    ]
    best = (
        "The best plan also weighs the season and all components together, so it has no short wording. wind-om "
        "advise gives it week by week."
    )
    counted = "A component's row has its jobs and the revenue that they lose, but for waits for weather."
    return Summary(
        [*rule_sentences(plan.rule, scenario), best],
        TextTable("How sure the saving is", doubts, plan.doubts, [f"In {unit}. The rule stays as it is."]),
        [*model_assumptions(scenario), *problem_of(scenario).notes()],
        TextTable("Cost and saving, by component", costs, plan.costs, [counted]),
    )


def model_assumptions(scenario: WholeScenario) -> list[str]:
    assumed = [each.name for each in scenario.components if not each.is_fitted]
    partial: dict[str, list[str]] = {}
    for part, work in (*scenario.repairs, *scenario.failures):
        if part.index(work.to):
            partial.setdefault(work.to or "", []).append(f"{part.name}: {work.name}")
    exceptions = "; ".join(
        f"{' and '.join(works)} {'leaves' if len(works) == 1 else 'leave'} it {to}" for to, works in partial.items()
    )
    return [
        "Inspections are perfect: every visit sees the true condition of every component. Every alarm brings a visit.",
        f"A repair makes its component as new{f', except that {exceptions}' if partial else ''}.",
        *([f"These lives are assumed, not fitted: {', '.join(assumed)}."] if assumed else []),
        f"{weather_sentence(scenario)} Waits of under a week are left out.",
    ]
