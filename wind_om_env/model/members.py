"""Several models of one shape as plain arrays, and Bayes' rule over which of them is true."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Record
from wind_om_env.model.belief import expected, write_aged
from wind_om_env.model.compiled import kernel, sized, spare_row
from wind_om_env.model.dynamics import NO_FAILURE, NO_READING
from wind_om_env.model.parameters import NO_ACTION, Model, model_of
from wind_om_env.scenario.scenario import Scenario


class Models(NamedTuple):
    """The fields of a `Model`, with a row for each member."""

    weeks: int
    inspection_cost: Floats
    transitions: Floats
    job_cost: Floats
    lead_weeks: Ints
    repair_weeks: Ints
    chances: Floats


def models_of(scenarios: Sequence[Scenario]) -> Models:
    weeks, *tables = zip(*map(model_of, scenarios), strict=True)
    return Models._make([weeks[0], *map(np.array, tables)])


@kernel
def model_at(models: Models, member: int) -> Model:
    weeks, inspection_cost, transitions, job_cost, lead_weeks, repair_weeks, chances = models
    return Model(
        weeks, inspection_cost[member], transitions[member], job_cost[member],
        lead_weeks[member], repair_weeks[member], chances[member],
    )  # fmt: skip


@kernel
def learn(models: Models, joint: Floats, conditions: int, outcome: Record, condition: int) -> None:
    """Move the chance of each member and condition through a step, which left the turbine in `condition`.

    What every member holds impossible says nothing of them.
    """
    has_run = outcome.action == NO_ACTION
    if has_run and outcome.failure == NO_FAILURE:
        survive(models, joint, conditions, outcome.reading)
        return
    is_inspected = outcome.action == conditions
    total = 0.0
    for member in range(len(joint)):
        total += _chance_of(models, member, sized(joint[member], conditions), outcome, condition)
    for member in range(len(joint)):
        belief = sized(joint[member], conditions)
        before = belief.sum()
        share = _chance_of(models, member, belief, outcome, condition) / total if total > 0 else before
        for each in range(conditions):
            if is_inspected or outcome.repaired:
                belief[each] = share * (each == condition)
            elif len(joint) > 1 and before > 0:  # The life ended before the job was done.
                belief[each] *= share / before


@kernel
def _chance_of(models: Models, member: int, belief: Floats, outcome: Record, condition: int) -> float:
    if outcome.failure != NO_FAILURE:
        return expected(belief, models.transitions[member, :, len(belief) + outcome.failure])
    return belief[condition] if outcome.action == len(belief) else belief.sum()


@kernel
def survive(models: Models, joint: Floats, conditions: int, reading: int) -> float:
    """Move them through a week with no failure and with any reading. Returns the chance of no failure."""
    aged = spare_row(conditions)
    survival = 0.0
    for member in range(len(joint)):
        survival += write_aged(model_at(models, member), sized(joint[member], conditions), aged)
    for member in range(len(joint) * (survival > 0)):
        write_aged(model_at(models, member), sized(joint[member], conditions), aged)
        for each in range(conditions):
            joint[member, each] = aged[each] / survival
    if reading != NO_READING:
        chance = 0.0
        for member in range(len(joint)):
            chance += expected(joint[member], models.chances[member, :, reading])
        for member in range(len(joint) * (chance > 0)):
            for each in range(conditions):
                joint[member, each] = joint[member, each] * models.chances[member, each, reading] / chance
    return survival


@kernel
def write_marginal(joint: Floats, belief: Floats) -> None:
    """The chance of each condition, whichever the member."""
    for condition in range(len(belief)):
        chance = 0.0
        for member in range(len(joint)):
            chance += joint[member, condition]
        belief[condition] = chance
