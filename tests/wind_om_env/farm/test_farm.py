import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo.test import parallel_api_test, parallel_seed_test
from support import EDGES, WEARING, agrees, explicit, play, random_scenario

from baselines import evaluate, make_policy, simulate
from wind_om_env import load_scenario, parallel_env

RUNNING, PARTS, CREW, WEATHER, REPAIR = range(5)
PARTS_OF_COST = ("inspection_cost", "preventive_cost", "corrective_cost", "lost_revenue")


def farm(scenario, turbines=12, crews=2, **options):
    return gym.make("WindOMFarm-v0", scenario=scenario, turbines=turbines, crews=crews, **options)


def rows(env, observation):
    return observation[: env.turbines * (len(env.scenario.conditions) + 7)].reshape(env.turbines, -1)


def statuses(env, observation):
    return rows(env, observation)[:, -7:-2].argmax(axis=1)


def at_random(env, seed=0):
    rng = np.random.default_rng(seed)
    return lambda _: rng.integers(env.action_space.nvec) * (rng.random(env.turbines) < 0.2)


@pytest.mark.parametrize("render_mode", [None, "ansi", "rgb_array", "human"])
def test_gymnasium_finds_nothing_to_warn_of(west_texas, render_mode):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(farm(west_texas, 30, render_mode=render_mode))


def test_pettingzoo_finds_nothing_to_warn_of():
    scenario = load_scenario(weeks=30, forecast_weeks=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        parallel_api_test(parallel_env(scenario, turbines=5, crews=1), num_cycles=200)
        parallel_seed_test(lambda: parallel_env(scenario, turbines=5, crews=1))


def test_the_parallel_environment_is_the_same_farm():
    scenario = explicit(WEARING, blocked=0.3)
    env, agents = farm(scenario), parallel_env(scenario, turbines=12, crews=2)
    choose = at_random(env)
    env.reset(seed=4), agents.reset(seed=4)
    while agents.agents:
        actions = choose(None)
        observation, reward, *_, info = env.step(actions)
        observations, rewards, _, _, infos = agents.step(dict(zip(agents.agents, actions, strict=True)))
        assert (agents.state() == observation).all()
        assert all(seen in agents.observation_space(agent) for agent, seen in observations.items())
        assert (observations["turbine_7"][:3] == rows(env, observation)[7, :3]).all()
        assert sum(rewards.values()) == pytest.approx(reward)
        assert sum(each["cost"] for each in infos.values()) == pytest.approx(info["cost"])


@pytest.mark.parametrize("name", ["dp-optimal", "run-to-failure"])
@pytest.mark.parametrize(
    ("scenario", "turbines", "episodes"),
    [
        (load_scenario, 20, 60),
        (lambda: random_scenario(5, weeks=15), 4, 5000),
        (lambda: EDGES["instant jobs"](15), 4, 5000),
    ],
)
def test_with_unlimited_crews_a_turbine_costs_what_it_costs_alone(name, scenario, turbines, episodes):
    lives, exact = simulate(name, scenario(), episodes, turbines=turbines, crews=None), evaluate(name, scenario())
    for total in ("cost", *PARTS_OF_COST, "failures", "downtime_weeks"):
        assert agrees(lives.estimate(total), getattr(exact, total)), total


@pytest.mark.parametrize("case", [*range(12), *EDGES])
@pytest.mark.parametrize("crews", [1, 3])
def test_jobs_fit_the_crews_failures_are_served_in_turn_and_costs_add_up(case, crews):
    scenario = EDGES[case](60) if case in EDGES else random_scenario(case)
    env = farm(scenario, crews=crews, reward="cost")
    observations, rewards, infos = play(env, at_random(env), seed=1)
    assert sum(info["weeks"] for info in infos) == scenario.weeks
    failed_in, before = np.zeros(env.turbines), np.zeros(env.turbines, int)
    for observation, reward, info in zip(observations, rewards, infos, strict=True):
        now, free = statuses(env, observation), observation[-1]
        assert observation in env.observation_space
        assert -reward == pytest.approx(sum(info[part] for part in PARTS_OF_COST))
        assert np.isin(now, (WEATHER, REPAIR)).sum() + free <= crews
        assert info["crew_weeks"] <= crews
        failed_in[(before == RUNNING) & np.isin(now, (PARTS, CREW))] = info["week"]
        served = np.isin(before, (PARTS, CREW)) & ~np.isin(now, (PARTS, CREW))
        if (now == CREW).any():
            assert free == 0
            assert failed_in[served].max(initial=0) <= failed_in[now == CREW].min()
        before = now


def test_one_crew_works_through_every_failure_after_a_long_storm():
    storm = {"name": "f", "cost": 7, "lead_weeks": 0, "repair_weeks": 0, "blocked": [1] * 30 + [0] * 22}
    env = farm(explicit([[1, 0, 0], [0, 0, 1]], weeks=52, failures=[storm]), turbines=10, crews=1)
    observations, _, infos = play(env, lambda _: np.zeros(10, int), belief=[0, 1])
    assert [info["week"] for info in infos if info["corrective_repairs"]] == list(range(30, 40))
    assert sum(info["waiting_weeks"] for info in infos) == 9 * 29 + sum(range(10))
    assert (statuses(env, observations[-1]) == RUNNING).all()


@pytest.mark.parametrize("action", [0, 1], ids=["failures", "orders"])
def test_no_turbine_is_served_first_for_its_index(action):
    env, served = farm(explicit([[1, 0, 0], [0, 0, 1]], lead=0, repair_weeks=3), turbines=4, crews=1), []
    for seed in range(2000):
        env.reset(seed=seed, options={"belief": [0, 1]})
        observation, *_, info = env.step([action] * 4)
        assert info["declined"] == 3 * action
        served.append(statuses(env, observation) == REPAIR)
    assert np.mean(served, axis=0) == pytest.approx([0.25] * 4, abs=0.04)


def test_only_inspected_turbines_get_a_second_round_and_all_share_the_weather():
    env = farm(explicit(WEARING, blocked=0.5, repair_weeks=2), turbines=4, crews=None)
    outcomes = set()
    for seed in range(20):
        env.reset(seed=seed, options={"belief": [0, 0.5, 0.5]})
        observation, *_, info = env.step([3, 3, 0, 1])
        assert (info["weeks"], info["inspection_cost"], observation[-2], observation[-1]) == (0, 200, 1, 3)
        assert info["action_mask"][:, 1].tolist() == [1, 1, 0, 0]
        *_, after = env.step([1, 1, 1, 1])
        assert (after["weeks"], after["downtime_weeks"], after["crew_weeks"]) == (1, 3, 3)
        outcomes.add(info["preventive_repairs"] + after["preventive_repairs"])
    assert outcomes == {0, 3}


@pytest.mark.parametrize("crews", [4, 6])
def test_planning_for_scarce_crews_pays(west_texas, crews):
    aware, naive = (simulate(name, west_texas, 16, turbines=100, crews=crews) for name in ("crew-aware", "dp-optimal"))
    assert aware.minus(naive).interval[1] < 0
    assert aware.cost > evaluate("dp-optimal", west_texas).cost
    assert aware.totals["declined"].mean() < naive.totals["declined"].mean() / 3


def test_with_unlimited_crews_crew_aware_is_the_optimum():
    scenario = load_scenario(weeks=150)
    aware, optimum = (simulate(name, scenario, 5, turbines=20, crews=None) for name in ("crew-aware", "dp-optimal"))
    assert aware.costs == pytest.approx(optimum.costs)


@pytest.mark.parametrize("case", [0, 1, 2, *EDGES])
def test_crew_aware_does_not_beat_the_bound_where_running_pays(case):
    scenario = EDGES[case](30) if case in EDGES else random_scenario(case, weeks=30)
    scenario = load_scenario(scenario, site={"revenue_loss": [200_000] * 52})
    lives = simulate("crew-aware", scenario, 30, turbines=8, crews=1)
    assert lives.cost + 4 * lives.estimate().standard_error >= evaluate("dp-optimal", scenario).cost * (1 - 1e-9)


def test_the_bound_fails_where_a_turbine_costs_less_standing_than_running(cli):
    scenario = EDGES["always fails"](30)
    assert simulate("run-to-failure", scenario, 2, turbines=8, crews=1).cost < evaluate("dp-optimal", scenario).cost
    cheap_energy = ("--set", "weeks=200", "--price", 0.01, "--crews", 1, "--policy", "run-to-failure")
    assert "is no bound" in cli("farm", *cheap_energy, "--set", "inspection_cost=1e6", "--turbines", 400).out


def test_crew_aware_sees_no_weather_beyond_the_forecast():
    def first_year(second_year):
        scenario = load_scenario(weeks=104, weather="history", years=[2001, second_year], forecast_weeks=1)
        policy = make_policy("crew-aware", scenario, turbines=30, crews=1)
        infos = play(farm(scenario, 30, 1), lambda observation: policy.predict(observation)[0])[2]
        return [info["cost"] for info in infos if info["week"] < 52]

    assert first_year(1985) == first_year(2011)


def test_a_simulation_plays_the_environment_with_each_turbines_own_decision():
    class Alone:
        def decide(self, week, beliefs):
            return single.decide(week, beliefs)

    def choose(observation):
        week = round(80 * (1 - observation[-4]))
        return single.decide(week, rows(env, observation)[:, :3])

    scenario = load_scenario(weeks=80)
    single, env = make_policy("algorithm-1", scenario), farm(scenario, reward="cost")
    by_hand = [-sum(play(env, choose, seed)[1]) / 12 for seed in (3, 4)]
    assert simulate(
        make_policy("algorithm-1", scenario, turbines=12, crews=2), episodes=2, seed=3
    ).costs == pytest.approx(by_hand)
    assert simulate(Alone(), scenario, 2, 3, turbines=12, crews=2).costs == pytest.approx(by_hand)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_mid_episode_goes_on_alike(west_texas, duplicate):
    env = farm(west_texas, render_mode="ansi")
    actions = [at_random(env, seed)(None) for seed in range(60)]
    env.reset(seed=0)
    for action in actions:
        env.step(action)
    twin = duplicate(env)
    assert data_equivalence([env.step(a) for a in actions], [twin.step(a) for a in actions], exact=True)
    assert env.render() == twin.render()


def test_the_text_shows_turbines_by_weeks():
    env = farm(explicit([[0, 0, 1], [0, 0, 1]], weeks=5), turbines=2, crews=1, render_mode="ansi")
    play(env, lambda _: [0, 0])
    assert sorted(line.split()[1] for line in env.render().splitlines()[1:3]) == [".PCR.", ".PR.P"]


def test_bad_input_is_refused(west_texas):
    for size, message in (({"turbines": 10_001}, "from 1 to 10,000"), ({"crews": 0}, "crews must be")):
        with pytest.raises(ValueError, match=message):
            farm(west_texas, **size)
    env = farm(west_texas, turbines=2)
    with pytest.raises(ResetNeeded):
        env.step([0, 0])
    observation, _ = env.reset()
    for action, message in (([0], "shape"), ([0, 4], "outside the action space")):
        with pytest.raises(ValueError, match=message):
            env.step(action)
    with pytest.raises(ValueError, match="farm of 3 turbines"):
        make_policy("scheduled", west_texas, turbines=3).predict(observation)
    with pytest.raises(ValueError, match="no exact score"):
        evaluate(make_policy("run-to-failure", west_texas, turbines=3))
