"""The bracket on west-texas-monitored against a plain NumPy recursion of like width, and its growth with the life."""

import tracemalloc
from functools import partial

import numpy as np
from _timing import best_seconds

from baselines.kinds.gearbox.planning.refinement import tight_bracket
from wind_om_env import load_scenario
from wind_om_env.model.parameters import model_of

#: About the coarsest grid that is narrower than 0.01%.
DIVISIONS = 24


def triangulated(outcomes, knots):
    """Three corners and their shares for each outcome, in the chances of being at least alert and at least alarm."""
    total = outcomes.sum(axis=-1)
    alert, alarm = outcomes[..., 1:].sum(axis=-1) / total, outcomes[..., 2] / total
    (i, a), (j, b) = (np.divmod(np.interp(x, knots, range(len(knots))) * (1 - 1e-15), 1) for x in (alert, alarm))
    corner = lambda i, j: (i * (i + 1) // 2 + j).astype(int)  # noqa: E731
    corners = [corner(i, j), corner(i + (a >= b), j + (a < b)), corner(i + 1, j + 1)]
    shares = [1 - np.maximum(a, b), np.abs(a - b), np.minimum(a, b)]
    return np.stack(corners, axis=-1), np.stack(shares, axis=-1) * total[..., None]


def plain_recursion(scenario):
    """The peer, for three conditions: both bounds on one fixed grid, vectorised within each week."""
    weeks, chances = scenario.weeks, np.array(scenario.monitor.chances)
    wear, hazards = np.split(np.array(scenario.transitions), [3], axis=1)
    knots = np.linspace(0, 1, DIVISIONS + 1) ** 2
    alert, alarm = (knots[each] for each in np.tril_indices(DIVISIONS + 1))
    beliefs = np.column_stack([1 - alert, alert - alarm, alarm])
    known_nodes, outcomes = beliefs.argmax(axis=0), (beliefs @ wear)[:, None] * chances.T
    corners, shares = triangulated(outcomes, knots)

    jobs, modes = scenario.failures + scenario.repairs, np.arange(len(scenario.failures))
    prices, lengths = np.array([job.cost for job in jobs]), np.array([job.repair_weeks for job in jobs])
    leads, targets = (
        np.array([each.lead_weeks for each in scenario.failures]),
        np.maximum(np.arange(len(jobs)) - len(modes), 0),
    )
    revenue = np.concatenate([[0], np.cumsum(np.resize(scenario.revenue_loss, weeks))])
    # The first axis holds the lower bound, then the upper.
    ready, known = np.zeros((2, weeks + 1, len(jobs))), np.zeros((2, weeks + 1, 3))
    lower, upper = np.zeros(len(beliefs)), np.zeros(beliefs.shape)
    for week in reversed(range(weeks)):
        parts, done = np.minimum(week + 1 + leads, weeks), np.minimum(week + lengths, weeks)
        failing = (revenue[parts] - revenue[week + 1] + ready[:, parts, modes]) @ hazards.T
        lower = beliefs @ failing[0] + (shares * lower[corners]).sum(axis=(1, 2))
        nearest = np.einsum("nrkc,nrc->nrk", upper[corners], outcomes).argmin(axis=2)
        chosen = upper[np.take_along_axis(corners, nearest[..., None], axis=2)[..., 0]]
        upper = failing[1] + (chosen * chances.T).sum(axis=1) @ wear.T
        running, blocked = np.array([lower[known_nodes], upper[known_nodes, range(3)]]), scenario.blocked[week % 52]
        waiting = blocked * (revenue[week + 1] - revenue[week] + ready[:, week + 1])
        for condition in range(3):
            repairs = ready[:, week, len(modes) : len(modes) + condition].min(axis=1, initial=np.inf)
            known[:, week, condition] = np.minimum(running[:, condition], repairs)
            ready[:, week] = waiting + (1 - blocked) * (
                prices + revenue[done] - revenue[week] + known[:, done, targets]
            )
        repair, inspection = ready[:, week, len(modes) :].min(axis=1), scenario.inspection_cost + known[:, week]
        lower = np.minimum(np.minimum(lower, beliefs @ inspection[0]), repair[0])
        for stop in (inspection[1], np.full(3, repair[1])):
            upper[beliefs @ stop < (beliefs * upper).sum(axis=1)] = stop
        lower[known_nodes], upper[known_nodes] = known[0, week], known[1, week]
    return known[:, 0, 0]


def compiled(scenario):
    """What `optimum_bounds` does, less its memory of recent brackets."""
    bracket = tight_bracket(model_of(scenario), scenario.weather_table())
    return bracket.low, bracket.high


scenario = load_scenario("west-texas-monitored")
ours, peer = best_seconds(partial(compiled, scenario), partial(plain_recursion, scenario), rounds=5)
for name, (low, high), seconds in (
    ("ours", compiled(scenario), ours),
    ("plain NumPy", plain_recursion(scenario), peer),
):
    print(f"{name}: ${low:,.1f} to ${high:,.1f}, {high / low - 1:.4%} wide, in {seconds:.3f} s")
print(f"the bracket is {peer / ours:.1f} times as fast as plain NumPy")

builds, peaks = [partial(compiled, load_scenario(scenario, weeks=weeks)) for weeks in (520, 5200)], []
for build in builds:
    tracemalloc.start()
    build()
    peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
short, long = best_seconds(*builds, rounds=3)
print(f"ten times the life: {long / short:.1f} times the time and {peaks[1] / peaks[0]:.1f} times the memory")
