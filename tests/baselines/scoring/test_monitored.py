import gymnasium as gym
import numpy as np
import pytest
from support import MONITOR, Odd, agrees, random_monitored

from baselines import Estimate, evaluate, optimum_bounds, regret_table, simulate
from baselines.kinds.gearbox.planning import optimum, refinement
from wind_om_env import load_scenario
from wind_om_env.model.ledger import COST_PARTS

pytestmark = pytest.mark.long

NAME = "west-texas-monitored"


@pytest.mark.parametrize("name", MONITOR[NAME]["policies"])
def test_a_rule_gets_the_reference_cost_with_a_narrow_interval(name):
    score, expected, (low, _) = evaluate(name, NAME), MONITOR[NAME]["policies"][name], optimum_bounds(NAME)
    error = (score.interval[1] - score.cost) / 1.96
    assert not score.exact
    assert error < 0.001 * score.cost
    assert abs(score.cost - expected["cost"]) < 4 * np.hypot(error, expected["standard_error"])
    assert (sum(getattr(score, part) for part in COST_PARTS), score.gap) == pytest.approx(
        (score.cost, score.cost / low - 1)
    )


def test_plain_simulation_agrees_and_the_table_sums_to_the_estimate():
    score = evaluate("algorithm-1", NAME)
    assert agrees(simulate("algorithm-1", NAME, 2000, seed=10**6).estimate(), score.cost)
    assert regret_table("algorithm-1", NAME).sum() == pytest.approx(score.cost - optimum_bounds(NAME)[0])


def test_the_planner_costs_no_more_than_the_upper_bound():
    score, (low, high) = evaluate("dp-optimal", NAME), optimum_bounds(NAME)
    assert low < score.interval[0] < high


@pytest.mark.parametrize("seed", range(8))
def test_the_lower_bound_plus_the_regrets_is_unbiased_however_coarse_the_grid(seed, monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_NODES", 1)
    monkeypatch.setattr(optimum, "_recent", type(optimum._recent)())
    scenario = random_monitored(seed, weeks=25)
    lives, (low, _) = simulate(Odd(), scenario, 8000), optimum_bounds(scenario)
    assert agrees(Estimate.of(lives.costs - lives.totals["regret"]), low)


def test_under_sampled_years_each_life_is_measured_against_its_own_bound():
    scenario = load_scenario(NAME, weeks=104, weather="history", forecast_weeks=2)
    lives = simulate("lookahead", scenario, 300, sample_years=[1990, 2011])
    assert agrees(Estimate.of(lives.costs - lives.totals["regret"] - lives._optima), 0)
    assert len(set(lives._optima)) == 4
    assert 0 < lives.gap.mean < simulate("static-cbm", scenario, 300, sample_years=[1990, 2011]).gap.mean


def test_an_agent_on_raw_observations_is_scored_too():
    def repair_on_red(observations):
        return observations[:, -1].astype(int)

    repair_on_red.observation_space = gym.make("WindOM-v0", scenario=NAME, observation="raw").observation_space
    assert agrees(simulate(repair_on_red, seed=10**6).estimate(), evaluate(repair_on_red).cost)


@pytest.mark.parametrize("name", ["crew-aware", "dp-optimal"])
def test_with_unlimited_crews_a_monitored_farm_costs_the_optimum(name):
    scenario = load_scenario(NAME, weeks=100)
    assert agrees(simulate(name, scenario, 200, turbines=30, crews=None).estimate(), optimum_bounds(scenario)[1])
