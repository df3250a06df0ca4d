import copy
import pickle
import subprocess
import sys
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from support import EDGES, VALUES, WEARING, at_random, explicit, play, random_scenario

PARTS = ("inspection_cost", "preventive_cost", "corrective_cost", "lost_revenue")


@pytest.mark.parametrize("observation", ["belief", "raw"])
@pytest.mark.parametrize("reward", ["savings", "cost"])
@pytest.mark.parametrize("render_mode", [None, "ansi", "rgb_array", "human"])
def test_gymnasium_finds_nothing_to_warn_of(west_texas, observation, reward, render_mode):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        env = gym.make(
            "WindOM-v0", scenario=west_texas, observation=observation, reward=reward, render_mode=render_mode
        )
        check_env(env.unwrapped)
        env.close()


@pytest.mark.parametrize("case", [*range(12), *EDGES])
def test_an_episode_adds_up(case):
    scenario = EDGES[case](40) if case in EDGES else random_scenario(case)
    env = gym.make("WindOM-v0", scenario=scenario)
    for seed in range(5):
        observations, rewards, infos = play(env, at_random(env, seed), seed)
        assert all(observation in env.observation_space for observation in observations)
        assert np.array(observations)[:, : len(scenario.conditions)].sum(axis=1) == pytest.approx(1, abs=1e-6)
        assert sum(info["weeks"] for info in infos) == scenario.weeks
        assert all(info["cost"] == pytest.approx(sum(info[part] for part in PARTS)) for info in infos)
        cost = sum(info["cost"] for info in infos)
        assert sum(rewards) == pytest.approx((env.unwrapped.budget * scenario.weeks - cost) / 10_000)


def test_the_budget_is_the_reference_average_cost():
    assert gym.make("WindOM-v0").unwrapped.budget == pytest.approx(VALUES["west-texas"]["budget"], rel=1e-7)


def test_a_failure_earns_its_week_then_loses_the_lead_time_and_the_repair():
    scenario = explicit([[0, 0, 1], [0, 0, 1]], lead=3, repair_weeks=2, site={"revenue_loss": range(100, 152)})
    env = gym.make("WindOM-v0", scenario=scenario, reward="cost")
    env.reset(seed=0)
    observation, reward, *_, info = env.step(0)
    assert (info["weeks"], info["failure"], -reward) == (6, 0, 50_000 + 101 + 102 + 103 + 104 + 105)
    angle = 2 * np.pi * 6 / 52
    assert observation == pytest.approx([1, 0, np.sin(angle), np.cos(angle), 14 / 20, 14 / 52])


def test_the_belief_follows_bayes_rule_and_a_repair_can_make_things_worse():
    env = gym.make("WindOM-v0", scenario=explicit(WEARING))
    env.reset(seed=1)
    observation, *_, info = env.step(0)
    assert observation[:3] == pytest.approx(np.array([0.8, 0.15, 0.04]) / 0.99)
    assert info["action_mask"].tolist() == [1, 1, 1, 1]
    observation, *_, info = env.step(2)
    assert (observation[:3].tolist(), env.unwrapped.condition, info["cost"]) == ([0, 1, 0], 2, 2500 + 1000)


@pytest.mark.parametrize(("known", "mask"), [(0, [1, 0, 0, 0]), (1, [1, 1, 0, 0]), (2, [1, 1, 1, 0])])
def test_a_masked_action_is_no_action(known, mask):
    env = gym.make("WindOM-v0")

    def first_step(action):
        _, info = env.reset(seed=5, options={"week": 30, "belief": np.eye(3)[known]})
        assert info["action_mask"].tolist() == env.action_masks().tolist() == mask
        return env.step(action)

    assert [data_equivalence(first_step(action), first_step(0)) for action in (1, 2, 3)] == [not m for m in mask[1:]]


def test_an_inspection_takes_no_time_and_finds_conditions_as_often_as_believed():
    env, found = gym.make("WindOM-v0"), []
    for seed in range(2000):
        env.reset(seed=seed, options={"belief": [0.2, 0.5, 0.3]})
        observation, *_, info = env.step(3)
        assert (info["weeks"], info["cost"], observation[env.unwrapped.condition - 1]) == (0, 313, 1)
        found.append(observation[:3])
    assert np.mean(found, axis=0) == pytest.approx([0.2, 0.5, 0.3], abs=0.04)


def test_the_raw_observation_shows_a_condition_only_when_it_is_revealed():
    belief, raw = (gym.make("WindOM-v0", observation=name) for name in ("belief", "raw"))
    beliefs, _, infos = play(belief, at_random(belief))
    for full, bare, info in zip(beliefs, play(raw, at_random(raw))[0], infos, strict=True):
        revealed = info["action"] == 3 or info["repaired"]
        assert bare.tolist() == (full.tolist() if revealed else [0, 0, 0, *full[3:]])


def test_two_policies_on_one_seed_meet_the_same_wear_and_weather(west_texas):
    env = gym.make("WindOM-v0", scenario=west_texas)

    def failures(choose):
        return [(info["week"], info["failure"]) for info in play(env, choose, seed=3)[2] if info["failure"] >= 0]

    assert failures(lambda _: 0) == failures(lambda _: 3) != []


def test_a_seed_decides_this_episode_and_the_next():
    def costs(seed):
        env = gym.make("WindOM-v0")
        return [sum(play(env, lambda _: 0, each)[1]) for each in (seed, None)]

    assert costs(7) == costs(7)
    assert len({*costs(7), *costs(8), *costs(2**70), *costs(None), *costs(None)}) == 10


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("render_mode", [None, "ansi"])
def test_a_copy_in_mid_episode_goes_on_alike_and_apart(duplicate, render_mode):
    env = gym.make("WindOM-v0", render_mode=render_mode)
    env.reset(seed=2)
    actions = np.random.default_rng(0).integers(4, size=120)
    for action in actions[:40]:
        env.step(action)
    twin = duplicate(env)
    assert data_equivalence([env.step(a) for a in actions], [twin.step(a) for a in actions], exact=True)
    assert data_equivalence(env.reset(), twin.reset(), exact=True)


@pytest.mark.parametrize("action", [-1, 4, 2**70, 1.5, 1.0, "1", None, [0, 1], np.array([0, 1]), float("nan")])
def test_an_action_outside_the_space_is_refused_and_changes_nothing(action):
    env = gym.make("WindOM-v0")
    env.reset(seed=0)
    with pytest.raises(ValueError, match="outside the action space"):
        env.step(action)
    assert env.step(np.array(0))[4]["week"] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"belief": [0.5, 0.6, 0]}, "no distribution"),
        ({"belief": [1.5, -0.5, 0]}, "no distribution"),
        ({"belief": [np.nan, 1, 0]}, "no distribution"),
        ({"belief": [1, 0]}, "one probability per condition"),
        ({"belief": "new"}, "must be 3 probabilities"),
        ({"week": 1040}, "from 0 to 1,039"),
        ({"week": 1.5}, "whole number"),
        ({"weak": 1}, "did you mean 'week'"),
    ],
)
def test_bad_reset_options_are_refused(west_texas, options, message):
    with pytest.raises(ValueError, match=message):
        gym.make("WindOM-v0", scenario=west_texas).reset(options=options)


@pytest.mark.parametrize("argument", ["scenario", "observation", "reward"])
def test_an_unknown_name_is_refused(argument):
    with pytest.raises(ValueError, match=f"unknown {argument} 'nope'; choose from"):
        gym.make("WindOM-v0", **{argument: "nope"})


def test_a_step_needs_an_episode():
    env = gym.make("WindOM-v0")
    with pytest.raises(ResetNeeded, match="call reset"):
        env.step(0)
    play(env, lambda _: 0, week=1039)
    with pytest.raises(ResetNeeded, match="has ended"):
        env.step(0)


def test_the_renderings_show_the_episode():
    scenario = explicit([[0, 0, 1], [0, 0, 1]], conditions=["$\\bad{$", "\x1b[31m"])
    text, picture = (gym.make("WindOM-v0", scenario=scenario, render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset(seed=0), picture.reset(seed=0)
    before = picture.render()
    text.step(0), picture.step(0)
    assert all(part in text.render() for part in ("Week 3 of 20", "$52,000", "failure: f0", "X--", "\\x1b[31m"))
    assert before.shape == (480, 960, 3)
    assert (picture.render() != before).any()


def test_the_environment_imports_nothing_heavy_and_no_answers():
    program = "import sys, gymnasium; gymnasium.make('wind_om_env:WindOM-v0').reset(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "wind_om_env" in modules
    assert not {"torch", "pandas", "matplotlib", "baselines"} & set(modules)
