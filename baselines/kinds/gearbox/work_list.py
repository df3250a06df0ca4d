"""What to do with every turbine of a fleet this week, from its maintenance log."""

from dataclasses import replace
from typing import Any, NamedTuple

from baselines.fitting.doubts import Review
from baselines.fitting.events import Log
from baselines.kinds.gearbox.advice import Adviser
from baselines.kinds.gearbox.fitting.filtering import beliefs_in
from baselines.kinds.gearbox.fitting.spells import fleet_of
from baselines.reporting.advice import Choice, Heading


class LogWorkList(NamedTuple):
    heading: Heading
    #: Most urgent first.
    turbines: dict[str, Choice]
    #: With the reason for each.
    not_running: dict[str, str]
    notes: list[str]
    warnings: list[str]
    review: Review

    def to_dict(self) -> dict[str, Any]:
        return self.heading._asdict() | {
            "turbines": [{"turbine": name, **choice._asdict()} for name, choice in self.turbines.items()],
            "not_running": [{"turbine": name, "reason": reason} for name, reason in self.not_running.items()],
            "notes": self.notes,
            "warnings": self.warnings,
        }


def work_list(adviser: Adviser, source: Any) -> LogWorkList:
    from baselines.kinds.gearbox.fitting.reading import as_log, read_table  # These need pandas.
    from wind_om_env.tables.sources import name_of

    scenario = adviser.scenario
    options = replace(adviser.question.log_options, until=adviser.question.date)
    log = read_table(source, scenario, options)
    warnings, review = ([], Review()) if isinstance(log, Log) else (log.warnings, log.review)
    if not isinstance(log, Log):
        if not log.has_dates:
            raise ValueError("advice for a date needs a list with dates, not ages")
        log = as_log(name_of(source), log)
    fleet = fleet_of(log, scenario, options.since, options.until)
    weeks = fleet.weeks()
    beliefs = beliefs_in(fleet, weeks, scenario, log)
    choices = [(name, adviser.choice(beliefs[weeks.bounds[spell + 1] - 1])) for name, spell in fleet.running.items()]
    choices.sort(key=lambda each: (-each[1].cost_of_waiting, -each[1].failure_risk))
    return LogWorkList(
        adviser.heading,
        dict(choices),
        fleet.stopped,
        [*adviser.notes, *(f"{log.source}: {note}" for note in (*log.notes, *fleet.notes))],
        [f"{log.source}: {warning}" for warning in (*warnings, *fleet.warnings)],
        review,
    )
