"""The first screen of a comparison's report: what to do, what it costs, how sure that is, and what was assumed."""

from baselines.kinds.gearbox.report.illustration import Illustration
from baselines.kinds.gearbox.report.sentences import plan_sentences
from baselines.reporting.findings import Summary
from baselines.reporting.text.comparison import a_year
from baselines.reporting.text.scenario import weather_sentence
from baselines.reporting.text.table import Column, TextTable
from baselines.scoring.rows import Comparison
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_BASELINES = {
    "run-to-failure": "running each turbine until it fails",
    "scheduled": "two scheduled repairs a year",
    "no-inspection": "repairs timed by age and season",
}
_VARIED = {"fitted": "Fitted life", "wear": "Speed of wear", "costs": "Costs of jobs", "price": "Price of energy"}


def headline(comparison: Comparison, shown: Illustration) -> str:
    scenario = comparison.scenario
    baseline = shown.baseline
    saving = baseline.score.cash_per_year - shown.score.cash_per_year
    sentence = (
        f"The recommended plan costs {a_year(shown.score, scenario.currency)} for each turbine, lost revenue included."
    )
    if abs(saving) <= 5e-4 * baseline.score.cash_per_year:
        return f"{sentence} Inspections would save nothing."
    how = _BASELINES[baseline.name]
    if scenario.monitor and baseline.name == "no-inspection":
        how += ", with the monitor's help"
    about = "" if shown.score.exact else "about "
    share = f" ({abs(saving) / baseline.score.cash_per_year:.1%})" if baseline.score.cost else ""
    return (
        f"{sentence} That is {about}{money(abs(saving), scenario.currency)}{share} "
        f"{'less' if saving > 0 else 'more'} than the best plan without inspections: {how}."
    )


def summary_of(comparison: Comparison, shown: Illustration) -> Summary:
    scenario = comparison.scenario
    plan = plan_sentences(shown.habits, scenario)
    if scenario.weather == "history" and scenario.forecast_weeks:
        plan.append("These are its habits in ordinary weather. It moves jobs to suit the forecast.")
    columns = [
        Column("If this differs", lambda row: _VARIED[row["name"]], numeric=False),
        *(
            Column(f"{what.title()}\nif {side}", f"{{{what}_{side}:z,.0f}}")
            for what in ("cost", "saving")
            for side in ("lower", "higher")
        ),
    ]
    note = (
        f"In {symbol(scenario.currency)} a year for each turbine, if a figure is a quarter off and the plan is "
        "adjusted."
    )
    if shown.sensitivity[0]["name"] == "fitted":
        note += " The life is at the ends of its 95% interval, {:,.1f} and {:,.1f} years.".format(
            *scenario.settings.fitted.interval
        )
    notes = [note if shown.score.exact else f"{note} These are estimates, from simulated lives."]
    return Summary(plan, TextTable("How sure that is", columns, shown.sensitivity, notes), _assumptions(scenario))


def _assumptions(scenario: Scenario) -> list[str]:
    currency = scenario.currency
    costs = [failure.cost for failure in scenario.failures]
    life = (
        f"fails after {scenario.mean_life_years:,.1f} years on average"
        if scenario.mean_life_years < 1e6
        else "may never fail"
    )
    lines = [
        f"Left alone, a turbine {life}. A failure costs {money(min(costs), currency)}"
        + (f" to {money(max(costs), currency)}" if min(costs) < max(costs) else "")
        + f" and an inspection {money(scenario.inspection_cost, currency)}. The plan covers "
        f"{scenario.weeks / WEEKS_PER_YEAR:.3g} years, with no discounting."
    ]
    lines += ["Inspections are perfect, and each repair leaves a known condition.", weather_sentence(scenario)]
    if scenario.monitor:
        lines.append("The monitor's readings are taken as independent from week to week, which flatters it.")
    return [*lines, *scenario.notes]
