"""Forks, luck that is set by hand, and runs."""

import copy

import gymnasium as gym
import numpy as np
import pytest

import wind_om_env
from wind_om_env import load_scenario

MAKERS = {
    "single": lambda **keys: gym.make("WindOM-v0", **keys),
    "vector": lambda **keys: gym.make_vec("WindOM-v0", 3, **keys),
    "farm": lambda **keys: gym.make("WindOMFarm-v0", turbines=3, **keys),
}
each_kind = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def idle(env):
    return env.step(np.zeros(env.action_space.shape, int))


def life(env, steps=250):
    return [np.sum(idle(env)[1]) for _ in range(steps)]


@each_kind
def test_a_fork_has_luck_of_its_own_and_leaves_its_parent_alone(make):
    env = make()
    env.reset(seed=0)
    twin, lives = copy.deepcopy(env), [life(env.fork(seed)) for seed in (0, 0, 1, None)]
    assert lives[0] == lives[1]
    assert life(twin) == life(env) not in lives
    assert len({tuple(each) for each in lives}) == 3


@each_kind
def test_a_fork_draws_the_hidden_condition_from_the_belief(make):
    env = make()
    env.reset(seed=0, options={"belief": [0.5, 0.3, 0.2]})
    found = [env.fork(seed).step(np.full(env.action_space.shape, 3))[0].ravel()[:3] for seed in range(900)]
    assert np.mean(found, axis=0) == pytest.approx([0.5, 0.3, 0.2], abs=0.06)


@pytest.mark.parametrize("years", [None, range(1980, 2000)])
@pytest.mark.parametrize("kind", ["single", "vector"])
def test_a_fork_knows_the_forecast_and_then_only_the_seasons(kind, years):
    never_fails = [[1, 0, 0, 0, 0, 0, 0, 0]] * 3
    scenario = load_scenario(weather="history", forecast_weeks=2, transitions=never_fails)
    env = MAKERS[kind](scenario=scenario, sample_years=years)
    env.reset(seed=0)
    before = np.atleast_2d([idle(env) for _ in range(60)][-1][0])
    after = np.atleast_2d(idle(env.fork(0))[0])
    assert after[:, 7:15] == pytest.approx(before[:, 15:])
    assert after[:, 16:] == pytest.approx(np.tile(scenario.blocked[62 % 52], (len(after), 1)))


def test_the_parallel_farm_forks_too():
    env = wind_om_env.parallel_env(turbines=2)
    env.reset(seed=0)
    first, again, own = ([each.step({})[1] for _ in range(200)] for each in (env.fork(1), env.fork(1), env))
    assert first == again != own


@each_kind
def test_a_generator_set_by_hand_redraws_the_episode_under_way(make):
    def rest(generator_seed):
        env = make()
        env.reset(seed=0)
        env.np_random = np.random.default_rng(generator_seed)
        return life(env)

    assert rest(1) == rest(1) != rest(2)


@each_kind
def test_runs_share_no_episode(make):
    def first_life(run, seed):
        env = make(run=run)
        env.reset(seed=seed)
        return tuple(life(env))

    assert first_life(1, 0) == first_life(1, 0)
    assert len({first_life(run, seed) for run in (None, 0, 1) for seed in (0, 1)}) == 6


@pytest.mark.parametrize("make", [*MAKERS.values(), wind_om_env.parallel_env])
def test_a_new_scenario_is_refused_and_never_ignored(make):
    with pytest.raises(AttributeError, match="make a new environment"):
        make().scenario = load_scenario(inspection_cost=9)


def test_lanes_answer_as_gymnasiums_own_do():
    ours, theirs = (gym.make_vec("WindOM-v0", 3, mode) for mode in ("vector_entry_point", "sync"))
    for env in (ours, theirs):
        env.reset(seed=0)
        env.step(np.array([0, 3, 0]))
        env.set_attr("label", ["a", "b", "c"])
        with pytest.raises(AttributeError):
            env.set_attr("scenario", load_scenario(weeks=9))
        with pytest.raises(AttributeError):
            env.get_attr("nothing")
        with pytest.raises(ValueError, match=r"(?i)values"):
            env.set_attr("label", [1])
    for name in ("label", "scenario", "condition", "budget", "render_mode", "observation_space"):
        assert ours.get_attr(name) == theirs.get_attr(name)
    assert np.array_equal(ours.call("action_masks"), theirs.call("action_masks"))
