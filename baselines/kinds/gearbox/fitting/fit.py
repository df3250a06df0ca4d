"""From a maintenance log to a scenario."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.fitting.doubts import Doubt, Review
from baselines.fitting.events import DAYS_PER_YEAR, Account, LeftOut, Log, LogError, LogOptions, too_many_failures
from baselines.kinds.gearbox.fitting.filtering import beliefs_in
from baselines.kinds.gearbox.fitting.likelihood import estimate
from baselines.kinds.gearbox.fitting.spells import NOTHING, FleetSpells, Weeks, fleet_of, usual_weeks_down
from baselines.kinds.gearbox.fitting.survival import Survival, survival_of
from baselines.progress import Progress
from wind_om_env.arrays import Floats
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.retiming import retimed
from wind_om_env.scenario.scenario import Scenario, with_settings
from wind_om_env.scenario.settings import Fitted, MonitorKeys
from wind_om_env.weather.record import WEEKS_PER_YEAR

if TYPE_CHECKING:
    from baselines.fitting.lists import FailureList


@dataclass(frozen=True, eq=False)
class Fit:
    """What a log shows of the paper's turbine. Intervals are 95%.

    Attributes:
        scenario: The base, with the fitted wear and any fitted monitor.
        log_likelihood: That of the log under it.
        mean_life_years_interval: Of `mean_life_years`, the time from new to failure with no maintenance.
        warning_weeks_interval: Of `warning_weeks`, the time from the first worn condition to failure. None where the
            log tells only how often turbines fail.
        counts: The `turbines`, `running_weeks`, `failures`, `repairs`, `inspections` and `readings` that were used.
        evidence: For each condition: the `weeks` and `departures` that the log shows of it, and the `base_share` of
            its estimate.
        notes: What was assumed or left out.
        warnings: What may make the fit wrong.
        doubts: What the list leaves unexplained. Each has a `column` and `values`, and as text gives its options.
        account: The rows that were counted, and those that were left out.
    """

    scenario: Scenario
    log_likelihood: float
    mean_life_years_interval: tuple[float, float]
    warning_weeks_interval: tuple[float, float] | None
    counts: dict[str, int]
    evidence: list[dict[str, Any]]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    source: str
    account: Account
    survival: Survival = field(repr=False)
    review: Review = field(default=Review(), repr=False)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        return self.review.doubts

    @property
    def mean_life_years(self) -> float:
        return self.scenario.mean_life_years

    @property
    def warning_weeks(self) -> float:
        return self.scenario.warning_weeks

    def to_dict(self) -> dict[str, Any]:
        monitor = self.scenario.monitor
        return {
            "log_likelihood": self.log_likelihood,
            "transitions": self.scenario.transitions,
            "monitor": monitor and monitor._asdict(),
            "mean_life_years": self.mean_life_years,
            "mean_life_years_interval": self.mean_life_years_interval,
            "warning_weeks": self.warning_weeks,
            "warning_weeks_interval": self.warning_weeks_interval,
            **self.counts,
            "account": self.account.to_dict(),
            "evidence": self.evidence,
            "notes": self.notes,
            "warnings": self.warnings,
            "doubts": [each.to_dict() for each in self.doubts],
        }


def fit_wear(source: Any, base: Scenario, options: LogOptions, prior_weeks: float, progress: Progress) -> Fit:
    from baselines.kinds.gearbox.fitting.reading import as_log, read_table  # These need pandas.
    from wind_om_env.tables.sources import name_of

    table = read_table(source, base, options)
    if isinstance(table, Log):
        fleet = fleet_of(table, base, options.since, options.until)
        return _fit_log(table, base, fleet, None, prior_weeks, options.until is None, progress)
    events = as_log(name_of(source), table)
    fleet = fleet_of(events, base, None, None)
    fleet.warnings[:] = table.warnings
    return replace(_fit_log(events, base, fleet, table, prior_weeks, False, progress), review=table.review)


def _fit_log(
    events: Log,
    base: Scenario,
    fleet: FleetSpells,
    listed: "FailureList | None",
    prior_weeks: float,
    is_open: bool,
    progress: Progress,
) -> Fit:
    if not fleet.running_weeks:
        raise LogError(f"{events.source}: no turbine runs for a week; --since and --until say when they were watched")
    weeks = fleet.weeks()
    counts = {
        "turbines": len({spell.turbine for spell in fleet.spells}),
        "running_weeks": fleet.running_weeks,
        "failures": int((weeks.failures != NOTHING).sum()),
        "repairs": sum(spell.is_repaired for spell in fleet.spells),
        "inspections": int((weeks.conditions != NOTHING).sum()),
        "readings": int((weeks.readings != NOTHING).sum()),
    }
    years = fleet.running_weeks / WEEKS_PER_YEAR
    if listed is None:
        account = _account_of(events, fleet, counts)
    else:
        account = listed.account(7 * usual_weeks_down(base))
        if not listed.has_dates or listed.rows["end"].notna().any():  # Then the time is known to better than a week.
            years = (account.observed_years - account.down_years) * DAYS_PER_YEAR / (7 * WEEKS_PER_YEAR)
    if counts["inspections"] or counts["readings"]:
        found = _hidden_wear(events, fleet, weeks, base, prior_weeks, progress)
    else:
        found = _failure_rate(events, fleet, weeks, base, counts, account, years, is_open)
    scenario = found.pop("scenario")
    figures = [float(f"{each:.4g}") for each in (scenario.mean_life_years, *found["mean_life_years_interval"])]
    if min(figures) > 0 and max(figures) <= 1e6:
        record = Fitted(
            source=events.source[:200],
            failures=account.failures,
            mean_life_years=figures[0],
            interval=tuple(figures[1:]),
        )
        scenario = with_settings(scenario, fitted=record)
    notes = (*events.notes, *fleet.notes)
    warnings = tuple(fleet.warnings)
    return Fit(scenario, **found, counts=counts, notes=notes, warnings=warnings, source=events.source, account=account)


def count_interval(count: int) -> tuple[float, float]:
    """The exact 95% interval for the mean of a Poisson count (Garwood 1936)."""
    from scipy.special import gammaincinv

    return float(gammaincinv(count, 0.025)) if count else 0.0, float(gammaincinv(count + 1, 0.975))


def _account_of(log: Log, fleet: FleetSpells, counts: dict[str, int]) -> Account:
    down = sum(
        max(later.first_week - earlier.last_week - (earlier.failure != NOTHING), 0)
        for earlier, later in pairwise(fleet.spells)
        if earlier.turbine == later.turbine and (earlier.is_repaired or earlier.failure != NOTHING)
    )
    left_out = {**log.left_out, "lie outside the period": fleet.outside}
    left_out["tell of other events than failures"] = log.rows - counts["failures"] - sum(left_out.values())
    observed_years, down_years = (7 * weeks / DAYS_PER_YEAR for weeks in (fleet.running_weeks + down, down))
    reasons = tuple(LeftOut(*each) for each in left_out.items() if each[1])
    return Account(log.rows, counts["failures"], counts["turbines"], observed_years, down_years, reasons)


def _hidden_wear(
    log: Log, fleet: FleetSpells, weeks: Weeks, base: Scenario, prior_weeks: float, progress: Progress
) -> dict[str, Any]:
    beliefs_in(fleet, weeks, base, log)
    model, counts, intervals, converged = estimate(model_of(base), weeks, prior_weeks, progress)
    scenario = with_settings(base, transitions=_rows(model.transitions), mean_life_years=None, warning_weeks=None)
    if base.monitor and counts.readings.any():
        scenario = with_settings(
            scenario, monitor=MonitorKeys(readings=base.monitor.readings, chances=_rows(model.chances))
        )
    if not converged:
        fleet.warnings.append("the estimates were still moving when the search ended, so the log hardly settles them")
    seen = counts.transitions.sum(axis=1)
    evidence = [
        {
            "condition": name,
            "weeks": total,
            "departures": total - stays,
            "base_share": prior_weeks / (prior_weeks + total) if total > 1e-6 else 1.0,
        }
        for name, total, stays in zip(
            base.conditions, seen.tolist(), counts.transitions.diagonal().tolist(), strict=True
        )
    ]
    hazards = beliefs_in(fleet, weeks, scenario, log) @ model.transitions[:, len(seen) :].sum(axis=1)
    return {
        "scenario": _named(scenario, log, "wear and the monitor" if counts.readings.any() else "wear"),
        "log_likelihood": counts.log_likelihood,
        "mean_life_years_interval": tuple((intervals[0] / WEEKS_PER_YEAR).tolist()),
        "warning_weeks_interval": tuple(intervals[1].tolist()),
        "evidence": evidence,
        "survival": survival_of(weeks, hazards, model.transitions),
    }


def _failure_rate(
    log: Log,
    fleet: FleetSpells,
    weeks: Weeks,
    base: Scenario,
    counts: dict[str, int],
    account: Account,
    years: float,
    is_open: bool,
) -> dict[str, Any]:
    failures = counts["failures"]
    fewest, most = count_interval(failures)
    if not failures:
        raise LogError(
            f"{log.source}: it shows no failure in {years:,.1f} running years, and no inspection or reading. All that "
            f"it tells is that the mean life is above about {years / most:,.1f} years; set mean_life_years yourself"
        )
    life = years / failures
    warning = base.settings.warning_weeks
    try:
        retimed(np.array(base.settings.transitions), life, warning)
    except ValueError:
        warning = base.warning_weeks * life / base.mean_life_years
        try:
            retimed(np.array(base.settings.transitions), life, warning)
        except ValueError:
            shortest = base.mean_life_years * (1 - np.diagonal(base.transitions).min())
            raise LogError(too_many_failures(log.source, account, shortest)) from None
        fleet.warnings.append("the base's warning time does not fit in this mean life, and was scaled with it")
    if counts["repairs"]:
        fleet.warnings.append(
            "its repairs have prevented failures, so a turbine left alone would last less long than this"
        )
    if is_open and fleet.running:
        fleet.warnings.append(
            f"the turbines are taken as watched until the log's last day, {log.last_day}; --until sets it"
        )
    scenario = with_settings(base, mean_life_years=life, warning_weeks=warning)
    hazard = failures / counts["running_weeks"]
    return {
        "scenario": _named(scenario, log, "mean life"),
        "log_likelihood": failures * (math.log(hazard) - 1),
        "mean_life_years_interval": (years / most, years / fewest),
        "warning_weeks_interval": None,
        "evidence": [],
        "survival": _by_age_alone(weeks, np.array(scenario.transitions)),
    }


def _by_age_alone(weeks: Weeks, transitions: Floats) -> Survival:
    """With nothing seen of the wear, repairs pick out no worn turbines, and the model's curve is the plain one."""
    survival = survival_of(weeks, np.zeros(len(weeks.conditions)), transitions)
    return survival._replace(fitted=survival.unmaintained)


def _rows(matrix: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(float(f"{chance:.8g}") for chance in row) for row in matrix)


def _named(scenario: Scenario, log: Log, what: str) -> Scenario:
    """The base's own note may speak of numbers that are now replaced."""
    note = f"The {what} {'were' if ' and ' in what else 'was'} fitted to {log.source}."[:1000]
    old = scenario.settings.note
    kept = tuple(each for each in scenario.notes if each != old or "monitor" not in what)
    written = f"{old} {note}".strip()[-1000:] if old in kept else note
    return replace(
        with_settings(scenario, note=written), name=f"{scenario.name} fitted to {log.source}", notes=(*kept, note)
    )
