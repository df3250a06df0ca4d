"""Maximum likelihood for the wear and the monitor, by expectation and maximisation (EM), with intervals.

The prior adds some weeks in each condition, which go as the base's numbers say. Intervals come from the curvature of
the likelihood, carried to the logarithms of the mean times to failure by the delta method.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from baselines.kinds.gearbox.fitting.filtering import Counts, expected_counts
from baselines.kinds.gearbox.fitting.spells import NOTHING, Weeks
from baselines.progress import Progress
from wind_om_env.arrays import Floats
from wind_om_env.model.parameters import Model
from wind_om_env.scenario.retiming import weeks_to_failure

MAX_FREE_CHANCES = 150
_MOST_ROUNDS = 250
_TOLERANCE = 2e-9
_STEP = 1e-4
_NORMAL_QUANTILE = 1.959964
#: A chance is kept above this, so that what the base allows stays possible.
_LEAST = 1e-12


class Estimated(NamedTuple):
    model: Model
    counts: Counts
    #: For the weeks to failure from the first condition, and from the second.
    intervals: Floats
    converged: bool


class _Problem:
    """The parameters are the logarithms of the chances that the base does not hold at 0."""

    def __init__(self, base: Model, weeks: Weeks, prior_weeks: float) -> None:
        self._base = base
        self._weeks = weeks
        self._beliefs = np.empty((len(weeks.conditions), len(base.transitions)))
        self._tables = [base.transitions, *([base.chances] if (weeks.readings != NOTHING).any() else [])]
        chances = np.concatenate([table.ravel() for table in self._tables])
        self._free = chances > 0
        self._rows = np.repeat(
            np.arange(sum(map(len, self._tables))), [len(row) for table in self._tables for row in table]
        )[self._free]
        self._prior = prior_weeks * chances[self._free]
        self.start = np.log(chances[self._free])
        if len(self.start) > MAX_FREE_CHANCES:
            raise ValueError(
                f"the base has {len(self.start)} chances above 0 to estimate, and the limit is {MAX_FREE_CHANCES}; "
                "use fewer conditions or failure modes"
            )

    def _row_sums(self, values: Floats) -> np.ndarray:
        return np.bincount(self._rows, values)[self._rows]

    def _chances(self, logs: Floats) -> Floats:
        weights = np.exp(np.clip(logs, np.log(_LEAST), 30))
        return weights / self._row_sums(weights)

    def model(self, logs: Floats) -> Model:
        flat = np.zeros(len(self._free))
        flat[self._free] = self._chances(logs)
        wear, monitor = np.split(flat, [self._base.transitions.size])
        chances = monitor.reshape(self._base.chances.shape) if len(monitor) else self._base.chances
        return self._base._replace(transitions=wear.reshape(self._base.transitions.shape), chances=chances)

    def counts(self, logs: Floats) -> Counts:
        return expected_counts(self.model(logs), self._weeks, self._beliefs)

    def _weights(self, counts: Counts) -> Floats:
        return (
            np.concatenate([table.ravel() for table in (counts.transitions, counts.readings)[: len(self._tables)]])[
                self._free
            ]
            + self._prior
        )

    def improved(self, logs: Floats) -> tuple[float, Floats]:
        """The objective at these parameters, and the next ones. A row that nothing was seen of stays as it is."""
        counts = self.counts(logs)
        chances = self._chances(logs)
        weights = self._weights(counts)
        totals = self._row_sums(weights)
        better = np.where(totals > 0, weights / np.where(totals > 0, totals, 1), chances)
        return counts.log_likelihood + float(self._prior @ np.log(chances)), np.log(np.maximum(better, _LEAST))

    def slope(self, logs: Floats) -> Floats:
        weights = self._weights(self.counts(logs))
        return weights - self._chances(logs) * self._row_sums(weights)

    def movable(self, logs: Floats) -> np.ndarray:
        """All but the largest of each row, which the others then fix, and those that have gone to 0."""
        largest = [max(np.flatnonzero(self._rows == row), key=lambda at: logs[at]) for row in np.unique(self._rows)]
        return np.setdiff1d(np.flatnonzero(self._chances(logs) > 100 * _LEAST), largest)


def estimate(base: Model, weeks: Weeks, prior_weeks: float, progress: Progress) -> Estimated:
    problem = _Problem(base, weeks, prior_weeks)
    logs = problem.start
    converged = False
    total = _MOST_ROUNDS + len(problem.start)
    reached = -np.inf
    reach = 4.0
    for done in range(_MOST_ROUNDS):
        progress(done, total)
        # Two steps of EM show a path, and a leap along it saves many more (Varadhan and Roland 2008).
        objective, once = problem.improved(logs)
        if converged := abs(objective - reached) < _TOLERANCE * (1000 + abs(objective)):
            break
        reached = objective
        (after_one, twice) = problem.improved(once)
        step = once - logs
        bend = twice - 2 * once + logs
        weights = np.exp(once / 2)
        length = min(max(float(np.linalg.norm(weights * step) / (np.linalg.norm(weights * bend) + 1e-300)), 1), reach)
        after_leap, leapt = problem.improved(logs + np.clip(2 * length * step + length**2 * bend, -3, 3))
        logs, reach = (leapt, max(reach, 4 * length)) if after_leap >= after_one else (twice, max(length / 4, 2))
    intervals = _intervals(problem, logs, lambda done: progress(_MOST_ROUNDS + done, total))
    return Estimated(problem.model(logs), problem.counts(logs), intervals, converged)


def _intervals(problem: _Problem, logs: Floats, progress: Callable[[int], None]) -> Floats:
    def log_times(logs: Floats) -> Floats:
        return np.log(weeks_to_failure(problem.model(logs).transitions)[:2])

    middle = log_times(logs)
    movable = problem.movable(logs)
    if not np.isfinite(middle).all() or not len(movable):
        return np.array([[0, np.inf]] * 2)
    curvature = []
    slopes = []
    for done, shift in enumerate(_STEP * np.eye(len(logs))[movable]):
        progress(done)
        curvature.append((problem.slope(logs - shift) - problem.slope(logs + shift))[movable] / (2 * _STEP))
        slopes.append((log_times(logs + shift) - log_times(logs - shift)) / (2 * _STEP))
    information = (np.array(curvature) + np.transpose(curvature)) / 2
    scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-12))
    sizes, directions = np.linalg.eigh(information * np.outer(scale, scale))
    # A direction in which the likelihood is flat makes the interval as wide as it should be: without end.
    errors = np.sqrt(((np.transpose(slopes) * scale) @ directions) ** 2 @ (1 / np.maximum(np.abs(sizes), 1e-9)))
    margins = np.where(errors < 10, _NORMAL_QUANTILE * errors, np.inf)
    return np.exp(middle[:, None] + np.outer(margins, [-1, 1]))
