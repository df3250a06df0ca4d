"""Write a made-up wind file, maintenance log list of failures and export of work orders, as the manual uses them."""

import numpy as np
import pandas as pd

import wind_om_env


def made_up_log(scenario, turbines=30, weeks=260, every=13, seed=0):
    """Turbines that are inspected every so many weeks, and fully repaired if they are found worn."""
    generator, rows, first_day = np.random.default_rng(seed), [], pd.Timestamp("2021-01-04")
    size, monitor = len(scenario.conditions), scenario.monitor
    wear, chances = (np.cumsum(table, axis=1) for table in (scenario.transitions, monitor.chances if monitor else [[]]))
    for turbine in (f"T{number + 1:02}" for number in range(turbines)):
        week, age = 0, 0
        while week < weeks:
            if age == 0:
                condition = 0
                rows.append((turbine, week, "start", ""))
            elif monitor:
                rows.append(
                    (turbine, week, "reading", monitor.readings[chances[condition].searchsorted(generator.random())])
                )
            if age and age % every == 0:
                rows.append((turbine, week, "inspection", scenario.conditions[condition]))
                if condition and generator.random() < 0.7:
                    rows.append((turbine, week, "repair", scenario.repairs[0].name))
                    week, age = week + scenario.repairs[0].repair_weeks, 0
                    continue
            condition = wear[condition].searchsorted(generator.random())
            if condition >= size:
                failure = scenario.failures[condition - size]
                rows.append((turbine, week, "failure", failure.name))
                week, age = week + failure.lead_weeks + failure.repair_weeks, -1
            week, age = week + 1, age + 1
        rows.append((turbine, weeks, "end", ""))
    log = pd.DataFrame(rows, columns=["turbine", "date", "event", "detail"])
    return log.assign(date=first_day + pd.to_timedelta(7 * log["date"], unit="D"))


def made_up_wind(years=3, seed=0):
    """Spells of a few days, and more wind in winter."""
    hours = pd.date_range("2021", str(2021 + years), freq="h", inclusive="left")
    gusts = np.random.default_rng(seed).normal(size=(2, len(hours) + 47))
    east, north = (np.convolve(each, np.ones(48) / np.sqrt(48), "valid") for each in gusts)
    speeds = np.hypot(east, north) * (6 + 1.3 * np.cos(2 * np.pi * hours.day_of_year / 365))
    return pd.DataFrame({"time": hours, "wind speed at 100 m (m/s)": np.round(speeds, 1)})


def made_up_failures(turbines=30, years=10, seed=0):
    """Each part passes through three conditions, with these mean years in each, and is new after it fails."""
    stays = {"gearbox": (6, 3, 0.5), "generator": (9, 4, 1), "pitch system": (2, 2, 0.25)}
    rng, rows = np.random.default_rng(seed), []
    for turbine in range(1, turbines + 1):
        for component, means in stays.items():
            ages = np.cumsum(rng.exponential(means, (20, 3)).sum(axis=1))
            days = pd.Timestamp("2016-01-01") + pd.to_timedelta(np.round(365 * ages[ages < years]), "D")
            rows += [(f"T{turbine:02}", day, component) for day in days]
    return pd.DataFrame(rows, columns=["turbine", "date", "component"])


def made_up_work_orders(seed=0):
    """Those failures, among yearly services, and gearboxes that were replaced by plan and lasted to the list's end."""
    failures = made_up_failures(seed=seed).assign(type="Corrective")
    turbines = failures["turbine"].unique()
    services = [
        (turbine, pd.Timestamp(year, 6, 1), "", "Service") for turbine in turbines for year in range(2016, 2026)
    ]
    last = failures[failures["component"] == "gearbox"].groupby("turbine")["date"].max()
    replaced = [(turbine, pd.Timestamp(2025, 8, 4), "gearbox", "Planned") for turbine in last.index[last < "2020"]]
    return pd.concat([failures, pd.DataFrame([*services, *replaced], columns=failures.columns)]).sort_values("date")


if __name__ == "__main__":
    made_up_wind().to_csv("wind.csv", index=False, mode="x")
    log = made_up_log(wind_om_env.load_scenario(mean_life_years=6, warning_weeks=45), every=26)
    log[log["event"] != "end"].to_csv("log.csv", index=False, mode="x")
    made_up_failures().to_csv("failures.csv", index=False, mode="x")
    made_up_work_orders().to_csv("orders.csv", index=False, mode="x")
    print("Wrote wind.csv, log.csv, failures.csv and orders.csv")
