from dataclasses import replace

import numpy as np
import pytest
from support import REFERENCE
from whole_support import whole

import baselines
from baselines.kinds.farm.vec_env import SharingFarmVecEnv
from baselines.kinds.whole.training_env import WholeTrainingVecEnv
from baselines.learning import load_agent
from baselines.learning.recipes import QUICK_PPO


def test_a_short_run_learns_and_saves_one_agent_in_two_forms(cli):
    result = cli("train", REFERENCE / "whole-small.toml", "--steps", 400_000, "--out", "run", "--json").json
    assert result["gap"] < baselines.evaluate("run-to-failure", whole("whole-small")).gap / 4
    assert baselines.evaluate(load_agent("run/agent.npz")).cost == pytest.approx(result["cost"], rel=1e-3)
    losses = cli("evaluate", "--agent", "run", "--figure", "losses.png", "--json").json
    assert losses["regret"] == pytest.approx(result["cost"] - baselines.optimum_bounds(whole("whole-small"))[0])
    assert {each["best_action"] for each in losses["decisions"]} <= set(whole("whole-small").actions)


def test_training_rewards_discounted_by_the_week_are_a_constant_less_the_present_cost():
    scenario, weekly = whole("whole-odd"), 1.28 ** (-1 / 52)
    training_env, plain = (
        WholeTrainingVecEnv(scenario, replace(QUICK_PPO, lanes=1, reward=each)) for each in ("savings", "cost")
    )
    for env in (training_env, plain):
        env.seed(3), env.reset()
    first = week = int(training_env._env.lanes.turbines["week"][0])
    totals, ended = np.zeros(2), [False]
    while not ended[0]:
        (_, saved, ended), (_, paid, _) = (env.advance(np.array([week % 2])) for env in (training_env, plain))
        totals += weekly**week * np.append(saved, paid)
        week += int(training_env.weeks_passed[0])
    budget = training_env.get_attr("budget")[0]
    assert 10 * budget * totals[0] - totals[1] == pytest.approx(budget * (weekly ** np.arange(first, 90)).sum())


def test_only_the_orders_that_find_no_crew_pay_the_fee():
    paid = []
    for fee in (0, 7):
        env = SharingFarmVecEnv(1, turbines=5, crews=2, declined=fee, inspection=0)
        env.seed(0), env.set_options({"belief": [0, 1, 0]})
        reached = env.reset()[:, -6]
        paid.append(env.advance(np.ones(5, int))[1])
    assert sorted(paid[0] - paid[1]) == pytest.approx([0, 0, 7, 7, 7])
    assert reached.tolist() == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("name", ["whole-onshore", "whole-offshore"])
def test_the_shipped_agents_are_near_the_optimum(name):
    assert baselines.simulate("ppo", name, episodes=100).gap.mean < 0.04
