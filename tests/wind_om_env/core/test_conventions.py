"""What RL libraries expect of any Gymnasium environment."""

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from pettingzoo import ParallelEnv
from support import REFERENCE

from wind_om_env import load_scenario, parallel_env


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


def own_wind():
    hours = pd.date_range("2001", "2003", freq="h", inclusive="left")
    frame = pd.DataFrame({"speed 80m (m/s)": np.random.default_rng(0).weibull(2, len(hours)) * 8}, hours)
    return load_scenario(site={"wind": frame}, weather="history", forecast_weeks=1)


def first_steps(env, seed=0):
    env.reset(seed=seed)
    return [env.step(np.zeros(env.action_space.shape, int))[:2] for _ in range(150)]


@pytest.mark.parametrize(
    ("make", "arguments"),
    [
        (gym.make, lambda: {"id": "WindOM-v0", "scenario": load_scenario(inspection_cost=900)}),
        (gym.make, lambda: {"id": "WindOM-v0", "scenario": own_wind(), "sample_years": range(2001, 2003)}),
        (gym.make, lambda: {"id": "WindOMFarm-v0", "scenario": own_wind(), "turbines": np.int64(3)}),
        (
            gym.make_vec,
            lambda: {
                "id": "WindOM-v0",
                "num_envs": 2,
                "scenario": REFERENCE / "two-conditions.toml",
                "autoreset_mode": AutoresetMode.SAME_STEP,
            },
        ),
    ],
)
def test_a_spec_goes_through_json_and_makes_the_same_environment(make, arguments):
    env = make(**arguments())
    spec = EnvSpec.from_json(env.spec.to_json())
    assert spec == env.spec
    assert make(spec).unwrapped.scenario == env.unwrapped.scenario
    assert data_equivalence(first_steps(make(spec)), first_steps(env), exact=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: gym.make("WindOM-v0"),
        lambda: gym.make("WindOMFarm-v0", turbines=3),
        lambda: gym.make_vec("WindOM-v0", 3),
    ],
)
def test_a_generator_set_by_hand_decides_the_next_episode(make):
    def life(generator_seed):
        env = make()
        env.reset()
        env.unwrapped.np_random = np.random.default_rng(generator_seed)
        return first_steps(env, seed=None)

    assert data_equivalence(life(1), life(1), exact=True)
    assert not data_equivalence(life(1), life(2))


@pytest.mark.parametrize("mode", ["SameStep", "Disabled"])
def test_torchrl_plays_whole_lives_once_the_action_key_is_renamed(mode):
    from torchrl.envs import GymWrapper

    lanes = gym.make_vec("WindOM-v0", 4, scenario=load_scenario(weeks=9), autoreset_mode=mode, action_key="taken")
    steps = GymWrapper(lanes, categorical_action_encoding=True).rollout(40, break_when_any_done=False)
    assert steps["next", "terminated"].sum() >= 4
    assert "action" in gym.make_vec("WindOM-v0", 4).reset()[1]


def test_a_library_that_looks_only_at_direct_bases_knows_each_environment():
    for name in ("WindOM-v0", "WindOMFarm-v0"):
        assert gym.Env in type(gym.make(name).unwrapped).__bases__
    assert gym.vector.VectorEnv in type(gym.make_vec("WindOM-v0", 2).unwrapped).__bases__
    for scenario in ("west-texas", "campaign-onshore"):
        assert ParallelEnv in type(parallel_env(scenario)).__bases__
