"""The Stable-Baselines3 adapter against the library's own `DummyVecEnv`, and the library on the plain environment."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv
from support import REFERENCE, agrees

from baselines import evaluate, make_policy, simulate
from baselines.learning import FarmVecEnv, WindOMVecEnv, load_agent
from baselines.learning.trainable import settings_for
from baselines.problem.table import problem_of
from wind_om_env import load_scenario

LANES = 5


@pytest.fixture(scope="module")
def short():
    return load_scenario(weeks=24)


@pytest.fixture
def pair(short):
    both = WindOMVecEnv(LANES, short), DummyVecEnv([lambda: Monitor(gym.make("WindOM-v0", scenario=short))] * LANES)
    assert both[0].seed(3) == both[1].seed(3)
    return both


def same(pair, call):
    return data_equivalence(*(call(env) for env in pair), exact=True)


def without_clock(step):
    for info in step[-1]:
        info.get("episode", {}).pop("t", None)
    return step


def test_steps_resets_terminal_observations_and_statistics_match(pair):
    rng, episodes = np.random.default_rng(0), 0
    for _ in range(2):  # The second reset has no seed, and goes on to each lane's next episode.
        assert same(pair, lambda env: (env.reset(), env.reset_infos))
        for actions in rng.integers(4, size=(100, LANES)):
            ours, theirs = (without_clock(env.step(actions)) for env in pair)
            assert data_equivalence(ours, theirs, exact=True)
            assert same(pair, lambda env: env.reset_infos)
            episodes += sum("episode" in info and not info["TimeLimit.truncated"] for info in ours[-1])
    assert episodes > 4 * LANES


@pytest.mark.parametrize("options", [{"week": 9}, [{}, {"week": 1}, {"belief": [0, 1, 0]}, {}, {"week": 1}]])
def test_options_apply_to_one_reset(pair, options):
    for env in pair:
        env.set_options(options)
    for _ in range(2):
        assert same(pair, lambda env: (env.reset(), env.reset_infos, without_clock(env.step(np.full(LANES, 0)))))


def test_attributes_and_methods_match(pair):
    assert same(pair, lambda env: (env.reset(), [env.step(np.zeros(LANES, int)) for _ in range(12)]))
    for name in ("condition", "budget", "render_mode", "scenario", "action_space"):
        assert pair[0].get_attr(name) == pair[1].get_attr(name)
    assert same(pair, lambda env: (env.get_attr("condition", 2), env.has_attr("action_masks"), env.has_attr("nothing")))
    assert same(pair, lambda env: (env.env_method("action_masks"), env.env_method("action_masks", indices=[4, 1])))
    assert same(
        pair, lambda env: (env.env_method("reset", seed=8, indices=1), env.env_method("get_wrapper_attr", "budget"))
    )
    assert same(pair, lambda env: (env.set_attr("tag", 7, [0, 2]), env.get_attr("tag", [2])))
    assert same(pair, lambda env: (env.env_is_wrapped(Monitor), env.env_is_wrapped(gym.wrappers.TimeLimit)))
    with pytest.raises(AttributeError, match="fixed"):
        pair[0].set_attr("budget", 0)


def test_the_librarys_evaluation_matches(pair, short):
    assert same(
        pair, lambda env: evaluate_policy(make_policy("algorithm-1", short), env, 12, return_episode_rewards=True)
    )


def test_the_library_finds_nothing_to_warn_of():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make("WindOM-v0"))


@pytest.mark.parametrize("algorithm", [PPO, DQN, A2C, MaskablePPO])
def test_plain_models_train_load_and_score_as_they_play(algorithm, short, tmp_path):
    settings = {"n_steps": 128} if algorithm in (PPO, MaskablePPO) else {}
    algorithm("MlpPolicy", gym.make("WindOM-v0", scenario=short), seed=0, **settings).learn(256).save(
        tmp_path / "model"
    )
    model = load_agent(tmp_path / "model")
    assert type(model) is algorithm
    for deterministic in (True, False):
        exact = evaluate(model, short, deterministic=deterministic).cost
        assert agrees(simulate(model, short, 4000, deterministic=deterministic).estimate(), exact)
    with pytest.raises(ValueError, match="trained on other spaces"):
        evaluate(model, REFERENCE / "two-conditions.toml")


def test_agents_that_cannot_be_scored_are_told_why(short):
    with pytest.raises(ValueError, match="trained on other spaces"):
        evaluate(PPO("MlpPolicy", "CartPole-v1"), short)
    with pytest.raises(ValueError, match="simulate"):
        evaluate(PPO("MlpPolicy", gym.make("WindOM-v0", scenario=short, observation="raw")), short)


def test_subprocesses_play_the_same_episodes():
    theirs, ours = make_vec_env("wind_om_env:WindOM-v0", 2, seed=1, vec_env_cls=SubprocVecEnv), WindOMVecEnv(2)
    ours.seed(1)
    try:
        assert same((ours, theirs), lambda env: (env.reset(), [env.step(np.array([0, 1]))[:3][0] for _ in range(50)]))
    finally:
        theirs.close()


def test_the_farms_lanes_take_reset_options_and_give_masks():
    env = FarmVecEnv(2, turbines=3, crews=1)
    env.set_options([{"week": 520, "belief": [0, 1, 0]}] * 3 + [{"belief": [0.5, 0.5, 0]}] * 3)
    assert env.reset()[:, 5].tolist() == [0.5] * 3 + [1] * 3
    assert get_action_masks(env).tolist() == [[True, True, False, False]] * 3 + [[True] * 4] * 3
    assert env.env_method("action_masks", indices=[4])[0].all()
    MaskablePPO("MlpPolicy", env, n_steps=32).learn(64)
    env.set_options([{"week": week} for week in range(6)])
    with pytest.raises(ValueError, match="one farm"):
        env.reset()


def test_spliced_years_hold_only_nearby_weeks_of_the_sample_years():
    scenario = load_scenario("west-texas", weather="history", forecast_weeks=2)
    problem = problem_of(scenario)
    lanes = problem.training_env(settings_for(problem, steps=1, sample_years=[1990, 1991]))._env.lanes
    real = scenario.climate.of_years((1990, 1991), "years")
    origins = [np.flatnonzero((real == row).all(axis=1))[0] for row in lanes.task.timeline.table[: 20 * 52]]
    assert set((np.array(origins) - np.arange(20 * 52) + 2) % 52) == {0, 1, 2, 3, 4}
    assert np.mean(np.diff(origins) == 1) < 0.2
