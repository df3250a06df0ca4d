"""A campaign's learner, its shipped agents, its task, and where a policy loses."""

from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
import torch
from campaign_support import SMALL, tiny

import baselines
from baselines.learning.trainable import settings_for
from baselines.learning.training import learn
from baselines.problem.table import problem_of
from wind_om_env import load_scenario, parallel_env

SHORT = ("campaign-onshore", "--set", "weeks=60", "--set", "farm.turbines=3")


def short(turbines=3):
    return load_scenario("campaign-onshore", weeks=60, farm={"turbines": turbines})


def random_steps(env, count):
    env.action_space.seed(0)
    _, info = env.reset(seed=0)
    for _ in range(count):
        observation, reward, ended, _, info = env.step(env.action_space.sample())
        yield observation, reward, info
        if ended:
            env.reset()


@pytest.mark.parametrize("reward", ["savings", "expected", "cost"])
def test_the_agents_own_rewards_sum_to_the_farms(reward):
    env = parallel_env(short(), reward=reward)
    env.reset(seed=0)
    for number, agent in enumerate(env.agents):
        env.action_space(agent).seed(number)
    chartered = 0
    while env.agents:
        _, rewards, _, _, infos = env.step({agent: env.action_space(agent).sample() for agent in env.agents})
        assert sum(info["own_reward"] for info in infos.values()) == pytest.approx(
            rewards["charter"], rel=1e-6, abs=1e-4
        )
        chartered += infos["charter"]["own_reward"]
    assert chartered < 0


def test_a_run_saves_one_agent_twice_and_it_fits_a_farm_of_any_size(cli):
    trained = cli("train", *SHORT, "--steps", 2000, "--out", "run", "--json").json
    assert trained["gap"] > 0
    for turbines in (3, 11):
        by_numpy = baselines.simulate("run/agent.npz", short(turbines), episodes=8)
        assert by_numpy.costs.std() > 0
    by_torch, by_numpy = (baselines.simulate(f"run/agent.{kind}", short(), episodes=8) for kind in ("zip", "npz"))
    assert by_torch.costs == pytest.approx(by_numpy.costs)


def test_the_quick_choice_is_the_likeliest_of_the_librarys_distribution():
    model = learn(short(), settings_for(problem_of(short()), steps=2000))
    torch.manual_seed(0)
    for weights in model.policy.parameters():  # So that it does more than run.
        weights.data += 0.3 * torch.randn_like(weights)
    taken = set()
    for observation, _, info in random_steps(gym.make("wind_om_env:WindOMCampaign-v0", scenario=short()), 80):
        masks = info["action_mask"].astype(bool)
        quick, _ = model.predict(observation, action_masks=masks, deterministic=True)
        chances = model.policy.get_distribution(model.policy.obs_to_tensor(observation)[0], masks[None])
        assert quick.tolist() == chances.mode()[0].tolist()
        taken |= set(quick.tolist())
    assert len(taken) > 2


@pytest.mark.long
@pytest.mark.parametrize("algorithm", ["ppo", "planner-ppo"])
def test_it_learns_a_tiny_farm(algorithm):
    scenario = tiny(3, weeks=30)
    settings = settings_for(problem_of(scenario), algorithm, steps=150_000)
    untrained, trained = (
        learn(scenario, each) for each in (replace(settings, learning_rate=[0, 0], steps=1), settings)
    )
    before, after, planner = (
        baselines.simulate(each, scenario, episodes=400).cost for each in (untrained, trained, "planner")
    )
    assert after - planner < 0.5 * (before - planner)


def test_every_environment_of_the_task_is_counted():
    task = baselines.task("campaign", seed=0)
    single, lanes, sb3, agents = task.make_env(), task.make_vec(2), task.make_sb3(4), task.make_parallel()
    for env in (single, lanes, sb3, agents):
        env.reset()
    single.step(np.zeros(81, int))
    lanes.step(np.zeros((2, 81), int))
    sb3.step(np.zeros((4, 81), int))
    agents.step(dict.fromkeys(agents.agents, 0))
    assert task.steps == 1 + 2 + 4 + 1


def test_an_agent_for_other_components_is_refused():
    with pytest.raises(ValueError, match="other components"):
        baselines.make_policy("ppo", SMALL)


@pytest.mark.parametrize("name", ["campaign-offshore", "campaign-onshore"])
def test_each_built_in_has_its_own_shipped_agent(name):
    card = baselines.make_policy("ppo", load_scenario(name, farm={"turbines": 7})).wind_om
    assert card["scenario"]["fingerprint"] == load_scenario(name).fingerprint
    assert "teacher" not in card["settings"]


@pytest.mark.long
def test_the_shipped_agent_beats_corrective_on_a_farm_that_it_never_met():
    scenario = load_scenario("campaign-offshore", farm={"turbines": 20})
    rule = baselines.make_policy("corrective", scenario, trigger=2)
    agent, rule = (baselines.simulate(each, scenario, episodes=20) for each in ("ppo", rule))
    assert agent.minus(rule).interval[1] < 0


def test_the_losses_by_parts_are_those_of_two_simulations(cli):
    found = cli("evaluate", *SHORT, "--policy", "random", "--json").json
    parts = {row["part"]: row for row in found["parts"]}
    own, best = (baselines.simulate(name, short(), episodes=400) for name in ("random", "planner"))
    assert found["against"] == "planner"
    assert parts.pop("Total")["loss"] == pytest.approx(own.cost - best.cost)
    assert parts["Failures (more: too late)"]["cost"] == pytest.approx(own.totals["corrective_cost"].mean())
    assert min(row["cost"] for row in parts.values()) > -1e-6
    paid = own.totals["campaigns"].mean() * short().charter.mobilisation_cost
    assert 0.9 * paid < parts["Mobilisations"]["cost"] <= paid
    assert parts["Idle slots"]["cost"] > 0
