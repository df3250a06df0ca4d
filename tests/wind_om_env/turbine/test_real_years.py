import gymnasium as gym
import numpy as np
import pytest
from support import VALUES, agrees, at_random, play

from baselines import evaluate, make_policy, simulate
from wind_om_env import ScenarioError, load_scenario
from wind_om_env.weather.power import built_in_curve
from wind_om_env.weather.record import built_in_record

EXPECTED = VALUES["west-texas-2004-2023"]
WITHOUT_FORESIGHT = ("lookahead", "algorithm-1", "algorithm-2", "static-cbm", "scheduled", "run-to-failure")


def history(years=None, **keys):
    return load_scenario(weather="history", years=years, **({"weeks": 52 * len(years)} if years else {}) | keys)


@pytest.mark.parametrize("forecast_weeks", [0, 1, 2])
def test_foresight_and_lookahead_match_the_reference(forecast_weeks):
    scenario = history(forecast_weeks=forecast_weeks)
    assert scenario.years == tuple(range(2004, 2024))
    assert evaluate("dp-optimal", scenario).cost == pytest.approx(EXPECTED["perfect_foresight"], rel=1e-8)
    expected = EXPECTED["lookahead_by_forecast_weeks"][str(forecast_weeks)]
    assert evaluate("lookahead", scenario).cost == pytest.approx(expected, rel=1e-6)


def test_a_forecast_of_the_whole_life_is_perfect_foresight():
    assert evaluate("lookahead", history([1990], forecast_weeks=52)).gap == 0


@pytest.mark.parametrize("name", ["lookahead", "algorithm-1", "algorithm-2", "static-cbm"])
def test_a_forecast_of_seasonal_weather_changes_nothing(name):
    blind, told = (evaluate(name, load_scenario(weeks=80, forecast_weeks=weeks)) for weeks in (0, 4))
    assert told.cost == pytest.approx(blind.cost, rel=1e-12)


@pytest.mark.parametrize("name", ["dp-optimal", *WITHOUT_FORESIGHT])
@pytest.mark.parametrize("forecast_weeks", [0, 3])
def test_weather_beyond_the_forecast_changes_no_decision_but_the_optimums(name, forecast_weeks):
    beliefs = np.random.default_rng(0).dirichlet([2, 1, 1], 400)
    futures = (history([2001, year], forecast_weeks=forecast_weeks) for year in (1985, 2011))
    first, second = (make_policy(name, scenario) for scenario in futures)
    weeks = range(52 - forecast_weeks + 1)
    assert all((first.decide(w, beliefs) == second.decide(w, beliefs)).all() for w in weeks) == (name != "dp-optimal")


@pytest.mark.parametrize("name", ["lookahead", "algorithm-1"])
def test_predict_reads_the_forecast_from_the_observation(name):
    built_for, met = (history([year], forecast_weeks=3) for year in (1985, 2011))
    assert evaluate(make_policy(name, built_for), met).cost == pytest.approx(evaluate(name, met).cost, rel=1e-9)
    assert agrees(simulate(make_policy(name, built_for), met, 1500).estimate(), evaluate(name, met).cost)


def test_the_forecast_shows_the_real_weeks_from_this_one_on():
    scenario = history([1981, 1980], forecast_weeks=2)
    observation, _ = gym.make("WindOM-v0", scenario=scenario).reset(options={"week": 51})
    wind, curve = built_in_record("west-texas").wind, built_in_curve("ge-1.5")
    blocked = np.mean([wind[hour : hour + 12].max() > 10 for hour in range(168)])
    assert observation.shape == (7 + 2 * 8,)
    assert observation[[15, 19]] == pytest.approx([curve.power(wind[:168]).mean() / curve.kilowatts.max(), blocked])


def test_sampled_years_are_drawn_by_the_seed_from_the_list():
    scenario, years = history([2020, 2020], forecast_weeks=1), (1981, 1982, 1983)
    first_weeks = {gym.make("WindOM-v0", scenario=history([y], forecast_weeks=1)).reset()[0][7]: y for y in years}
    env = gym.make("WindOM-v0", scenario=scenario, sample_years=years)

    def drawn(seed):
        return tuple(first_weeks[env.reset(seed=seed, options={"week": week})[0][7]] for week in (0, 52))

    assert len({drawn(seed) for seed in range(100)}) == 9
    assert drawn(5) == drawn(5)


def test_sampling_one_year_is_living_through_it():
    sampled = simulate("lookahead", history([2020], forecast_weeks=1), 20, sample_years=[1999])
    assert (sampled.costs == simulate("lookahead", history([1999], forecast_weeks=1), 20).costs).all()


def test_sampled_years_need_real_years_that_exist():
    with pytest.raises(ScenarioError, match='weather="history"'):
        gym.make("WindOM-v0", sample_years=[2000])
    with pytest.raises(ScenarioError, match="sample_years has 2030"):
        gym.make("WindOM-v0", scenario=history(), sample_years=[2030])


def test_the_default_environment_keeps_its_episodes():
    """A record of released behaviour, not an independent check: other episodes need a new id, such as -v1."""
    env = gym.make("WindOM-v0")
    infos = play(env, at_random(env), seed=2024)[2]
    assert (len(infos), round(sum(info["cost"] for info in infos))) == (1130, 3_591_957)
