import numpy as np
import pytest
from campaign_support import CAMPAIGN, SMALL, least_cost, tiny
from support import agrees

from baselines import Estimate, optimum_bounds, simulate
from baselines.kinds.campaign.bound import Market, bound_of
from baselines.kinds.campaign.demand import play_priced
from wind_om_env import load_scenario

FREE = {"mobilisation_cost": 0, "weekly_cost": 0, "move_cost": 0}


@pytest.mark.parametrize("name", ["campaign-small", "campaign-offshore", "campaign-onshore"])
def test_the_slots_and_the_bound_at_the_first_price_are_the_references(name):
    scenario = load_scenario(SMALL if name == "campaign-small" else name)
    market = Market(scenario)
    assert pytest.approx(np.array(CAMPAIGN[name]["short"]), abs=1e-6) == scenario.short.T
    assert market.floor(market.first_prices())[0] == pytest.approx(CAMPAIGN[name]["bound_at_first_price"], abs=0.02)


def test_the_search_raises_the_bound():
    assert bound_of(load_scenario(SMALL)).cost > 1.005 * CAMPAIGN["campaign-small"]["bound_at_first_price"]


def test_the_priced_turbine_costs_in_play_what_its_recursion_says():
    market = Market(load_scenario(SMALL))
    prices = market.first_prices()
    _, priced = market.floor(prices)
    costs, _ = play_priced(market.terms, market.offers(prices), priced, range(40_000))
    assert agrees(Estimate.of(costs), priced.cost)


@pytest.mark.parametrize(("seed", "turbines", "weeks"), [(0, 2, 8), (1, 2, 8), (2, 2, 8), (3, 2, 8), (4, 3, 6)])
def test_the_true_optimum_is_above_the_bound_at_any_prices_and_below_the_planner(seed, turbines, weeks):
    scenario = tiny(seed, turbines, weeks)
    least = least_cost(scenario)
    market = Market(scenario)
    anyhow = [market.floor(prices)[0] for prices in np.random.default_rng(seed).uniform(0, 500, (20, weeks))]
    assert max(anyhow) < bound_of(scenario).cost <= least
    planned = simulate("planner", scenario, 8000).estimate()
    assert least - 4 * planned.standard_error < planned.mean < 1.2 * least


@pytest.mark.parametrize("seed", [0, 1])
def test_with_a_free_crane_that_has_room_for_all_the_bound_is_the_optimum(seed):
    scenario = tiny(seed, turbines_per_week=2, **FREE)
    assert bound_of(scenario).cost == pytest.approx(least_cost(scenario), rel=1e-9)


def test_with_a_free_crane_that_has_room_for_all_the_planner_meets_the_bound():
    scenario = load_scenario(SMALL, farm=FREE | {"turbines_per_week": 6}, visits={"lift": {"lead_weeks": 0}})
    low, high = optimum_bounds(scenario)
    assert high == pytest.approx(low, rel=0.03)
    assert agrees(simulate("planner", scenario, 8000).estimate(), low)
