import gymnasium as gym
import numpy as np
import pytest
from support import MONITOR, at_random, play, random_monitored

from wind_om_env import load_scenario, parallel_env
from wind_om_env.model.belief import observe
from wind_om_env.model.parameters import model_of

NAME = "west-texas-monitored"


def filtered(scenario, belief, reading):
    size = len(belief)
    weights = belief @ np.array(scenario.transitions)[:, :size] * np.array(scenario.monitor.chances)[:, reading]
    return weights / weights.sum()


@pytest.mark.parametrize("seed", range(8))
def test_beliefs_are_those_of_a_separate_bayes_filter_on_the_readings(seed):
    scenario = random_monitored(seed, 200) if seed else load_scenario(NAME)
    env, size = gym.make("WindOM-v0", scenario=scenario, observation="raw"), len(scenario.conditions)
    twin, belief = gym.make("WindOM-v0", scenario=scenario), np.eye(size)[0]
    believed = play(twin, at_random(twin), seed)[0]
    for (raw, _, info), observation in zip(zip(*play(env, at_random(env), seed), strict=True), believed, strict=True):
        assert (info["reading"] >= 0) == (info["action"] == 0 and info["failure"] < 0)
        assert raw[size + 4 :].tolist() == [each == info["reading"] for each in range(len(scenario.monitor.readings))]
        belief = filtered(scenario, belief, info["reading"]) if info["reading"] >= 0 else raw[:size]
        assert info["week"] == scenario.weeks or observation[:size] == pytest.approx(belief, abs=1e-6)


def test_the_belief_after_green_then_red_matches_the_reference():
    env = gym.make("WindOM-v0", scenario=NAME)
    for seed in range(5000):
        env.reset(seed=seed)
        first, second = env.step(0), env.step(0)
        if (first[4]["reading"], second[4]["reading"]) == (0, 2):
            break
    assert second[0][:3] == pytest.approx(MONITOR[NAME]["belief_after_green_then_red"], abs=1e-6)


def test_beliefs_are_calibrated_against_the_hidden_condition():
    env = gym.make_vec("WindOM-v0", 60_000, scenario=NAME)
    env.reset(seed=0)
    for _ in range(12):
        beliefs = env.step(np.zeros(env.num_envs, int))[0][:, :3]
    for condition in range(3):
        chances, is_so = beliefs[:, condition], env.unwrapped.lanes.state.turbines["condition"] == condition
        for tenth in range(10):
            chosen = np.minimum(chances // 0.1, 9) == tenth
            deviation = np.sqrt((chances * (1 - chances))[chosen].sum())
            assert abs(is_so[chosen].sum() - chances[chosen].sum()) <= 4.5 * deviation + 1e-3


def test_a_seed_has_the_same_wear_and_weather_with_and_without_a_monitor():
    envs = [gym.make("WindOM-v0", scenario=name) for name in ("west-texas", NAME)]
    plain, monitored = (play(env, at_random(env), 3)[1] for env in envs)
    assert plain == monitored


def test_each_turbine_of_a_farm_has_its_own_reading():
    scenario = load_scenario(NAME)
    farm, agents = gym.make("WindOMFarm-v0", scenario=NAME, turbines=300), parallel_env(NAME, turbines=300)
    assert (farm.reset(seed=0)[1]["reading"] == -1).all()
    agents.reset(seed=0)
    observation, *_, info = farm.step(np.zeros(300, int))
    assert [each["reading"] for each in agents.step({})[4].values()] == info["reading"].tolist()
    assert (info["reading"] < 0).sum() == info["failures"]
    for row, reading in zip(observation[:3000].reshape(300, 10), info["reading"], strict=True):
        assert reading < 0 or row[:3] == pytest.approx(filtered(scenario, np.eye(3)[0], reading), abs=1e-6)
    assert (farm.step(np.full(300, 3))[4]["reading"] == -1).all()


def test_an_impossible_reading_leaves_the_belief_as_it_was():
    model, belief = model_of(load_scenario(monitor={"false_alarms_per_year": 0, "detection": 1})), np.eye(3)[0]
    assert (observe(model, belief, 1), belief.tolist()) == (0, [1, 0, 0])


def test_the_text_and_the_picture_show_readings():
    text, picture = (gym.make("WindOM-v0", scenario=NAME, render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset(seed=0), picture.reset(seed=0)
    reading = text.step(0)[4]["reading"]
    picture.step(0)
    assert f"the monitor reads {('green', 'amber', 'red')[reading]}" in text.render()
    assert picture.render().std() > 10
