"""A scenario as plain arrays, which is what compiled kernels read.

Conditions count from 0 here, so repair action `m` leads to condition `m - 1`. Jobs are the failures, then the repairs.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.compiled import kernel
from wind_om_env.scenario.scenario import Scenario

AS_NEW = 0
NO_ACTION = 0


class Model(NamedTuple):
    weeks: int
    inspection_cost: float
    #: A row for each condition; a column for each condition, then for each failure mode.
    transitions: Floats
    job_cost: Floats
    lead_weeks: Ints
    repair_weeks: Ints
    #: A row for each condition, and a column for each reading of the monitor. Without one it has no columns.
    chances: Floats


def model_of(scenario: Scenario) -> Model:
    transitions = np.array(scenario.transitions)
    chances = np.array(scenario.monitor.chances) if scenario.monitor else np.empty((len(transitions), 0))
    jobs = scenario.failures + scenario.repairs
    return Model(
        weeks=scenario.weeks,
        inspection_cost=scenario.inspection_cost,
        transitions=transitions / transitions.sum(axis=1, keepdims=True),
        job_cost=np.array([job.cost for job in jobs]),
        lead_weeks=np.array(
            [job.lead_weeks for job in scenario.failures] + [0] * len(scenario.repairs), dtype=np.int64
        ),
        repair_weeks=np.array([job.repair_weeks for job in jobs], dtype=np.int64),
        chances=chances / chances.sum(axis=1, keepdims=True),
    )


def weather_over(table: Floats, weeks: int) -> Floats:
    """A weather table repeated or cut to a number of weeks."""
    return table[np.arange(weeks) % len(table)]


@kernel
def condition_count(model: Model) -> int:
    """M, which is also the action that inspects."""
    return model.transitions.shape[0]


@kernel
def failure_count(model: Model) -> int:
    return model.transitions.shape[1] - model.transitions.shape[0]


@kernel
def reading_count(model: Model) -> int:
    return model.chances.shape[1]


@kernel
def repair_job(model: Model, action: int) -> int:
    return failure_count(model) + action - 1


@kernel
def condition_after(model: Model, job: int) -> int:
    return max(job - failure_count(model), AS_NEW)
