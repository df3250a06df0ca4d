import pickle

import gymnasium as gym
import numpy as np
import pytest
from support import (
    EDGES,
    POLICIES,
    REFERENCE,
    VALUES,
    WEARING,
    Odd,
    agrees,
    brute_force,
    explicit,
    play,
    random_scenario,
)

from baselines import Estimate, evaluate, make_policy, simulate
from baselines.kinds.gearbox.policies.rules import is_falling
from wind_om_env import load_scenario
from wind_om_env.model.average_cost import AverageCostSolver, mean_job_terms
from wind_om_env.model.parameters import model_of


def scenario_of(case, weeks=None):
    return EDGES[case](weeks or 60) if case in EDGES else random_scenario(case, weeks)


@pytest.mark.parametrize("site", ["west-texas", "two-conditions", "four-conditions"])
@pytest.mark.parametrize("name", POLICIES)
def test_costs_match_the_reference(site, name):
    scenario = load_scenario(site if site == "west-texas" else REFERENCE / f"{site}.toml")
    policy = make_policy(name, scenario, **({"weeks": (8, 34)} if name == "scheduled" else {}))
    assert evaluate(policy, scenario).cost == pytest.approx(VALUES[site]["cost"][name], rel=1e-8)


@pytest.mark.parametrize(("name", "cost"), VALUES["west-texas"]["cost_with_constant_gain"].items())
def test_costs_with_a_constant_gain_match_the_reference(west_texas, name, cost):
    assert evaluate(make_policy(name, west_texas, constant_gain=True)).cost == pytest.approx(cost, rel=1e-8)


def test_the_default_schedule_is_the_cheapest_pair(west_texas):
    expected, policy = VALUES["west-texas"]["cheapest_schedule"], make_policy("scheduled", west_texas)
    assert list(policy.weeks) == expected["weeks"]
    assert evaluate(policy).cost == pytest.approx(expected["cost"], rel=1e-8)


@pytest.mark.parametrize("case", [*range(25), *EDGES])
def test_the_optimum_is_that_of_a_brute_force_recursion_at_any_belief(case):
    scenario = scenario_of(case, weeks=14)
    size, costs, policy = len(scenario.conditions), brute_force(scenario), make_policy("dp-optimal", scenario)
    assert evaluate(policy).cost == pytest.approx(min(costs(0, np.eye(size)[0]).values()), rel=1e-10, abs=1e-6)
    beliefs = np.vstack([np.eye(size), np.random.default_rng(0).dirichlet(np.ones(size) / 2, 6)])
    for week in (0, 5, 13):
        for belief, action in zip(beliefs, policy.decide(week, beliefs), strict=True):
            options = costs(week, belief)
            assert options[action] == pytest.approx(min(options.values()), rel=1e-10, abs=1e-6)


@pytest.mark.parametrize("case", [*range(15), *EDGES])
def test_no_policy_costs_less_than_the_optimum(case):
    scenario = scenario_of(case)
    optimum, *others = (evaluate(policy, scenario) for policy in (*POLICIES, Odd()))
    assert optimum.gap == 0
    assert all(score.cost >= optimum.cost * (1 - 1e-12) and score.gap >= 0 for score in others)


def test_a_free_inspection_makes_the_problem_fully_observed():
    scenario = explicit([[0.9, 0.1, 0], [0, 0.5, 0.5]], weeks=40, inspection_cost=0, lead=0, repair_weeks=0)
    # A turbine found worn is renewed at once for 5,000, except in the last week, when a failure is free.
    assert evaluate("dp-optimal", scenario).cost == pytest.approx(38 * 0.1 * 5000)


def test_the_bias_and_the_falling_weeks_match_the_reference(west_texas):
    model = model_of(west_texas)
    _, bias = AverageCostSolver(model).solve(mean_job_terms(model, west_texas.climate.seasonal))
    assert bias == pytest.approx(VALUES["west-texas"]["bias"], rel=1e-7)
    falling = [week for week in range(52) if is_falling(west_texas.blocked[:, 0], week)]
    assert falling == VALUES["west-texas"]["falling_weeks"]


@pytest.mark.parametrize(("blocked", "falling"), [([3, 0, 3, 6, 3, 6, 4], [0, 6]), ([0, 3, 0, 6], []), ([2, 2, 2], [])])
def test_falling_weeks_run_unbroken_from_top_to_bottom(blocked, falling):
    assert [week for week in range(len(blocked)) if is_falling(np.array(blocked), week)] == falling


@pytest.mark.parametrize(
    "case", ["never blocked", "free inspection", "instant jobs", "never fails", "a safe last condition", "cycles"]
)
def test_the_budget_is_the_slope_of_the_optimal_cost_in_a_long_life(case):
    shorter, longer = (evaluate("dp-optimal", EDGES[case](weeks)).cost for weeks in (400, 600))
    budget = gym.make("WindOM-v0", scenario=EDGES[case](10)).unwrapped.budget
    assert budget == pytest.approx((longer - shorter) / 200, rel=1e-6, abs=1e-3)


def test_the_three_rules_agree_where_weather_never_blocks():
    scenario = explicit(WEARING, weeks=80, site={"revenue_loss": range(0, 5200, 100)})
    assert len({evaluate(name, scenario).cost for name in ("algorithm-1", "algorithm-2", "static-cbm")}) == 1


@pytest.mark.parametrize("name", [*POLICIES, "lookahead", "ppo"])
def test_predict_and_decide_agree_singly_in_batches_and_after_pickling(west_texas, name):
    env, policy = gym.make("WindOM-v0", scenario=west_texas), make_policy(name, west_texas)
    rng = np.random.default_rng(1)
    starts = list(zip([4, 30, 1039, *rng.integers(1040, size=60)], rng.dirichlet([3, 1, 1], 63), strict=True))
    observations = np.array([env.reset(options={"week": week, "belief": belief})[0] for week, belief in starts])
    decided = [policy.decide(week, [belief])[0] for week, belief in starts]
    assert pickle.loads(pickle.dumps(policy)).predict(observations)[0].tolist() == decided
    action, state = policy.predict(observations[0])
    assert (action, state) == (decided[0], None)
    assert action in env.action_space
    assert policy.decide(0, np.empty((0, 3))).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: make_policy("dp-optmal", s), "did you mean 'dp-optimal'"),
        (lambda s: make_policy("dp-optimal", s, constant_gain=True), "it takes none"),
        (lambda s: make_policy("scheduled", s, week=3), "did you mean 'weeks'"),
        (lambda s: make_policy("scheduled", s, weeks=(8, 52)), "from 0 to 51"),
        (lambda s: make_policy("dp-optimal", s).decide(1040, [[1, 0, 0]]), "from 0 to 1,039"),
        (lambda s: make_policy("dp-optimal", s).decide(0, [[0.5, 0.4, 0]]), "no distribution"),
        (lambda s: make_policy("dp-optimal", s).decide(0, [1, 0, 0]), r"shape \(k, 3\)"),
        (lambda s: make_policy("dp-optimal", s).predict(np.zeros(6)), r"shape \(7,\)"),
        (lambda s: make_policy("dp-optimal", s).predict([0, 0, 0, 0, 1, 1, 1]), 'observation="belief"'),
        (lambda s: make_policy("dp-optimal", s).predict([1, 0, 0, 0, 1, np.nan, 1]), "between 0 and 1"),
        (lambda s: make_policy("dp-optimal", s).predict([1, 0, 0, 0, 1, 0.99, 1]), "a life of 1040 weeks"),
    ],
)
def test_bad_input_to_a_policy_is_named(west_texas, call, message):
    with pytest.raises(ValueError, match=message):
        call(west_texas)


@pytest.mark.parametrize("case", [*range(8), *EDGES])
def test_no_inspection_is_the_optimum_when_inspections_cost_too_much(case):
    scenario = EDGES[case](14) if case in EDGES else random_scenario(case, weeks=14)
    costs, score = brute_force(load_scenario(scenario, inspection_cost=1e12)), evaluate("no-inspection", scenario)
    assert score.inspections == 0
    assert score.cost == pytest.approx(min(costs(0, np.eye(len(scenario.conditions))[0]).values()), abs=1e-6)


def test_random_is_scored_as_it_plays():
    scenario = explicit(WEARING, blocked=0.3, weeks=12)
    env, policy = gym.make("WindOM-v0", scenario=scenario, reward="cost"), make_policy("random", scenario)
    costs = np.array([-sum(play(env, lambda seen: policy.predict(seen)[0], seed)[1]) for seed in range(1500)])
    assert agrees(Estimate.of(costs), evaluate(policy).cost)
    assert policy.probabilities(0, [[0, 1, 0], [0.5, 0.5, 0]]).tolist() == [[0.5, 0.5, 0, 0], [0.25] * 4]
    assert agrees(simulate("random", scenario, 4000).estimate(), evaluate("random", scenario).cost)
