import dataclasses
import pickle

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from campaign_support import CAMPAIGN, SMALL
from support import ROOT

from baselines import Estimate, evaluate, make_policy, simulate
from baselines.kinds.campaign.planner import Planning
from baselines.kinds.campaign.policies import CampaignPlanner
from wind_om_env import load_scenario


@pytest.mark.parametrize("trigger", [1, 3])
@pytest.mark.parametrize(
    ("name", "lives"), [("campaign-small", 8000), ("campaign-offshore", 60), ("campaign-onshore", 100)]
)
def test_corrective_has_the_references_costs_and_counts(name, lives, trigger):
    scenario = load_scenario(SMALL if name == "campaign-small" else name)
    played = simulate(make_policy("corrective", scenario, trigger=trigger), episodes=lives)
    for key, (mean, margin) in CAMPAIGN[name]["corrective"][str(trigger)].items():
        own = played.estimate("downtime_weeks" if key == "weeks_down" else key)
        assert abs(own.mean - mean) < 4 * np.hypot(own.standard_error, margin / 2), key


def test_each_policy_is_cheaper_than_the_next():
    lives = [simulate(name, SMALL, 2000) for name in ("planner", "threshold", "corrective")]
    assert lives[1].minus(lives[0]).interval[0] > 0
    assert lives[2].minus(lives[1]).interval[0] > 0


def test_the_default_trigger_is_the_cheapest():
    costs = [simulate(make_policy("corrective", SMALL, trigger=each), episodes=2000).cost for each in range(1, 7)]
    assert costs[make_policy("corrective", SMALL).trigger - 1] < 1.003 * min(costs)
    with pytest.raises(ValueError, match="trigger"):
        make_policy("corrective", SMALL, trigger=7)


@pytest.mark.parametrize("name", ["planner", "threshold", "corrective"])
def test_a_policy_needs_only_the_observation_and_keeps_to_the_mask(name):
    policy = make_policy(name, SMALL)
    own = simulate(policy, episodes=30)
    copied = pickle.loads(pickle.dumps(policy))

    def seeing(observations, action_masks):
        actions, _ = copied.predict(observations)
        firsts = np.arange(7) * len(policy.scenario.actions)
        assert np.take_along_axis(action_masks, actions + firsts, axis=1)[observations["farm"][:, 2] > 0].all()
        return actions

    assert simulate(seeing, SMALL, 30).costs.tolist() == own.costs.tolist()


def test_an_agent_behind_wrappers_is_scored_as_the_bare_one_is():
    policy = make_policy("corrective", SMALL, trigger=1)
    space = gym.make("WindOMCampaign-v0", scenario=SMALL).observation_space

    def flat(rows):
        return [policy.predict(gym.spaces.unflatten(space, row))[0] for row in rows]

    wrapped = simulate(flat, SMALL, 3, wrap=gym.wrappers.FlattenObservation)
    assert wrapped.costs.tolist() == simulate(policy, episodes=3).costs.tolist()


@pytest.mark.parametrize("library", ["stable_baselines3.PPO", "sb3_contrib.MaskablePPO"])
def test_a_model_of_stable_baselines_is_scored_on_the_farm_that_it_learned(library):
    module, _, name = library.partition(".")
    env = gym.make("WindOMCampaign-v0", scenario=load_scenario(SMALL, weeks=12))
    model = getattr(pytest.importorskip(module), name)("MultiInputPolicy", env, n_steps=64, seed=0).learn(64)
    observation, _ = env.reset(seed=0)
    cost, ended = 0, False
    while not ended:
        masks = {"action_masks": env.unwrapped.action_masks()} if name == "MaskablePPO" else {}
        observation, _, ended, _, info = env.step(model.predict(observation, deterministic=True, **masks)[0])
        cost += info["cost"]
    assert simulate(model, episodes=2).costs[0] == pytest.approx(cost)


def test_a_score_counts_every_hour_that_a_turbine_does_not_run():
    score = evaluate("corrective", SMALL)
    assert score.retired_weeks > 10
    assert score.availability == pytest.approx(1 - (score.downtime_weeks + score.retired_weeks + score.job_weeks) / 624)
    assert score.gap_is_to == "the bound"


def test_a_comparison_gives_each_saving_its_paired_interval(cli):
    found = cli("compare", SMALL, "--json").json
    planner, threshold, _ = found["policies"]
    costs = [simulate(name, SMALL).costs for name in ("planner", "threshold")]
    draws = np.random.default_rng(0).integers(400, size=(4000, 400))
    resampled = 1 - costs[0][draws].mean(axis=1) / costs[1][draws].mean(axis=1)
    assert planner["saving_interval"] == pytest.approx(np.percentile(resampled, [2.5, 97.5]), abs=0.002)
    assert planner["interval"] == pytest.approx(Estimate.of(costs[0]).interval)
    assert threshold["hire_weeks_per_year"] == pytest.approx(threshold["hire_weeks"] / 2)
    assert found["optimum"]["high"] == planner["cost"] == pytest.approx(found["optimum"]["low"] * (1 + planner["gap"]))
    assert cli("compare", SMALL, "--policy", "corrective", "--json").json["optimum"]["high"] is None


def test_a_sweep_varies_the_farms_keys(cli):
    varied = ("--vary", "farm.weekly_cost=0,30000", "--vary", "farm.turbines=2,4")
    cli("sweep", SMALL, "--set", "weeks=40", "--policy", "corrective", *varied, "--workers", 1)
    costs = pd.read_csv("sweep.csv").set_index(["farm.weekly_cost", "farm.turbines"]).cost
    assert costs[0, 2] < costs[30000, 2] < costs[30000, 4]


@pytest.mark.parametrize(("flags", "name"), [([], "campaign-onshore"), (["--offshore"], "campaign-offshore")])
def test_init_writes_a_campaign(cli, flags, name):
    cli("init", "farm.toml", "--campaign", *flags)
    assert load_scenario("farm.toml") == load_scenario(name)


def test_dinwoodies_turbines_fail_at_its_rate_while_they_run():
    played = simulate(make_policy("corrective", ROOT / "examples/dinwoodie.toml", trigger=3), episodes=100).totals
    running = 80 * 520 - played["downtime_weeks"] - played["retired_weeks"]
    assert 52 * played["failures"].sum() / running.sum() == pytest.approx(0.08, rel=0.04)


@pytest.mark.long
def test_the_quick_plan_of_a_small_offshore_farm_waits_for_good_weather():
    scenario = load_scenario("campaign-offshore", weeks=520, farm={"turbines": 15})
    planning = Planning(scenario, is_quick=True)
    chosen = planning.expectations()
    hasty = dataclasses.replace(chosen, haste=0.1)
    quick, other = (simulate(CampaignPlanner(planning, each), episodes=400) for each in (chosen, hasty))
    assert planning.is_quick
    assert other.minus(quick).interval[0] > 0
