import gymnasium as gym
import numpy as np
import pytest
from support import agrees
from whole_support import SMALL, WHOLE, OddWhole, cost_over_all_histories, whole

import baselines
from baselines.kinds.whole.planning import threshold
from baselines.kinds.whole.planning.flow import totals_of
from baselines.progress import unwatched
from wind_om_env import load_scenario
from wind_om_env.whole.plant import plant_of

pytestmark = pytest.mark.long


@pytest.mark.parametrize("name", WHOLE)
def test_the_optimum_is_the_references_backward_and_forward(name):
    score, expected = baselines.evaluate("dp-optimal", whole(name)), WHOLE[name]["dp-optimal"]
    assert baselines.optimum_bounds(whole(name)) == pytest.approx((expected, expected), rel=1e-7)
    assert (score.cost, score.exact, score.gap) == (pytest.approx(expected, rel=1e-7), True, 0)


@pytest.mark.parametrize("name", WHOLE)
def test_beliefs_regrets_and_best_actions_are_the_references(name):
    env = baselines.Regret(gym.make("WindOMWhole-v0", scenario=whole(name)))
    policy = baselines.make_policy("dp-optimal", whole(name))
    for state in WHOLE[name]["states"]:
        options, beliefs = (
            {key: state[key] for key in ("week", "seen", "since", "on_site")},
            np.hstack(state["beliefs"]),
        )
        for action, regret in enumerate(state["regret"]):
            observation, _ = env.reset(seed=0, options=options)
            assert env.step(action)[4]["regret"] == pytest.approx(regret, abs=1)
        assert observation[: len(beliefs)] == pytest.approx(beliefs, abs=1e-6)
        assert state["regret"][policy.predict(observation)[0]] == 0


@pytest.mark.parametrize("name", ["whole-small", "whole-late"])
@pytest.mark.parametrize(("weeks", "service_weeks"), [(1, 1), (9, 1), (14, 3), (19, 10)])
def test_the_optimum_is_the_least_over_all_histories(name, weeks, service_weeks):
    scenario = whole(name, weeks=weeks, service_weeks=service_weeks)
    expected = cost_over_all_histories(scenario)
    assert baselines.optimum_bounds(scenario)[0] == pytest.approx(expected, rel=1e-10)
    assert baselines.evaluate("dp-optimal", scenario).cost == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("name", WHOLE)
@pytest.mark.parametrize("policy", ["dp-optimal", "run-to-failure"])
def test_the_environment_costs_what_the_solver_says(name, policy):
    lives = baselines.simulate(policy, whole(name), 20_000 if name in SMALL else 600)
    assert agrees(lives.estimate(), WHOLE[name][policy])
    assert (
        abs(lives.gap.mean - WHOLE[name][policy] / WHOLE[name]["dp-optimal"] + 1)
        < 4.5 * lives.gap.standard_error + 1e-7
    )
    if policy == "dp-optimal":
        exact = vars(baselines.evaluate(policy, whole(name)))
        assert [key for key in lives.totals if key != "regret" and not agrees(lives.estimate(key), exact[key])] == []


@pytest.mark.parametrize("name", SMALL)
def test_an_odd_policy_costs_what_all_its_histories_do(name):
    scenario = whole(name, weeks=10 if name == "whole-odd" else 25)
    lives, exact = (
        baselines.simulate(OddWhole(scenario), scenario, 20_000),
        cost_over_all_histories(scenario, OddWhole(scenario).decide),
    )
    assert agrees(lives.estimate(), exact)
    assert agrees(lives.estimate("regret"), exact - baselines.optimum_bounds(scenario)[0])


def test_the_rules_exact_cost_is_that_of_its_decisions():
    scenario = whole("whole-small", weeks=30)
    policy = baselines.make_policy("threshold", scenario)
    expected = cost_over_all_histories(scenario, policy.decide)
    assert totals_of(plant_of(scenario), policy.decisions).money.sum() == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("name", "most"), [("whole-onshore", 0.0285), ("whole-offshore", 0.0875)])
def test_threshold_is_no_straw_man(name, most):
    policy = baselines.make_policy("threshold", name)
    assert 0 < totals_of(plant_of(whole(name)), policy.decisions).money.sum() / WHOLE[name]["dp-optimal"] - 1 < most
    assert str(policy).startswith(f"Call the crew {policy.rule.interval} weeks after the last visit")


def test_the_papers_rules_say_that_they_are_for_one_component():
    with pytest.raises(ValueError, match="algorithm-1 is for one component"):
        baselines.evaluate("algorithm-1", "whole-onshore")
    with pytest.raises(ValueError, match="threshold is for a whole turbine"):
        baselines.make_policy("threshold", "west-texas")


def test_a_component_of_one_condition_that_cannot_be_repaired_costs_its_failures():
    part = {
        "name": "fuse",
        "conditions": ["whole"],
        "stay_years": [1],
        "failures": [{"name": "blown", "visit": "crew", "cost": 5}],
    }
    keys = {
        "weeks": 53,
        "discount_rate": 0,
        "components": [part],
        "visits": [{"name": "crew", "cost": 0, "blocked": [0] * 52}],
    }
    # In the last week a failure retires the turbine, which has nothing left to earn.
    assert baselines.optimum_bounds(load_scenario(whole("whole-small"), **keys))[0] == pytest.approx(5)


def test_a_rule_tuned_in_groups_repairs_each_component_with_its_own_repairs(monkeypatch):
    monkeypatch.setattr(threshold, "_MOST_TUNED_TOGETHER", 4)
    scenario = whole("whole-odd")
    rule, plant = threshold._tune_in_groups(scenario, unwatched), plant_of(scenario)
    assert [{plant.repairs["part"][each] for each in part.due + part.along if each >= 0} for part in rule.parts] == [
        {0},
        {1},
        {2},
    ]
    assert totals_of(plant, threshold.decisions_of(plant, rule)).money.sum() < 1.1 * WHOLE["whole-odd"]["dp-optimal"]
