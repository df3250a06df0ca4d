import gymnasium as gym
import numpy as np
import pytest
from campaign_support import SMALL
from pettingzoo.test import parallel_api_test
from support import REFERENCE

import wind_om_env
from wind_om_env import ScenarioError, load_scenario

RUN, LOOK, LIFT, REPLACE = range(4)
FARM = {"turbines": 3, "mobilisation_cost": 500, "weekly_cost": 70, "move_cost": 3, "minimum_weeks": 2}


def calm(blocked=0, **farm):
    """Nothing wears or fails, and a week down loses 1,000."""
    part = {
        "name": "part",
        "conditions": ["sound", "worn"],
        "transitions": [[1, 0, 0], [0, 1, 0]],
        "failures": [{"name": "failure", "visit": "crane", "cost": 9}],
        "repairs": [{"name": "replace", "visit": "crane", "cost": 20}],
    }
    visits = [
        {"name": "crew", "cost": 1, "blocked": [0] * 52},
        {"name": "crane", "cost": 10**6, "waiting_cost": 10**5, "lead_weeks": 2, "blocked": [blocked] * 52},
    ]
    keys = {"weeks": 20, "discount_rate": 0, "visits": visits, "components": [part]}
    farm = FARM | {"turbines_per_week": 1} | farm
    scenario = load_scenario(SMALL, site={"revenue_loss": [1000] * 52}, farm=farm, **keys)
    return gym.make("WindOMCampaign-v0", scenario=scenario, reward="cost", render_mode="ansi")


def test_a_charter_comes_after_its_lead_and_stays_for_its_shortest_hire():
    env = calm()
    env.reset(seed=0)
    infos = [env.step([RUN] * 3 + [wanted])[4] for wanted in (1, 0, 0, 0, 0)]
    assert [info["charter"] for info in infos] == ["ordered", "hired", "hired", "away", "away"]
    assert [info["cost"] for info in infos] == [500, 0, 70, 70, 0]
    assert [info["action_mask"][-2] for info in infos] == [0, 0, 1, 1, 1]


def test_turbines_that_stand_are_lifted_in_turn_once_their_parts_have_come():
    env = calm()
    _, info = env.reset(seed=0, options={"charter_from": 0, "failure": 0, "parts_due": [3, 0, 0]})
    down, cost = {}, 0
    while info["week"] < 5:
        down[info["week"]] = info["down"].tolist()
        *_, info = env.step([RUN] * 3 + [1])
        cost += info["cost"]
    assert [down[week] for week in range(4)] == [[1, 0, 1], [1, 0, 0], [1, 0, 0], [0, 0, 0]]
    assert cost == 4 * 1000 + 3 * 3 + 5 * 70


def test_a_lot_decides_between_those_that_ask_and_only_the_winner_can_repair():
    env = calm()
    winners = []
    for seed in range(90):
        env.reset(seed=seed, options={"charter_from": 0, "seen": [1]})
        *_, info = env.step([LIFT] * 3 + [1])
        assert (info["lifts"], info["declined"], info["week"]) == (1, 2, 0)
        winners.append(info["deciding"].argmax())
        *_, info = env.step([REPLACE] * 3 + [1])
        assert info["preventive_cost"] == 20
        assert info["seen"].ravel().tolist() == [at != winners[-1] for at in range(3)]
    assert np.bincount(winners).min() > 15


def test_a_weeks_slots_share_one_draw_of_weather():
    env = calm(0.3, turbines_per_week=2)
    slots = [env.reset(seed=seed, options={"charter_from": 0})[1]["slots"] for seed in range(1000)]
    assert np.bincount(slots) / 1000 == pytest.approx([0.3, 0, 0.7], abs=0.05)


def test_the_picture_marks_standing_lifts_and_hire():
    env = calm()
    _, info = env.reset(seed=0, options={"charter_from": 2, "failure": [0, -1, -1]})
    while info["week"] < 5:
        *_, info = env.step([RUN] * 3 + [0])
    assert "--L:." in env.render()
    assert "..::." in env.render()


def test_no_row_of_the_observation_depends_on_the_farms_size():
    few, many = (calm(turbines=turbines).observation_space for turbines in (2, 50))
    assert (few["farm"], few["turbines"].shape[1]) == (many["farm"], many["turbines"].shape[1])


def test_without_the_crane_a_farm_costs_what_its_turbines_do_alone():
    keys = {"weeks": 60, "components": {"gearbox": {"stay_years": [0.2, 0.2, 0.2]}}}
    scenario = load_scenario("campaign-onshore", **keys)
    parts = [
        each | {"failures": [each["failures"][0] | {"visit": "crew"}]} for each in scenario.to_dict()["components"]
    ]
    means = []
    for name, env_id, lanes in (
        ("campaign-onshore", "WindOMCampaign-v0", 200),
        ("whole-onshore", "WindOMWhole-v0", 8000),
    ):
        scenario = load_scenario(name, weeks=60, components=parts, site={"price": 2000})
        envs = gym.make_vec(env_id, lanes, scenario=scenario, reward="cost")
        envs.reset(seed=0)
        costs, playing = np.zeros(lanes), np.ones(lanes, bool)
        while playing.any():
            _, rewards, ended, _, _ = envs.step(np.zeros(envs.action_space.shape, int))
            costs -= rewards * playing
            playing &= ~ended
        means.append(costs.sum() / 8000)
    assert means[0] == pytest.approx(means[1], rel=0.03)


def test_pettingzoo_has_an_agent_for_each_turbine_and_the_charter():
    env = wind_om_env.parallel_env(scenario=SMALL)
    assert env.possible_agents[-2:] == ["turbine_5", "charter"]
    parallel_api_test(env, 2000)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"farm": {"turbines": 1001}}, r"farm\.turbines.*1,?000"),
        ({"farm": {"turbine": 3}}, "turbines"),
        ({"visits": {"lift": {"blocked": [1] * 52}}}, "can never work"),
    ],
)
def test_a_farm_that_cannot_be_run_is_refused(changes, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(SMALL, **changes)


def test_each_environment_names_the_one_that_a_scenario_is_for():
    with pytest.raises(ScenarioError, match="WindOMCampaign-v0"):
        gym.make("WindOMWhole-v0", scenario=SMALL)
    with pytest.raises(ScenarioError, match="WindOMWhole-v0"):
        gym.make("WindOMCampaign-v0", scenario=REFERENCE / "whole-small.toml")


@pytest.mark.parametrize("options", [{"seen": [2]}, {"failure": [0, 0]}, {"charter_from": -1}, {"hire": 1}])
def test_a_start_that_makes_no_sense_is_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        calm().reset(options=options)
