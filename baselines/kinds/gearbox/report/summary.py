"""The first screen of a comparison's report: what to do, what it costs, how sure that is, and what was assumed."""

from pathlib import Path
from typing import NamedTuple

from baselines.kinds.gearbox.report.illustration import Illustration
from baselines.kinds.gearbox.report.sentences import plan_sentences
from baselines.months import MONTH_OF_WEEK, MONTHS
from baselines.reporting.text.comparison import a_year
from baselines.reporting.text.table import Column, TextTable
from baselines.studies.comparison import Comparison
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.scenario.money import money, symbol
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.weather.weekly import spans

_BASELINES = {
    "run-to-failure": "running each turbine until it fails",
    "scheduled": "two scheduled repairs a year",
    "no-inspection": "repairs timed by age and season",
}
_VARIED = {"fitted": "Fitted life", "wear": "Speed of wear", "costs": "Costs of jobs", "price": "Price of energy"}


class Summary(NamedTuple):
    plan: list[str]
    sensitivity: TextTable
    assumptions: list[str]
    costs: TextTable | None = None


def headline(comparison: Comparison, shown: Illustration) -> str:
    scenario, baseline = comparison.scenario, comparison.baseline
    saving = baseline["cost_per_year"] - shown.score["cost_per_year"]
    sentence = (
        f"The recommended plan costs {a_year(shown.score, scenario.currency)} for each turbine, lost revenue included."
    )
    if abs(saving) <= 5e-4 * baseline["cost_per_year"]:
        return f"{sentence} Inspections would save nothing."
    how = _BASELINES[baseline["name"]] + ", with the monitor's help" * (
        bool(scenario.monitor) and baseline["name"] == "no-inspection"
    )
    about = "" if shown.score["exact"] else "about "
    share = f" ({abs(saving) / baseline['cost_per_year']:.1%})" if baseline["cost_per_year"] else ""
    return (
        f"{sentence} That is {about}{money(abs(saving), scenario.currency)}{share} "
        f"{'less' if saving > 0 else 'more'} than "
        f"the best plan without inspections: {how}."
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
    notes = [note if shown.score["exact"] else f"{note} These are estimates, from simulated lives."]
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
        + f" to {money(max(costs), currency)}" * (min(costs) < max(costs))
        + f" and an inspection {money(scenario.inspection_cost, currency)}. The plan covers "
        f"{scenario.weeks / WEEKS_PER_YEAR:.3g} years, with no discounting."
    ]
    lines += ["Inspections are perfect, and each repair leaves a known condition.", weather_sentence(scenario)]
    if scenario.monitor:
        lines.append("The monitor's readings are taken as independent from week to week, which flatters it.")
    return [*lines, *scenario.notes]


def weather_sentence(scenario: AnyScenario) -> str:
    site, currency = scenario.site, scenario.currency
    weather = "an average year" if scenario.years is None else f"the years {spans(scenario.years)}"
    source = f" of the wind record {Path(site.wind).name}" if site.wind else ""
    price = f", at {money(site.price, currency, 'g')} per MWh" if site.price else ""
    return (
        f"The weather is {weather}{source}. A week's standstill loses "
        f"{money(scenario.revenue_loss.mean(), currency)}{price}."
    )


def policy_meanings(comparison: Comparison) -> dict[str, str]:
    months = " and ".join(MONTHS[MONTH_OF_WEEK[week]] for week in comparison.scheduled_weeks)
    foresight = comparison.scenario.weather == "history"
    meanings = {
        "dp-optimal": "the best plan for one who knew all the weather to come"
        if foresight
        else "the recommended plan: the best possible",
        "lookahead": "the best plan for the forecast and the seasons" + ", which is the recommended one" * foresight,
        "algorithm-1": "a published rule of thumb that weighs wear against this week's weather",
        "algorithm-2": "that rule, but more patient while the weather improves",
        "static-cbm": "condition-based maintenance that plans as if weather never delayed a job",
        "scheduled": f"a full repair each {months}, whatever the condition",
        "run-to-failure": "no maintenance until something fails",
        "ppo": "a neural network that learned by trial and error",
        "no-inspection": "the best plan that never inspects",
        "threshold": "the sentences above: an operator's rule, tuned for this turbine",
        "random": "any action at random, as a floor",
    }
    names = dict.fromkeys([*comparison.policies, *(["dp-optimal"] * foresight), comparison.baseline["name"]])
    return {name: meanings.get(name, "a trained agent that was added to the comparison") for name in names}
