"""A life for each component of a whole turbine, and a belief for each part, from a list."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.fitting.columns import open_columns, row_numbers
from baselines.fitting.events import Account, LogError, LogOptions, too_many_failures
from baselines.fitting.lists import FailureList, day_number, day_of, read_list
from baselines.kinds.whole.fitting.estimate import Speed, possible_spells, speed_of
from baselines.kinds.whole.fitting.filtering import Chain, Spells
from baselines.kinds.whole.fitting.history import FAILURE, FINDING, REPAIR, UNNAMED, History, history_of
from baselines.kinds.whole.fitting.hold_out import predicted
from baselines.kinds.whole.fitting.result import FleetToday, Life, PartsToday, WholeFit
from baselines.kinds.whole.fitting.sorting import sorted_routine, with_sorted_failures
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.settings import Fitted
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.sources import name_of, reading
from wind_om_env.tables.text import key_of, plural

#: A life that is so many times from the base's draws a warning.
_SURPRISING = 3


def fit_lives(table: Any, base: WholeScenario, options: LogOptions) -> WholeFit:
    with reading(table, LogError):
        failures = read_list(open_columns(table, options), base.components)
    source = name_of(table)
    hold_out = _hold_out_day(failures, options)
    warnings = list(failures.warnings)
    notes = [
        *failures.notes,
        "planned repairs that the list does not show have prevented failures, and make lives look longer",
        *_remarks_on_stops(failures),
    ]
    scenario = base
    lives = []
    predictions = []
    parts = {}
    for component in _wanted(base, options.component):
        component = with_sorted_failures(component, failures, warnings)
        leads = [
            max(each.lead_weeks, base.visits[base.visit_index(each.visit)].lead_weeks) for each in component.failures
        ]
        down_days = 7 * float(failure_shares(component.matrix) @ leads)
        account = failures.account(down_days, component.name)
        history = history_of(failures, component, down_days)
        spells = possible_spells(source, component, history.spells(component), warnings)
        speed = speed_of(component, spells)
        lives.append(life := _life(source, component, speed, account))
        warnings += _doubts(component, life, history)
        notes += _remarks(component, history)
        fitted = (component.faster(speed.factor) if speed.low else component).model_copy(
            update={"fitted": _record(source, life)}
        )
        scenario = scenario.with_component(fitted)
        parts[component.name] = _today(fitted, history, spells, failures.has_dates)
        if hold_out is not None:
            predictions.append(predicted(component, history, hold_out, down_days))
    names = ", ".join(life.name for life in lives if life.is_fitted)
    note = f"The lives of {names} were fitted to {source}." if names else f"No life was fitted to {source}."
    scenario = with_settings(
        scenario,
        first_year=options.commissioned.year if options.commissioned else base.first_year,
        routine=sorted_routine(base, failures, warnings),
        note=f"{base.settings.note} {note}".strip()[-1000:],
    )
    turbines = failures.watch.names
    return WholeFit(
        replace(scenario, name=f"{base.name} fitted to {source}", notes=(*base.notes, note)),
        tuple(lives),
        tuple(notes),
        tuple(warnings),
        source,
        tuple(failures.sorting),
        {
            name: [key for key, own in parts.items() if own.failures[at] != NO_FAILURE]
            for at, name in enumerate(turbines)
        },
        tuple(predictions) or None,
        options.hold_out,
        FleetToday(day_of(failures.watch.last.min()) if failures.has_dates else None, turbines, parts),
        failures.review,
    )


def _wanted(base: WholeScenario, only: str | None) -> list[Component]:
    components = [each for each in base.components if only is None or key_of(only) == key_of(each.name)]
    for component in components:
        if not math.isfinite(component.mean_life_years):
            raise LogError(
                f"in {base.name}, {component.name} may never fail, so it has no life to fit; give each condition a "
                "way out"
            )
    return components


def _hold_out_day(failures: FailureList, options: LogOptions) -> float | None:
    if options.hold_out is None:
        return None
    if not failures.has_dates:
        raise LogError("--hold-out needs a list with dates, and this one gives ages")
    first = day_of(failures.watch.first.min())
    last = day_of(failures.watch.last.max())
    if not first < options.hold_out < last:
        raise LogError(f"--hold-out is {options.hold_out}; it must lie within the list's period, {first} to {last}")
    return day_number(options.hold_out)


def _life(source: str, component: Component, speed: Speed, account: Account) -> Life:
    years = component.mean_life_years
    if speed.is_at_limit:
        raise LogError(too_many_failures(source, account, years / speed.factor, f" of {component.name}"))
    interval = (years / speed.high, years / speed.low if speed.low else math.inf)
    return Life(component.name, years / speed.factor, interval, account)


def _record(source: str, life: Life) -> Fitted:
    return Fitted(
        source=source[:200],
        failures=life.account.failures,
        mean_life_years=float(f"{life.mean_life_years:.4g}"),
        interval=tuple(float(f"{end:.4g}") for end in life.mean_life_years_interval if math.isfinite(end)),
    )


def _doubts(component: Component, life: Life, history: History) -> list[str]:
    times = life.mean_life_years / component.mean_life_years
    shortest = life.mean_life_years_interval[0]
    if not life.is_fitted and component.mean_life_years < shortest:
        return [
            f"{component.name} never failed in {life.account.observed_years:,.0f} observed years. That rules out the "
            f"base's life of {component.mean_life_years:,.1f} years, which it keeps all the same. If the list would "
            f"have shown its failures, lengthen it to at least {shortest:,.1f}"
        ]
    if max(times, 1 / times) <= _SURPRISING:
        return []
    rows = row_numbers(np.sort(history.events["row"][history.events["kind"] != REPAIR]))
    advice = "Each counts as a failure at the base's full cost; --sort marks the small ones as routine work"
    return [
        f"{component.name} comes out with {times:.2g} times the base's life, from {rows}. "
        + (advice if times < 1 else "Does the list have all its failures?")
    ]


def _remarks_on_stops(failures: FailureList) -> list[str]:
    stops = failures.rows[failures.rows["reason"] == ""]
    if not failures.has_dates or stops["component"].nunique() < 2:
        return []
    remarks = []
    if stops["end"].notna().any():
        remarks.append("no part wears while its turbine stands, so a stop with an end counts toward no part's life")
    if unended := int(stops["end"].isna().sum()):
        remarks.append(
            f"the other parts are taken to wear on through the stops that have no end ({unended:,}), which makes "
            "their lives look longer by the share of time stood"
        )
    return remarks


def _remarks(component: Component, history: History) -> list[str]:
    events = history.events
    before = events.groupby("turbine")[["kind", "day"]].shift()
    is_explained = before["kind"].isin([FINDING, FAILURE]) & (events["day"] - before["day"] < 7)
    remarks = []
    if unexplained := int(((events["kind"] == REPAIR) & ~is_explained).sum()):
        remarks.append(
            f"{component.name} has {plural(unexplained, 'repair')} with no finding in the week before; if those parts "
            "were replaced for being worn, its life looks longer than it is"
        )
    if history.unused:
        remarks.append(
            f"{component.name} has {plural(history.unused, 'finding')} from while it stood, which tell nothing"
        )
    if any(component.index(each.to) for each in component.failures) and (events["kind"] == FAILURE).all():
        remarks.append(f"the life of {component.name} is fitted as if each failure left it as new, which not all do")
    return remarks


def _today(component: Component, history: History, spells: Spells, has_dates: bool) -> PartsToday:
    """A failure of no known mode is taken as the commonest."""
    latest = history.latest()
    stands = ((latest["kind"] == FAILURE) & (latest["resumes"] >= history.watch.last)).to_numpy() & has_dates
    modes = (
        latest["mode"].fillna(UNNAMED).replace(UNNAMED, failure_shares(component.matrix).argmax()).to_numpy(np.int64)
    )
    leads = 7 * np.array([each.lead_weeks for each in component.failures])
    days = latest["day"].to_numpy()
    beliefs = Chain.of(component).beliefs_today(spells)
    return PartsToday(beliefs, days, np.where(stands, modes, NO_FAILURE), days + leads[modes])
