import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common.env_checker import check_env as check_for_sb3
from support import at_random, play
from whole_support import SMALL, OddWhole, whole

from baselines import Estimate


def make(name="whole-odd", **options):
    return gym.make("WindOMWhole-v0", scenario=whole(name), **options)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_checkers_pass():
    check_env(gym.make("WindOMWhole-v0").unwrapped, skip_render_check=True)
    check_for_sb3(gym.make("WindOMWhole-v0"))


def test_a_lane_plays_the_episode_of_a_single_environment():
    observations, rewards, infos = play(env := make(), at_random(env), seed=7)
    lanes = gym.make_vec("WindOMWhole-v0", 3, scenario=whole("whole-odd"))
    lanes.reset(seed=5)
    for observation, reward, info in zip(observations, rewards, infos, strict=True):
        seen, paid, _, _, batch = lanes.step([0, 1, info["action"]])
        np.testing.assert_equal((seen[2], paid[2], {key: batch[key][2] for key in info}), (observation, reward, info))


def test_savings_are_a_constant_less_the_cost_and_the_parts_sum_to_it():
    for seed in range(20):
        _, rewards, infos = play(env := make("whole-late"), at_random(env, seed), seed)
        parts = sum(value for info in infos for key, value in info.items() if key.endswith(("_cost", "_revenue")))
        assert sum(rewards) * 10 * env.unwrapped.budget == pytest.approx(45 * env.unwrapped.budget - parts)


@pytest.mark.parametrize("name", SMALL)
def test_the_expected_reward_has_the_same_mean_and_less_noise(name):
    returns, squares = [], []
    for reward in ("savings", "expected"):
        lanes = gym.make_vec("WindOMWhole-v0", 30_000, scenario=whole(name), reward=reward)
        (_, infos), total, square, playing = lanes.reset(seed=0), 0, 0, True
        while np.any(playing):
            actions = OddWhole(whole(name)).decide(*(infos[key] for key in ("week", "seen", "since", "on_site")))
            _, rewards, ended, _, infos = lanes.step(actions)
            square += rewards**2 @ np.broadcast_to(playing, rewards.shape)
            total, playing = total + rewards * playing, playing & ~ended
        returns.append(total), squares.append(square)
    difference = Estimate.of(returns[0] - returns[1])
    assert abs(difference.mean) < 4 * difference.standard_error
    assert squares[1] < squares[0]


def test_no_reward_gives_a_hidden_condition_away():
    env, rewards = make(), {}
    for seed in range(200):
        env.reset(seed=seed, options={"week": 20, "seen": [0, 0, 0], "since": 10})
        hidden, (_, reward, _, _, info) = tuple(env.unwrapped.condition), env.step(0)
        if info["since"] == 11:
            rewards[hidden] = reward
    assert len(rewards) > 3
    assert len(set(rewards.values())) == 1


def test_copies_keep_the_luck_and_forks_draw_from_the_belief():
    env = make()
    observation, _ = env.reset(seed=1, options={"week": 20, "seen": [0, 0, 0], "since": 12})
    forks = np.array([env.unwrapped.fork(seed).condition[0] for seed in range(2000)])
    assert np.bincount(forks, minlength=4) / 2000 == pytest.approx(observation[:4], abs=0.04)
    copies = [copy.deepcopy(env), pickle.loads(pickle.dumps(env)), env]
    assert len({tuple(each.step(1)[1] for _ in range(8)) for each in copies}) == 1


def test_rendering_shows_each_component_and_the_visit():
    text, picture = make("whole-onshore", render_mode="ansi"), make("whole-onshore", render_mode="rgb_array")
    for env in (text, picture):
        env.reset(seed=0)
        weeks = env.step(2)[4]["weeks"]
    assert all(
        words in text.render()
        for words in ("main bearing", f"crane on site; weeks on its way: {weeks}", "Illustrative")
    )
    assert picture.render().std() > 0


def test_each_environment_refuses_the_others_scenario():
    with pytest.raises(ValueError, match="WindOMWhole-v0"):
        gym.make("WindOM-v0", scenario="whole-onshore")
    with pytest.raises(ValueError, match=r"is for a whole turbine"):
        gym.make("WindOMWhole-v0", scenario="west-texas")
