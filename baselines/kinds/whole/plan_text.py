"""The first screen of a whole turbine's plan, and the worth of its monitors."""

from baselines.documents import Row
from baselines.kinds.gearbox.report.summary import Summary, weather_sentence
from baselines.kinds.whole.monitors import Monitors
from baselines.kinds.whole.plan import WholePlan
from baselines.kinds.whole.rule_words import rule_sentences
from baselines.kinds.whole.scenario_text import source_of_life
from baselines.reporting.text.scenario import describe, scenario_notes
from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.whole import WholeScenario


def whole_headline(plan: WholePlan) -> str:
    total, currency = plan.costs[-1], plan.scenario.currency
    ends = [total["saving"], *(saving for row in plan.savings for saving in row["savings"])]
    doubt = "across the fitted lives' intervals" if plan.savings[0]["lives"] else "if lives are a quarter off"
    share = f" ({total['saving'] / total['rule']:.1%})" if total["rule"] else ""
    return (
        f"The rule below costs {money(total['rule'], currency)} a year for each turbine. The best possible plan costs "
        f"{money(total['optimum'], currency)}, "
        f"and so saves {money(total['saving'], currency)}{share}; {doubt}, {money(min(ends), currency)} to "
        f"{money(max(ends), currency)}."
    )


def whole_summary(plan: WholePlan) -> Summary:
    scenario, unit = plan.scenario, symbol(plan.scenario.currency)
    costs = [
        Column(f"{unit} a year", "{name}", numeric=False),
        Column("The rule\n(threshold)", "{rule:,.0f}"),
        Column("Best\nplan", "{optimum:,.0f}"),
        Column("Saving", "{saving:z,.0f}"),
    ]
    savings = [
        Column("Life of", "{name}", numeric=False),
        Column("Years", _lives),
        Column("Saving\nif short", "{savings[0]:z,.0f}"),
        Column("Saving\nif long", "{savings[1]:z,.0f}"),
    ]
    best = (
        "The best plan also weighs the season and all components together, so it has no short wording. wind-om "
        "advise gives it week by week."
    )
    return Summary(
        [*rule_sentences(plan.rule, scenario), best],
        TextTable(
            "How sure the saving is",
            savings,
            plan.savings,
            ["The rule stays as it is, and the best plan is made anew."],
        ),
        _assumptions(scenario),
        TextTable("Cost and saving, by component", costs, plan.costs),
    )


def _lives(row: Row) -> str:
    return "{:,.1f} to {:,.1f}".format(*row["lives"]) if row["lives"] else "±25%"


def _assumptions(scenario: WholeScenario) -> list[str]:
    assumed = [each.name for each in scenario.components if source_of_life(each) == "assumed"]
    partial: dict[str, list[str]] = {}
    for part, work in (*scenario.repairs, *scenario.failures):
        if part.index(work.to):
            partial.setdefault(work.to or "", []).append(f"{part.name}: {work.name}")
    exceptions = "; ".join(
        f"{' and '.join(works)} leave{'s' * (len(works) == 1)} it {to}" for to, works in partial.items()
    )
    return [
        "Inspections are perfect: every visit sees the true condition of every component. Every alarm brings a visit.",
        f"A repair makes its component as new{f', except that {exceptions}' * bool(partial)}.",
        *[f"These lives are assumed, not fitted: {', '.join(assumed)}."] * bool(assumed),
        f"{weather_sentence(scenario)} Waits of under a week are left out.",
        *scenario_notes(scenario),
    ]


def monitors_table(monitors: Monitors) -> TextTable:
    unit = symbol(monitors.scenario.currency)
    columns = [
        Column("\nComponent", "{name}", numeric=False),
        Column(
            f"Its monitor\n{unit}/year",
            lambda row: f"{row['worth_per_year']:z,.0f}" if row["monitored"] else "has none",
        ),
        Column(f"A perfect one\n{unit}/year", "{perfect_worth_per_year:z,.0f}"),
    ]
    note = (
        "What the exact optimum saves by each, against no monitor on that component and before the monitor's own cost. "
        "An alarm forces a visit, so a poor monitor can be worth less than nothing."
    )
    return TextTable(
        describe(monitors.scenario), columns, monitors.components, [note, *scenario_notes(monitors.scenario)]
    )


def monitors_finding(monitors: Monitors) -> str:
    best = max(monitors.components, key=lambda row: row["perfect_worth_per_year"] - row["worth_per_year"])
    gain = money(best["perfect_worth_per_year"] - best["worth_per_year"], monitors.scenario.currency)
    return f"Better monitoring would gain most on the {best['name']}: up to {gain} a year for each turbine."
