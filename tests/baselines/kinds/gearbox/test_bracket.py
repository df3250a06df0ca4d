"""The bracket is a proof, so it must hold on any grid, however coarse."""

import numpy as np
import pytest
from support import EDGES, MONITOR, brute_force, random_monitored, random_scenario

from baselines import evaluate, make_policy, optimum_bounds
from baselines.kinds.gearbox.planning.bracket import Workspace, bracket_on
from baselines.kinds.gearbox.planning.grid import locate, new_grid, possible, reachable_faces
from baselines.kinds.gearbox.planning.plan import watched_plan
from baselines.kinds.gearbox.planning.refinement import tight_bracket
from wind_om_env import load_scenario
from wind_om_env.model.parameters import model_of

pytestmark = pytest.mark.long


def holds(bounds, true):
    return bounds[0] - 1e-9 * true - 1e-6 <= true <= bounds[1] + 1e-9 * true + 1e-6


def random_knots(model, seed):
    rng = np.random.default_rng(seed)
    return {
        face: [np.sort([0, 1, *rng.random(rng.integers(4))]) for _ in range(face.bit_count() - 1)]
        for face in reachable_faces(model)
    }


def with_monitor(scenario, chances):
    return load_scenario(scenario, monitor={"readings": list("abcdef")[: len(chances[0])], "chances": chances})


@pytest.mark.parametrize("seed", range(10))
def test_any_weights_are_the_mixture_of_nodes_that_they_are_said_to_be(seed):
    model, rng = model_of(random_monitored(seed, 5)), np.random.default_rng(seed)
    size, mixture = len(model.transitions), Workspace.of(model).mixture
    grid, beliefs = new_grid(size, random_knots(model, seed))
    for weights in rng.random((200, size)) ** 6 * (rng.random((200, size)) < 0.8):
        count = locate(grid, possible(weights), weights, mixture)
        assert mixture.shares[:count].min() >= 0
        assert mixture.shares[:count] @ beliefs[mixture.nodes[:count]] == pytest.approx(weights, abs=1e-14)


@pytest.mark.parametrize("case", [*range(40), *EDGES])
def test_the_bracket_holds_the_value_of_the_plain_recursion(case):
    if case in EDGES:
        size = len(EDGES[case](7).conditions)
        scenario = with_monitor(EDGES[case](7), [[0.9, 0.1], [0.4, 0.6], [0, 1]][:size])
    else:
        scenario = random_monitored(case, weeks=7)
    model, true = model_of(scenario), min(brute_force(scenario)(0, np.eye(len(scenario.conditions))[0]).values())
    coarse = bracket_on(model, scenario.weather_table(), random_knots(model, 0))
    low, high = optimum_bounds(scenario)
    assert holds((coarse.low, coarse.high), true)
    assert holds((low, high), true)
    assert high - low <= 0.002 * high


@pytest.mark.parametrize("seed", range(12))
def test_a_monitor_that_says_nothing_closes_on_the_optimum_without_one(seed):
    plain = random_scenario(seed)
    scenario, true = with_monitor(plain, [[0.3, 0.7]] * len(plain.conditions)), evaluate("dp-optimal", plain).cost
    on_a_grid = tight_bracket(model_of(scenario), scenario.weather_table())
    assert holds((on_a_grid.low, on_a_grid.high), true)
    assert on_a_grid.high - on_a_grid.low <= 0.002 * true
    assert optimum_bounds(scenario) == optimum_bounds(plain) == pytest.approx((true, true))


@pytest.mark.parametrize("seed", range(12))
def test_a_monitor_that_says_everything_closes_on_the_fully_observed_optimum(seed):
    plain = random_scenario(seed, weeks=40)
    scenario = with_monitor(plain, np.eye(len(plain.conditions)))
    true = min(brute_force(scenario)(0, np.eye(len(plain.conditions))[0]).values())
    assert optimum_bounds(scenario) == pytest.approx((true, true), rel=1e-10)
    assert watched_plan(model_of(plain), plain.weather_table()).known[0, 0] == pytest.approx(true, rel=1e-10)


def test_the_built_in_bracket_is_narrow_and_overlaps_the_reference():
    low, high = optimum_bounds("west-texas-monitored")
    reference = MONITOR["west-texas-monitored"]["worth"]["monitor-and-inspections"]
    assert high / low - 1 < 1e-4
    assert max(low, reference[0]) <= min(high, reference[1])


def test_with_a_forecast_of_the_whole_life_lookahead_is_the_optimum():
    scenario = load_scenario("west-texas-monitored", weeks=30, weather="history", forecast_weeks=30)
    ahead, best = (make_policy(name, scenario) for name in ("lookahead", "dp-optimal"))
    blind = make_policy("lookahead", load_scenario(scenario, forecast_weeks=0))
    beliefs = np.random.default_rng(0).dirichlet([4, 1, 0.3], 300)

    def agreement(policy):
        return np.mean([policy.decide(week, beliefs) == best.decide(week, beliefs) for week in range(30)])

    assert agreement(ahead) > 0.99 > agreement(blind)
