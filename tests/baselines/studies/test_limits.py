"""Large jobs: what they hold in memory, what they tell, and where they are refused."""

import tracemalloc

import numpy as np
import pytest

from baselines import make_policy, simulate
from baselines.kinds.farm import problem as farm
from baselines.kinds.farm.study import compare_on_farm
from wind_om_env import load_scenario
from wind_om_env.model.observation import ObservationFormat


def long_forecast(weeks=104, forecast_weeks=1000):
    return load_scenario(weeks=weeks, weather="history", forecast_weeks=forecast_weeks)


@pytest.mark.parametrize("name", ["lookahead", "algorithm-1"])
def test_beliefs_of_one_week_share_its_forecast(name):
    scenario, beliefs = long_forecast(), np.random.default_rng(0).dirichlet([3, 1, 1], 2000)
    policy, layout = make_policy(name, scenario), ObservationFormat(scenario)
    each_with_its_own = policy.act(layout.situations(np.full(100, 30), beliefs[:100]))
    tracemalloc.start()
    actions, (_, peak) = policy.decide(30, beliefs), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (actions[:100] == each_with_its_own).all()
    assert peak < 8 * layout.size * len(beliefs) / 20


def test_farms_with_a_long_forecast_are_played_a_few_at_a_time(monkeypatch):
    scenario = long_forecast(weeks=30)
    together = simulate("dp-optimal", scenario, 4, turbines=5, crews=1).costs
    sizes, farms = [], farm.Farms
    monkeypatch.setattr(farm, "NUMBERS_AT_ONCE", 100_000)
    monkeypatch.setattr(farm, "Farms", lambda count, *rest: sizes.append(count) or farms(count, *rest))
    assert (simulate("dp-optimal", scenario, 4, turbines=5, crews=1).costs == together).all()
    assert sizes == [2, 2]


def test_a_farm_past_the_limit_is_refused():
    with pytest.raises(ValueError, match="lower forecast_weeks or turbines"):
        compare_on_farm(long_forecast(), 10_000, [6])


def test_a_farm_tells_its_progress_within_a_policy():
    shares = []
    compare_on_farm(load_scenario(weeks=50), 5, [1], ["scheduled"], progress=lambda done, of: shares.append(done / of))
    assert shares == sorted(shares)
    assert (np.diff([0, *shares]).max(), shares[-1]) == (pytest.approx(0.01), 1)
