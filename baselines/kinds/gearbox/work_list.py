"""What to do with every turbine of a fleet this week, from its maintenance log."""

import datetime
from typing import Any

from baselines.fitting.events import Log, LogOptions
from baselines.kinds.gearbox.advice import Adviser
from baselines.kinds.gearbox.fitting.filtering import beliefs_in
from baselines.kinds.gearbox.fitting.spells import fleet_of


def work_list(adviser: Adviser, source: Any, options: LogOptions, since: datetime.date | None = None) -> dict[str, Any]:
    from baselines.fitting.reading import as_log, read_table  # These need pandas.
    from wind_om_env.tables.sources import name_of

    scenario = adviser.scenario
    log = read_table(source, scenario, options, since, adviser.date)
    doubts = [] if isinstance(log, Log) else log.warnings
    if not isinstance(log, Log):
        if not log.has_dates:
            raise ValueError("advice for a date needs a list with dates, not ages")
        log = as_log(name_of(source), log)
    fleet = fleet_of(log, scenario, since, adviser.date)
    weeks = fleet.weeks()
    beliefs = beliefs_in(fleet, weeks, scenario, log)
    rows = [
        {"turbine": name, **adviser.choice(beliefs[weeks.bounds[spell + 1] - 1])}
        for name, spell in fleet.running.items()
    ]
    rows.sort(key=lambda row: (-row["cost_of_waiting"], -row["failure_risk"]))
    return adviser.heading() | {
        "turbines": rows,
        "not_running": [{"turbine": name, "reason": reason} for name, reason in fleet.stopped.items()],
        "notes": [*adviser.notes, *(f"{log.source}: {note}" for note in (*log.notes, *fleet.notes))],
        "warnings": [f"{log.source}: {warning}" for warning in (*doubts, *fleet.warnings)],
    }
