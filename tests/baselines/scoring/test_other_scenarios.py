"""A score is of what was played, also where a policy or a wrapper was made for another scenario."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from campaign_support import SMALL
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv
from support import REFERENCE

import baselines
from wind_om_env import NumericInfo, load_scenario

CHEAP, DEAR, OTHER = (load_scenario("west-texas", weeks=60, inspection_cost=cost) for cost in (1, 9000, 50))
FARMS = [("WindOMFarm-v0", {"scenario": CHEAP, "turbines": 3}), ("WindOMCampaign-v0", {"scenario": SMALL})]


def last_gap(env):
    _, info = (env := baselines.Regret(env)).reset(seed=1)
    while "gap" not in info:
        info = env.step(3)[-1]
    return info["gap"]


def test_regret_is_of_the_environment_that_a_wrapper_has_put_in_place():
    class Swapping(gym.Wrapper):
        def reset(self, **options):
            self.env = gym.make("WindOM-v0", scenario=DEAR)
            return self.env.reset(**options)

    assert (
        last_gap(Swapping(gym.make("WindOM-v0", scenario=CHEAP))) == last_gap(gym.make("WindOM-v0", scenario=DEAR)) > 1
    )


class ShowsPrice(gym.ObservationWrapper):
    def __init__(self, env):
        super().__init__(env)
        self.is_cheap = env.unwrapped.scenario.inspection_cost < 100

    def observation(self, seen):
        return np.full_like(seen, self.is_cheap)


def inspecting_where_cheap(*scenarios):
    lanes = DummyVecEnv([lambda each=each: ShowsPrice(gym.make("WindOM-v0", scenario=each)) for each in scenarios])
    model = PPO("MlpPolicy", lanes, policy_kwargs={"net_arch": []})
    with torch.no_grad():
        model.policy.action_net.weight.zero_()[3] = 1
        model.policy.action_net.bias.copy_(torch.tensor([1, 0, 0, 0]))
    return model


def test_a_model_is_played_through_the_wrappers_of_the_scored_scenarios_lane():
    model = inspecting_where_cheap(CHEAP, DEAR)
    assert baselines.simulate(model, DEAR, 4).totals["inspections"].sum() == 0
    assert baselines.simulate(model, CHEAP, 4).totals["inspections"].min() > 20
    with pytest.raises(ValueError, match="Pass wrap="):
        baselines.simulate(model, OTHER, 4)
    with pytest.warns(UserWarning, match="made for other scenarios"):
        baselines.simulate(inspecting_where_cheap(CHEAP), DEAR, 4)


@pytest.mark.parametrize(
    ("path", "change"),
    [(REFERENCE / "whole-small.toml", {"service_weeks": 7}), (SMALL, {"farm": {"turbines_per_week": 1}})],
)
def test_a_policy_that_would_misread_a_scale_is_refused(path, change):
    with pytest.raises(ValueError, match="misread"):
        baselines.simulate(baselines.make_policy("random", load_scenario(path, **change)), path, 2)


@pytest.mark.parametrize(("name", "options"), FARMS)
def test_a_farm_samples_what_its_mask_allows(name, options):
    env = gym.make(name, **options)
    _, info = env.reset(seed=0)
    for _ in range(30):
        action = env.action_space.sample(mask=info["action_mask"])
        assert env.action_masks()[np.cumsum(env.action_space.nvec) - env.action_space.nvec + action].all()
        info = env.step(action)[-1]


@pytest.mark.parametrize(("name", "options"), FARMS)
def test_a_model_on_a_farm_can_be_played_by_its_chances(name, options):
    model = PPO("MultiInputPolicy" if "Campaign" in name else "MlpPolicy", gym.make(name, **options), seed=0)
    with torch.no_grad():
        model.policy.action_net.weight.zero_()
    greedy, drawn = (baselines.simulate(model, episodes=3, deterministic=each).totals for each in (True, False))
    assert greedy["preventive_repairs"].sum() == 0 < drawn["preventive_repairs"].sum()


@pytest.mark.parametrize(("scenario", "size"), [(CHEAP, {"turbines": 3}), ("campaign-onshore", {})])
def test_a_shipped_agent_on_a_farm_can_be_played_by_its_chances(scenario, size):
    scenario = load_scenario(scenario, weeks=60)
    greedy, drawn = (baselines.simulate("ppo", scenario, 3, deterministic=each, **size).cost for each in (True, False))
    assert greedy != drawn


def test_steps_on_a_fork_are_not_counted():
    task = baselines.task("farm")
    env = task.make_parallel()
    env.reset(seed=0)
    env.fork().step({})
    env.step({})
    assert task.steps == 1


@pytest.mark.parametrize("name", ["WindOM-v0", "WindOMWhole-v0", "WindOMCampaign-v0"])
def test_every_environment_can_be_played_in_tensors(name):
    single = gym.wrappers.NumpyToTorch(NumericInfo(gym.make(name)))
    lanes = gym.wrappers.vector.NumpyToTorch(NumericInfo(gym.make_vec(name, 2)))
    for env in (single, lanes):
        env.reset(seed=0)
        info = env.step(torch.ones(env.action_space.shape, dtype=torch.int64))[-1]
        assert torch.is_tensor(info["action_mask"])
        assert (torch.as_tensor(info.get("charter", 1)) == 1).all()


@pytest.mark.parametrize(
    ("name", "path"), [("WindOMWhole-v0", REFERENCE / "whole-odd.toml"), ("WindOMCampaign-v0", SMALL)]
)
def test_the_hours_down_are_the_lost_revenue_where_an_hour_earns_one(name, path):
    parts = {each.name: {"output": [1.0] * len(each.conditions)} for each in load_scenario(path).components}
    env = gym.make(
        name, scenario=load_scenario(path, discount_rate=0, components=parts, site={"revenue_loss": [168e3] * 52})
    )
    env.action_space.seed(0)
    _, info = env.reset(seed=0)
    hours = []
    while info["week"] < env.scenario.weeks:
        info = env.step(env.action_space.sample(mask=info["action_mask"]))[-1]
        hours.append((info["hours_down"], info["lost_revenue"] / 1000))
    assert 0 < np.sum(hours, axis=0)[0] == pytest.approx(np.sum(hours, axis=0)[1])


def test_scenarios_whose_budgets_differ_are_not_equal():
    assert load_scenario(SMALL) != load_scenario(SMALL, fixed={"boat": 1})
    assert load_scenario(SMALL) != load_scenario(SMALL, routine=[{"name": "reset", "per_year": 1}])
