"""What RL libraries expect of any Gymnasium environment."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from wind_om_env import load_scenario


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_a_time_limit_truncates_as_gymnasiums_own_wrapper_does(mode):
    keys = {"scenario": load_scenario(weeks=12), "max_episode_steps": 10}
    ours = gym.make_vec("WindOM-v0", 6, autoreset_mode=mode, **keys)
    theirs = gym.make_vec("WindOM-v0", 6, "sync", {"autoreset_mode": mode}, **keys)
    ours.reset(seed=0), theirs.reset(seed=0)
    ends = np.zeros(2)
    for actions in np.random.default_rng(0).integers(4, size=(100, 6)):
        first, second = ours.step(actions), theirs.step(actions)
        assert all((a == b).all() for a, b in zip(first[:4], second[:4], strict=True))
        ends += np.sum(first[2:4], axis=1)
    assert ends.min() > 0
