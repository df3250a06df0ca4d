import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from scipy.stats import chisquare
from support import at_random, play

from wind_om_env import Family, ScenarioError, WindOMEnv, WindOMFarmEnv, load_scenario

WEARS = ((0.75, 10), (2, 70), (6, 20))


def members(weeks=150):
    return [load_scenario(weeks=weeks, mean_life_years=life, warning_weeks=warning) for life, warning in WEARS]


@pytest.mark.parametrize("shown", [False, True])
@pytest.mark.parametrize("observation", ["belief", "raw"])
@pytest.mark.parametrize("reward", ["cost", "savings", "expected"])
def test_a_family_of_one_plays_its_members_episodes(west_texas, shown, observation, reward):
    plain, family = (WindOMEnv(each, observation, reward) for each in (west_texas, Family([west_texas], shown=shown)))
    theirs, ours = (play(env, at_random(env), seed=4) for env in (plain, family))
    assert ours[2][-1].pop("member") == 0
    assert np.array_equal(np.array(ours[0])[:, :7], theirs[0])
    assert data_equivalence(ours[1:], theirs[1:], exact=True)


@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_belief_is_bayes_rule_over_all_that_was_seen(seed):
    family = Family(members(), [3, 2, 1])
    env = WindOMEnv(family)
    matrices = np.array([each.transitions for each in family.scenarios])
    joint = np.outer([1 / 2, 1 / 3, 1 / 6], [1, 0, 0])
    observations, _, infos = play(env, at_random(env, seed), seed)
    for observation, info in zip(observations[:-1], infos, strict=False):
        shown = observation[env.observation_fields["belief"]].reshape(3, 3)
        found = np.eye(3)[shown.sum(axis=0).argmax()]
        after = np.einsum("mi,mij->mj", joint, matrices)
        if info["failure"] >= 0:
            joint = np.outer(after[:, 3 + info["failure"]], [1, 0, 0])
        elif info["action"] == 0:
            joint = after[:, :3]
        else:
            joint = joint * found if info["action"] == 3 else np.outer(joint.sum(axis=1), found)
        joint /= joint.sum()
        assert shown == pytest.approx(joint, abs=1e-6)


def test_a_raw_observation_ends_with_the_failure_and_only_the_last_info_tells_the_member():
    env = WindOMEnv(Family(members(600)), "raw")
    observations, _, infos = play(env, lambda _: 0, seed=1)
    failures = np.array([info["failure"] for info in infos])
    assert (failures >= 0).any()
    assert np.array_equal(
        np.array(observations)[:, env.observation_fields["failure"]], failures[:, None] == np.arange(5)
    )
    assert ["member" in info for info in infos] == [False] * (len(infos) - 1) + [True]


@pytest.mark.parametrize("shown", [False, True])
def test_members_are_drawn_by_weight_and_wear_as_they_would_alone(shown):
    family = Family(members(30), [3, 0, 1], shown)
    envs = gym.make_vec("WindOM-v0", 2000, scenario=family, autoreset_mode="SameStep")
    assert "member" not in envs.reset(seed=0)[1]
    drawn = np.full(2000, -1)
    while (drawn < 0).any():
        _, _, ended, _, infos = envs.step(np.zeros(2000, int))
        if ended.any():
            drawn = np.where(ended & (drawn < 0), infos["final_info"]["member"], drawn)
    counts = np.bincount(drawn)
    assert counts[1] == 0
    assert chisquare(counts[[0, 2]], [1500, 500]).pvalue > 1e-4
    for seed in range(20):
        envs = (WindOMEnv(each, reward="cost") for each in (family, family.scenarios[drawn[seed]]))
        ours, theirs = (play(env, at_random(env), seed)[1] for env in envs)
        assert ours == theirs


def test_a_shown_member_is_described_and_has_its_own_budget():
    scenarios = [load_scenario(weeks=20), load_scenario("new-york-bight", weeks=20, inspection_cost=9)]
    env = WindOMEnv(Family(scenarios, shown=True))
    costs = {}
    for seed in range(8):
        observations, rewards, infos = play(env, lambda _: 0, seed)
        own = WindOMEnv(scenarios[infos[-1]["member"]])
        assert rewards == play(own, lambda _: 0, seed)[1]
        costs[own.scenario.inspection_cost] = observations[0][env.observation_fields["costs"]][0]
    assert costs == pytest.approx({each.inspection_cost: np.log10(1 + each.inspection_cost) / 8 for each in scenarios})


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ({"inspection_cost": 7}, {}, "member 1 differs from member 0 in: inspection_cost.*only in their wear"),
        ({"weeks": 7}, {"shown": True}, "in: weeks, 7 against 1040"),
        ({"forecast_weeks": 1}, {"shown": True}, "member 1 has real years, a monitor or a forecast"),
        ({}, {"weights": [1]}, "weights needs 2 numbers"),
        ({}, {"weights": [1, -1]}, "none below 0"),
    ],
)
def test_unlike_members_and_bad_weights_are_refused(second, options, message):
    with pytest.raises(ScenarioError, match=message):
        Family(["west-texas", load_scenario(**second)], **options)


def test_a_family_is_for_one_turbine_alone():
    with pytest.raises(ScenarioError, match="a family"):
        WindOMFarmEnv(Family(members()))
    with pytest.raises(ScenarioError, match="a family is for"):
        Family(["whole-onshore"])
