"""The forward and backward passes of the hidden Markov model, over spells of running."""

from typing import NamedTuple

import numpy as np

from baselines.fitting.events import INSPECTION, READING, UNSTATED, Log
from baselines.kinds.gearbox.fitting.spells import NOTHING, FleetSpells, Weeks, details_of
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import age, observe, reveal
from wind_om_env.model.compiled import kernel, spare_row
from wind_om_env.model.parameters import Model, failure_count, model_of
from wind_om_env.scenario.scenario import Scenario

_POSSIBLE = -1
#: Chances are multiplied up to about this before their logarithm is taken, which spares most of the logarithms.
_SMALL = 1e-100


class Counts(NamedTuple):
    """What the log is expected to hold, given all that it shows."""

    log_likelihood: float
    transitions: Floats
    readings: Floats


def beliefs_in(fleet: FleetSpells, weeks: Weeks, scenario: Scenario, log: Log) -> Floats:
    """The belief in each week, given what was seen until then. A history that cannot be is an error."""
    beliefs = np.empty((len(weeks.conditions), len(scenario.conditions)))
    _, at = _forward(model_of(scenario), weeks, beliefs)
    if at == _POSSIBLE:
        return beliefs
    index = int(np.searchsorted(weeks.bounds, at, "right")) - 1
    spell = fleet.spells[index]
    names = details_of(scenario)
    week = spell.first_week + at - int(weeks.bounds[index])
    suspects = [spell.seen[week, kind] for kind in (INSPECTION, READING) if (week, kind) in spell.seen]
    what = " with ".join(f"the {names[each.kind][0]} {names[each.kind][1][each.detail]!r}" for each in suspects)
    rows = [each.row for each in suspects]
    if week == spell.last_week and spell.failure != NOTHING and beliefs[at].sum() > 0:
        what = "this failure"
        rows = [spell.last_row]
    rows += [event.row for (later, _), event in spell.seen.items() if later > week] + [spell.last_row]
    raise log.error(
        spell.turbine,
        rows[0],
        f"{scenario.name} gives {what or 'running so long'} no chance after what came before. Is a repair missing, or "
        "are the rows of one date out of order? If it is right, the scenario needs a chance above 0 there",
    )


def expected_counts(model: Model, weeks: Weeks, beliefs: Floats) -> Counts:
    """`beliefs` is room to work in."""
    transitions = np.zeros_like(model.transitions)
    readings = np.zeros_like(model.chances)
    log_likelihood, impossible = _forward(model, weeks, beliefs)
    if impossible != _POSSIBLE:
        return Counts(-np.inf, transitions, readings)
    _backward(model, weeks, beliefs, transitions, readings)
    return Counts(log_likelihood, transitions, readings)


@kernel
def _forward(model: Model, weeks: Weeks, beliefs: Floats) -> tuple[float, int]:
    """Returns the log-likelihood, and the first week that cannot be."""
    total = 0.0
    product = 1.0
    for spell in range(len(weeks.starts)):
        first = weeks.bounds[spell]
        last = weeks.bounds[spell + 1] - 1
        for at in range(first, last + 1):
            belief = beliefs[at]
            chance = 1.0
            if at == first:
                reveal(belief, weeks.starts[spell])
            else:
                for condition in range(len(belief)):
                    belief[condition] = beliefs[at - 1, condition]
                chance = age(model, belief)
            if weeks.readings[at] != NOTHING:
                chance *= observe(model, belief, weeks.readings[at])
            if weeks.conditions[at] != NOTHING:
                chance *= belief[weeks.conditions[at]]
                reveal(belief, weeks.conditions[at])
            if chance == 0:
                belief.fill(0)
            elif at == last and weeks.failures[spell] != NOTHING:
                failing = 0.0
                for condition in range(len(belief)):
                    failing += belief[condition] * _hazard(model, condition, weeks.failures[spell])
                chance *= failing
            if chance == 0:
                return -np.inf, at
            product *= chance
            if product < _SMALL:
                total = total + np.log(product)
                product = 1.0
    return total + np.log(product), _POSSIBLE


@kernel
def _hazard(model: Model, condition: int, mode: int) -> float:
    hazard = 0.0
    for each in range(failure_count(model)):
        if mode in (UNSTATED, each):
            hazard += model.transitions[condition, len(model.transitions) + each]
    return hazard


@kernel
def _backward(model: Model, weeks: Weeks, beliefs: Floats, transitions: Floats, readings: Floats) -> None:
    """Going back, the condition a week before is drawn from that week's belief, times the chance of the step."""
    conditions = beliefs.shape[1]
    now = spare_row(conditions)
    before = spare_row(conditions)
    for spell in range(len(weeks.starts)):
        first = weeks.bounds[spell]
        last = weeks.bounds[spell + 1] - 1
        mode = weeks.failures[spell]
        total = 0.0
        for condition in range(conditions):
            now[condition] = beliefs[last, condition] * (1.0 if mode == NOTHING else _hazard(model, condition, mode))
            total += now[condition]
        for condition in range(conditions):
            now[condition] /= total
            for each in range(failure_count(model)):
                if mode in (UNSTATED, each):
                    weight = beliefs[last, condition] * model.transitions[condition, conditions + each]
                    transitions[condition, conditions + each] += weight / total
        for at in range(last, first - 1, -1):
            if weeks.readings[at] != NOTHING:
                for condition in range(conditions):
                    readings[condition, weeks.readings[at]] += now[condition]
            if at > first:
                _step_back(model, beliefs[at - 1], now, before, transitions)


@kernel
def _step_back(model: Model, belief: Floats, now: Floats, before: Floats, transitions: Floats) -> None:
    before.fill(0)
    for after in range(len(now)):
        if now[after] > 0:
            reaching = 0.0
            for condition in range(len(now)):
                reaching += belief[condition] * model.transitions[condition, after]
            for condition in range(len(now)):
                share = belief[condition] * model.transitions[condition, after] / reaching * now[after]
                transitions[condition, after] += share
                before[condition] += share
    for condition in range(len(now)):
        now[condition] = before[condition]
