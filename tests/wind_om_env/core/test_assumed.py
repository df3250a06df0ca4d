"""An environment wears and pays by one scenario, and shows what another makes of it."""

import gymnasium as gym
import numpy as np
import pytest
from campaign_support import SMALL
from gymnasium.utils.env_checker import data_equivalence
from support import REFERENCE
from test_conformance import life, some_actions

from wind_om_env import ScenarioError, WindOMEnv, WindOMFarmEnv, WindOMWholeEnv, load_scenario, parallel_env

SOURCES = {
    "WindOM-v0": ("west-texas-monitored", {}),
    "WindOMFarm-v0": ("west-texas-monitored", {"turbines": 5, "crews": 1}),
    "WindOMWhole-v0": (REFERENCE / "whole-small.toml", {}),
    "WindOMCampaign-v0": (SMALL, {}),
}


def slower(scenario):
    """With half the chance of every change."""

    def halved(matrix):
        return (np.array(matrix) + np.eye(*np.shape(matrix))) / 2

    keys = scenario.to_dict()
    if "components" not in keys:
        return load_scenario(scenario, transitions=halved(scenario.transitions))
    pairs = zip(keys["components"], scenario.components, strict=True)
    return load_scenario(scenario, components=[own | {"transitions": halved(part.matrix)} for own, part in pairs])


def budget(env):
    return env.farms.task.reward.budget if isinstance(env, WindOMFarmEnv) else env.budget


@pytest.fixture(params=SOURCES)
def made(request):
    source, size = SOURCES[request.param]
    scenario = load_scenario(source, weeks=100)
    return scenario, lambda **options: gym.make(request.param, **{"scenario": scenario} | size | options)


def test_to_assume_the_truth_changes_nothing(made):
    scenario, make = made
    assert data_equivalence(life(make(assumed=scenario), 3), life(make(), 3))


def test_other_wear_changes_what_is_shown_and_nothing_that_happens(made):
    scenario, make = made
    own, told = (
        list(zip(*life(make(reward="cost", **more), 3), strict=True)) for more in ({"assumed": slower(scenario)}, {})
    )
    assert data_equivalence(own[1:], told[1:])
    assert not data_equivalence(own[0], told[0])


@pytest.mark.parametrize("seed", range(4))
def test_the_same_wear_at_other_costs_gives_the_true_beliefs_and_its_own_budget(made, seed):
    scenario, make = made
    keys = scenario.to_dict()
    owners = keys.get("components", [keys])
    for owner in owners:
        owner["failures"] = [each | {"cost": 2 * each["cost"]} for each in owner["failures"]]
    dearer = load_scenario(scenario, **{key: keys[key] for key in ("components", "failures") if key in keys})
    env = make(assumed=dearer)
    assert budget(env) == budget(make(scenario=dearer)) > budget(make())
    for own, told in zip(life(env, seed), life(make(), seed), strict=True):
        assert gym.spaces.flatten(env.observation_space, own[0]) == pytest.approx(
            gym.spaces.flatten(env.observation_space, told[0]), abs=1e-6
        )


def test_a_turbines_belief_is_bayes_rule_under_the_assumed_wear():
    true = load_scenario("west-texas-monitored")
    assumed = slower(true)
    env = WindOMEnv(true, assumed=assumed)
    belief = np.eye(3)[0]
    for observation, _, info in life(env, 0)[:-1]:
        if info["action"] == 0 and info["failure"] < 0:
            belief = (
                belief @ np.array(assumed.transitions)[:, :3] * np.array(assumed.monitor.chances)[:, info["reading"]]
            )
            belief /= belief.sum()
        else:
            belief = np.eye(3)[observation[:3].argmax()]
        assert observation[env.observation_fields["belief"]] == pytest.approx(belief, abs=1e-6)


def test_a_farms_turbines_age_by_the_assumed_wear():
    assumed = slower(load_scenario())
    env = WindOMFarmEnv(turbines=1, crews=1, assumed=assumed)
    env.reset(seed=0)
    for _ in range(3):
        observation = env.step(np.zeros(1, int))[0]
    alive = np.linalg.matrix_power(np.array(assumed.transitions)[:, :3], 3)[0]
    assert observation[:3] == pytest.approx(alive / alive.sum(), abs=1e-6)


def test_a_whole_turbine_is_shown_as_the_assumed_one_would_be():
    true = load_scenario(REFERENCE / "whole-small.toml")
    other = WindOMWholeEnv(slower(true))
    for observation, _, info in life(WindOMWholeEnv(true, assumed=other.scenario), 1)[:-1]:
        options = {key: info[key] for key in ("week", "seen", "since", "on_site")}
        assert observation == pytest.approx(other.reset(options=options)[0], abs=1e-6)


def test_a_campaigns_quiet_turbines_are_shown_as_assumed_whole_turbines():
    true = load_scenario(SMALL)
    env, other = (
        gym.make("WindOMCampaign-v0", scenario=true, assumed=slower(true)),
        gym.make("WindOMCampaign-v0", scenario=slower(true)),
    )
    belief = env.observation_fields["turbines.belief"]
    env.reset(seed=0)
    compared = 0
    for step in range(12):
        observation, _, _, _, info = env.step(0 * some_actions(env.action_space, env.action_masks(), step))
        rows = observation["turbines"]
        is_quiet = (rows[:, env.observation_fields["turbines.awaited"]] == 0).all(axis=1)
        options = {"week": info["week"], "seen": info["seen"], "since": info["since"] * is_quiet}
        expected = other.reset(options=options)[0]["turbines"]
        assert rows[is_quiet, belief] == pytest.approx(expected[is_quiet, belief], abs=1e-6)
        compared += (info["since"][is_quiet] > 1).sum()
    assert compared


@pytest.mark.parametrize(
    ("assumed", "named"),
    [
        ("west-texas-monitored", "readings"),
        (REFERENCE / "two-conditions.toml", "conditions"),
        ("whole-onshore", "environment, WindOMWhole-v0 against WindOM-v0"),
    ],
)
def test_a_scenario_that_does_not_match_is_refused_by_what_differs(assumed, named):
    with pytest.raises(ScenarioError, match=f"differs from west-texas in: .*{named}"):
        WindOMEnv(assumed=assumed)


def test_the_fields_cover_every_observation_once(made):
    env = made[1]()
    observation, _ = env.reset(seed=0)
    parts = observation if isinstance(observation, dict) else {"": observation}
    for key, values in parts.items():
        places = [place for name, place in env.observation_fields.items() if name.startswith(key)]
        assert np.array_equal(np.concatenate([values[..., place] for place in places], axis=-1), values)
    prefix = "farm." if len(parts) > 1 else ""
    assert parts[prefix[:-1]][env.observation_fields[f"{prefix}life_left"]] == 1


@pytest.mark.parametrize("scenario", ["west-texas", SMALL])
def test_an_agent_of_a_farm_has_fields_too(scenario):
    env = parallel_env(scenario)
    observation = env.reset(seed=0)[0]["turbine_0"]
    assert max(place.stop for place in env.observation_fields.values()) == len(observation)
    assert observation[env.observation_fields["deciding"]] == 1
