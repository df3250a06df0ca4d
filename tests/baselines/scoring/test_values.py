"""Optimal action values, against the returns of play."""

import gymnasium as gym
import numpy as np
import pytest
from support import agrees
from whole_support import whole

from baselines import Estimate, action_values, make_policy, optimum_bounds
from wind_om_env import load_scenario

CASES = {
    "WindOM-v0": (lambda: load_scenario("west-texas", weeks=90), {"week": 30, "belief": [0.5, 0.3, 0.2]}),
    "WindOMWhole-v0": (lambda: whole("whole-small"), {"week": 30, "since": 9}),
}
LIVES = 3000


@pytest.mark.parametrize("env_id", CASES)
@pytest.mark.parametrize("reward", ["savings", "cost"])
def test_a_value_is_the_mean_return_of_that_action_and_then_the_optimum(env_id, reward):
    scenario, options = CASES[env_id][0](), CASES[env_id][1]
    envs = gym.make_vec(env_id, LIVES, scenario=scenario, reward=reward)
    best = make_policy("dp-optimal", scenario)
    for action in range(envs.single_action_space.n):
        observations, _ = envs.reset(seed=0, options=options)
        value = action_values(observations[0], scenario, reward)[action]
        actions, returns, playing = np.full(LIVES, action), np.zeros(LIVES), np.ones(LIVES, bool)
        while playing.any():
            observations, rewards, ended, _, _ = envs.step(actions)
            returns += rewards * playing
            playing &= ~ended
            actions = best.predict(observations)[0]
        assert agrees(Estimate.of(returns), value), action


@pytest.mark.parametrize("env_id", CASES)
def test_the_best_value_of_a_new_turbine_is_the_optimum(env_id):
    scenario = CASES[env_id][0]()
    observations, _ = gym.make_vec(env_id, 2, scenario=scenario).reset(seed=0)
    assert action_values(observations, scenario, "cost").max(axis=1) == pytest.approx(-optimum_bounds(scenario)[0])


def test_a_farm_has_none():
    with pytest.raises(ValueError, match="action_values is for"):
        action_values({}, "campaign-onshore")
