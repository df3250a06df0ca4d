import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from support import EDGES, WEARING, Odd, agrees, at_random, explicit, play, random_monitored, random_scenario

from baselines import Estimate, evaluate, make_policy
from wind_om_env import load_scenario


def returns(scenario, act, reward, lanes, **keys):
    env = gym.make_vec("WindOM-v0", lanes, scenario=scenario, reward=reward, **keys)
    (observations, _), totals, playing = env.reset(seed=0), np.zeros(lanes), np.ones(lanes, bool)
    while playing.any():
        observations, rewards, terminated, *_ = env.step(act(observations))
        totals += rewards * playing
        playing &= ~terminated
    return totals


@pytest.mark.parametrize("name", ["west-texas", "west-texas-monitored"])
def test_the_episodes_are_those_of_the_savings_reward(name):
    envs = [gym.make("WindOM-v0", scenario=name, reward=reward) for reward in ("savings", "expected")]
    (seen, rewards, infos), (seen_too, means, infos_too) = (play(env, at_random(env)) for env in envs)
    assert data_equivalence((seen, infos), (seen_too, infos_too), exact=True)
    assert rewards != means


@pytest.mark.parametrize("name", ["dp-optimal", "algorithm-1", "scheduled", "run-to-failure"])
def test_the_mean_return_is_that_of_the_exact_cost_with_less_noise(name):
    scenario = load_scenario(weeks=208)
    policy, budget = make_policy(name, scenario), gym.make("WindOM-v0", scenario=scenario).unwrapped.budget
    means, plain = (
        returns(scenario, lambda seen: policy.predict(seen)[0], each, 3000) for each in ("expected", "savings")
    )
    assert agrees(Estimate.of(means), (budget * 208 - evaluate(policy).cost) / 10_000)
    assert means.var() < 0.5 * plain.var()


@pytest.mark.parametrize("case", [*range(6), *EDGES])
def test_one_steps_reward_is_the_mean_of_many_tries(case):
    scenario = EDGES[case](12) if case in EDGES else (random_monitored if case % 2 else random_scenario)(case, 12)
    size = len(scenario.conditions)
    envs = [gym.make_vec("WindOM-v0", 20_000, scenario=scenario, reward=reward) for reward in ("savings", "expected")]
    for week, action in np.ndindex(2, size + 1):
        for env in envs:
            env.reset(seed=action, options={"week": 9 * week, "belief": np.full(size, 1 / size)})
        tries, means = (env.step(np.full(20_000, action))[1] for env in envs)
        assert np.ptp(means) == 0
        assert agrees(Estimate.of(tries), means[0])


def test_under_sampled_years_and_a_monitor_the_mean_return_is_the_same_too():
    scenario = load_scenario("west-texas-monitored", weeks=104, weather="history")
    lives = [
        returns(scenario, lambda seen: Odd().decide(3, seen[:, :3]), reward, 6000, sample_years=[1990, 2011])
        for reward in ("savings", "expected")
    ]
    assert agrees(Estimate.of(lives[0] - lives[1]), 0)


def test_on_a_farm_it_has_the_same_mean_and_less_noise():
    scenario, returns, squares = explicit(WEARING, weeks=30, blocked=0.4, lead=2), [], []
    for reward in ("savings", "expected"):
        env = gym.make("WindOMFarm-v0", scenario=scenario, turbines=6, crews=1, reward=reward)
        choices = [np.random.default_rng(seed) for seed in range(1500)]
        lives = [
            play(env, lambda _, rng=rng: rng.choice(4, 6, p=[0.7, 0.1, 0.1, 0.1]), seed)[1]
            for seed, rng in enumerate(choices)
        ]
        returns.append(np.array(list(map(sum, lives)))), squares.append(np.hstack(lives).var())
    assert agrees(Estimate.of(returns[0] - returns[1]), 0)
    assert squares[1] < squares[0] / 2
