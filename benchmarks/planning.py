"""Building dp-optimal against a plain NumPy recursion, its growth with the life, and lookahead's whole life."""

import tracemalloc
from functools import partial

import numpy as np
from _timing import best_seconds

from baselines import evaluate, make_policy
from wind_om_env import load_scenario


def plain_recursion(scenario) -> float:
    """The peer: Eqs. 3 to 8 over (week, last known condition, weeks since), vectorised within each week."""
    weeks, size = scenario.weeks, len(scenario.conditions)
    wear, hazards = np.split(np.array(scenario.transitions), [size], axis=1)
    beliefs = np.empty((size, weeks + 1, size))
    beliefs[:, 0] = np.eye(size)
    for since in range(weeks):
        alive = beliefs[:, since] @ wear
        beliefs[:, since + 1] = alive / alive.sum(axis=1, keepdims=True)
    failing, surviving = beliefs @ hazards, (beliefs @ wear).sum(axis=2)

    jobs, modes = scenario.failures + scenario.repairs, np.arange(len(scenario.failures))
    prices, lengths = np.array([job.cost for job in jobs]), np.array([job.repair_weeks for job in jobs])
    leads = np.array([failure.lead_weeks for failure in scenario.failures])
    targets = np.maximum(np.arange(len(jobs)) - len(modes), 0)
    revenue = np.concatenate([[0], np.cumsum(np.resize(scenario.revenue_loss, weeks))])
    ready, known, value = np.zeros((weeks + 1, len(jobs))), np.zeros((weeks + 1, size)), np.zeros((size, weeks + 1))
    for week in reversed(range(weeks)):
        parts, done = np.minimum(week + 1 + leads, weeks), np.minimum(week + lengths, weeks)
        failure_costs = revenue[parts] - revenue[week + 1] + ready[parts, modes]
        running = failing[:, : week + 1] @ failure_costs + surviving[:, : week + 1] * value[:, 1 : week + 2]
        blocked = scenario.blocked[week % 52]
        waiting = blocked * (revenue[week + 1] - revenue[week] + ready[week + 1])
        for condition in range(size):
            known[week, condition] = ready[week, len(modes) :][:condition].min(initial=running[condition, 0])
            ready[week] = waiting + (1 - blocked) * (prices + revenue[done] - revenue[week] + known[done, targets])
        inspecting = scenario.inspection_cost + beliefs[:, : week + 1] @ known[week]
        value = np.minimum(np.minimum(running, inspecting), ready[week, len(modes) :].min())
    return known[0, 0]


scenario = load_scenario("west-texas")
np.testing.assert_allclose(plain_recursion(scenario), evaluate("dp-optimal", scenario).cost, rtol=1e-9)
ours, peer = best_seconds(partial(make_policy, "dp-optimal", scenario), partial(plain_recursion, scenario))
print(f"dp-optimal: built in {ours * 1000:.1f} ms, {peer / ours:.0f} times faster than plain NumPy")

builds, peaks = [partial(make_policy, "dp-optimal", load_scenario(weeks=weeks)) for weeks in (520, 5200)], []
for build in builds:
    tracemalloc.start()
    build()
    peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
short, long = best_seconds(*builds)
print(f"ten times the life: {long / short:.1f} times the time and {peaks[1] / peaks[0]:.1f} times the memory")

real_years = load_scenario(weather="history", forecast_weeks=2)
(seconds,) = best_seconds(partial(evaluate, "lookahead", real_years))
print(f"lookahead: built and solved again for every week in {seconds:.2f} s")
