"""The worth of information in words and as a table."""

from collections.abc import Sequence

from baselines.kinds.gearbox.worth import EPISODES, Worth
from baselines.reporting.text.scenario import describe
from baselines.reporting.text.table import Column, TextTable, margin, with_margin
from wind_om_env.scenario.money import money, symbol

MAY_USE = {
    "calendar": "repairs timed by age and season",
    "inspections": "those, and inspections",
    "monitor": "the monitor, and no inspections",
    "perfect-monitor": "the true condition, every week",
}


def worth_table(worth: Worth, scenario_notes: Sequence[str]) -> TextTable:
    scenario = worth.scenario
    unit = symbol(worth.scenario.currency)
    columns = [
        Column("\nOption", "{name}", numeric=False),
        Column(f"Cost\n{unit}/year", lambda row: with_margin(row.cost, row.interval, row.years)),
        Column("Inspect.\n/year", "{inspections_per_year:.1f}"),
        Column("Failures\n/year", "{failures_per_year:.2f}"),
    ]
    notes = [
        "For one turbine. Each option but the first is the optimum for what it may use. "
        + " ".join(f"{name}: {MAY_USE[name]}." for name in worth.options if name in MAY_USE)
    ]
    if scenario.monitor:
        notes.append(
            f"A cost with ± is proven to lie within it, and its counts are means of {EPISODES:,} simulated lives."
        )
    if worth.discount_rate is not None:
        columns.append(
            Column(f"Present\nvalue, {unit}", lambda row: with_margin(row.present_value, row.present_value_interval))
        )
        notes.append(
            f"Present value: the whole life's cost at {100 * worth.discount_rate:g}% a year, with a 95% interval where "
            "it is sampled. The policies are the same, and were not optimised for discounting."
        )
    if scenario.weather == "history":
        notes.append("Every option knows all the weather to come, so each is a bound that no real policy can reach.")
    notes += [note for note in scenario_notes if not note.startswith("dp-optimal")]
    return TextTable(describe(scenario), columns, list(worth.options.values()), notes)


def worth_finding(worth: Worth) -> str:
    answer = worth.answer
    currency = worth.scenario.currency
    perfect = money(answer["perfect_monitor_worth_per_year"], currency)
    if not worth.scenario.monitor:
        return (
            f"The scenario has no monitor. Even a perfect one would be worth at most {perfect} a year for each turbine."
        )
    saved = answer["inspections_saved_per_year"]
    without = worth.options["inspections"].inspections_per_year
    amount = f"{abs(saved):.1f} (±{margin(answer['inspections_saved_interval']):.2f})"
    effect = (
        f"saves {amount} of {without:.1f} inspections" if saved >= 0 else f"adds {amount} to {without:.1f} inspections"
    )
    return (
        f"This monitor is worth at most {money(answer['monitor_worth_per_year'], currency)} a year for each turbine, "
        f"before its own cost, and {effect} a year. A perfect one would be worth {perfect}."
    )
