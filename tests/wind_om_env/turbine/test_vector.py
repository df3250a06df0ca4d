import copy

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode
from support import random_scenario

from wind_om_env import WindOMVectorEnv, load_scenario

LANES = 7


def assert_same_infos(ours, theirs):
    assert ours.keys() == theirs.keys()
    for key in (key for key in theirs if not key.startswith("_")):
        present = theirs[f"_{key}"]
        np.testing.assert_array_equal(ours[f"_{key}"], present)
        if isinstance(theirs[key], dict):
            assert_same_infos(ours[key], theirs[key])
        else:
            np.testing.assert_array_equal(np.stack(ours[key][present]), np.stack(theirs[key][present]))


def assert_same(ours, theirs):
    for our, their in zip(ours[:-1], theirs[:-1], strict=True):
        np.testing.assert_array_equal(our, their, strict=True)
    assert_same_infos(ours[-1], theirs[-1])


@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize(
    "arguments",
    [
        lambda: {"scenario": random_scenario(4, weeks=25)},
        lambda: {"scenario": load_scenario(weeks=30), "observation": "raw", "reward": "cost"},
        lambda: {
            "scenario": load_scenario(weeks=60, weather="history", forecast_weeks=2),
            "sample_years": [1990, 2000],
        },
    ],
)
def test_lanes_play_what_single_environments_play_bit_for_bit(mode, arguments):
    ours = gym.make_vec("WindOM-v0", LANES, autoreset_mode=mode, **arguments())
    theirs = gym.make_vec("WindOM-v0", LANES, "sync", vector_kwargs={"autoreset_mode": mode}, **arguments())
    assert isinstance(ours, WindOMVectorEnv)
    assert ours.metadata["autoreset_mode"] is mode
    start = {"week": 3, "belief": np.eye(len(ours.scenario.conditions)).mean(axis=0)}
    history, ends = [(ours.reset(seed=9, options=start), theirs.reset(seed=9, options=start))], 0
    ours.action_space.seed(0)
    for _ in range(250):
        actions = ours.action_space.sample()
        history.append((ours.step(actions), theirs.step(actions)))
        np.testing.assert_array_equal(ours.action_masks(), theirs.call("action_masks"))
        ended = history[-1][1][2]
        ends += ended.sum()
        if mode is AutoresetMode.DISABLED and ended.any():
            history.append((ours.reset(options={"reset_mask": ended}), theirs.reset(options={"reset_mask": ended})))
    assert ends > 2 * LANES
    for our, their in history:  # Only now, to show that no later step writes into what an earlier one returned.
        assert_same(our, their)


def test_gymnasiums_episode_statistics_work_on_it():
    env = gym.wrappers.vector.RecordEpisodeStatistics(
        gym.make_vec("WindOM-v0", 3, scenario=load_scenario(weeks=9), reward="cost")
    )
    env.reset(seed=[5, None, 5])
    costs, infos = 0, {}
    while "episode" not in infos or not infos["_episode"][0]:
        *_, infos = env.step([1, 0, 1])
        costs += infos["cost"][0]
    assert infos["episode"]["r"][[0, 2]] == pytest.approx([-costs, -costs])


def test_a_copy_goes_on_alike():
    env = gym.make_vec("WindOM-v0", LANES)
    env.reset()
    env.step([0] * LANES)
    twin = copy.deepcopy(env)
    assert_same(env.step([3] * LANES), twin.step([3] * LANES))


@pytest.mark.parametrize(
    ("actions", "message"),
    [([0, 4], "action 4 is outside"), ([-1, 0], "action -1 is outside"), ([0], "shape"), ([0.0, 1.0], "whole numbers")],
)
def test_bad_actions_are_refused(west_texas, actions, message):
    env = gym.make_vec("WindOM-v0", 2, scenario=west_texas)
    with pytest.raises(ResetNeeded):
        env.step([0, 0])
    env.reset()
    with pytest.raises(ValueError, match=message):
        env.step(actions)


@pytest.mark.parametrize("arguments", [{"num_envs": 0}, {"num_envs": 10**9}, {"autoreset_mode": "soon"}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        gym.make_vec("WindOM-v0", **arguments)


@pytest.mark.parametrize("name", ["WindOM-v0", "WindOMWhole-v0"])
def test_a_reset_of_some_lanes_leaves_the_others_transformed_once(name):
    envs = gym.wrappers.vector.DtypeObservation(gym.make_vec(name, 3), np.float32)
    envs = gym.wrappers.vector.RescaleObservation(envs, np.float32(-5), np.float32(5))
    envs.reset(seed=0)
    before = envs.step([0, 0, 0])[0].copy()
    after, _ = envs.reset(options={"reset_mask": np.array([True, False, False])})
    np.testing.assert_array_equal(after[1:], before[1:])
