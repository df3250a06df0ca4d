"""A wind record in words and as a table."""

from pathlib import Path
from typing import Any

from baselines.reporting.text.table import Column, TextTable
from wind_om_env.scenario.money import money, symbol
from wind_om_env.weather.weekly import spans


def site_summary(site: dict[str, Any]) -> list[str]:
    height = "a height that is not stated" if site["height"] is None else f"{site['height']:g} m"
    dropped = ", ".join(f"{count:,} ({reason})" for reason, count in site["dropped_rows"].items())
    facts = {
        "Column": site["column"] and f'"{site["column"]}", in {site["unit"]}, at {height}',
        "Period": f"{site['first_hour']} to {site['last_hour']}".replace("T", " "),
        "Hours": f"{site['hours']:,} with a valid speed, {site['missing_hours']:,} without",
        "Rows dropped": dropped or "none",
        "Mean wind": f"{site['mean_wind']:.2f} m/s, and {site['mean_hub_wind']:.2f} m/s at the hub",
        "Mean wave": site["mean_wave"] and f"{site['mean_wave']:.2f} m",
    }
    return [site["source"], *(f"  {name:<14}{fact}" for name, fact in facts.items() if fact)]


def site_remarks(site: dict[str, Any]) -> list[str]:
    remarks = [f"Warning: {line}." for line in site["assumptions"]] + [f"Note: {line}." for line in site["notes"]]
    if site["empty_weeks"]:
        remarks.append(
            f"Warning: weeks {spans(site['empty_weeks'])} of the year have no wind, so no scenario can use this record."
        )
    return remarks


def weekly_table(site: dict[str, Any]) -> TextTable:
    limits = list(site["weekly"][0]["blocked"])
    columns = [
        Column("\nWeek", "{week}"),
        Column("Hub wind\nm/s", "{hub_wind:.1f}"),
        Column(f"Revenue loss\n{symbol(site['currency'])}/week", "{revenue_loss:,.0f}"),
        *(Column(f"Access at\n{limit}", f"{{access_{index}:.0%}}") for index, limit in enumerate(limits)),
    ]
    rows = [
        week
        | {
            f"access_{index}": None if share is None else 1 - share
            for index, share in enumerate(week["blocked"].values())
        }
        for week in site["weekly"]
        if week["week"] not in site["empty_weeks"]
    ]
    priced = ""
    if site["turbine"] and site["price"]:
        priced = f", for {Path(site['turbine']).name} at {money(site['price'], site['currency'], 'g')} per MWh"
    note = "Week 0 begins on 1 January. Access: the chance that a job with this limit can start."
    return TextTable(f"The weeks of the year{priced}", columns, rows, [note])
