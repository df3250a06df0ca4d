import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize
from support import EDGES, MONITOR, Odd, agrees, at_random, brute_force, play, random_scenario

from baselines import Regret, evaluate, make_policy, regret_table, simulate
from baselines.learning import WindOMVecEnv
from wind_om_env import load_scenario

SHORT = load_scenario(weeks=25)
ACTIONS = np.random.default_rng(0).choice(4, (90, 3), p=[0.7, 0.1, 0.1, 0.1])


def make(**keys):
    return gym.make("WindOM-v0", scenario=SHORT, **keys)


def test_the_regret_of_each_action_matches_the_reference():
    expected, env = MONITOR["west-texas"]["regret_of_each_action"], Regret(gym.make("WindOM-v0"))
    for action, dollars in enumerate(expected["dollars"]):
        env.reset(options={"week": expected["week"], "belief": expected["belief"]})
        assert env.step(action)[4]["regret"] == pytest.approx(dollars, abs=0.01)


@pytest.mark.parametrize("case", [*range(6), *EDGES])
def test_each_regret_is_that_of_the_plain_recursion(case):
    scenario = EDGES[case](12) if case in EDGES else random_scenario(case, weeks=12)
    costs, env, size = brute_force(scenario), Regret(gym.make("WindOM-v0", scenario=scenario)), len(scenario.conditions)
    for seed, start in enumerate([np.eye(size)[0], np.eye(size)[0], np.full(size, 1 / size)]):
        (_, info), choose, regrets, optimum = (
            env.reset(seed=seed, options={"belief": start}),
            at_random(env, seed),
            [],
            None,
        )
        while "gap" not in info:
            options = costs(info["week"], tuple(env.unwrapped.lanes.state.beliefs[0]))
            optimum = min(options.values()) if optimum is None else optimum
            info = env.step(choose(None))[4]
            regrets.append(options[info["action"]] - min(options.values()))
            assert info["regret"] == pytest.approx(regrets[-1], abs=1e-6)
        assert optimum == 0 or info["gap"] == pytest.approx(sum(regrets) / optimum, abs=1e-9)


class Twice(gym.Wrapper):
    def step(self, action):
        result = self.env.step(action)
        return (*(result if result[2] else self.env.step(0))[:4], {})


def test_it_may_lie_above_or_below_wrappers_that_act_and_cut_short():
    def gap_and_regret(env):
        env.reset(seed=1)
        infos = [env.step(action)[4] for action in (0, 0, 0, 0, 1)]
        return infos[-1]["gap"], sum(info["regret"] for info in infos)

    plain = Regret(make())
    plain.reset(seed=1)
    regret = sum(plain.step(action)[4]["regret"] for action in (0, 0, 0, 0, 0, 0, 0, 0, 2, 0))
    swapped = gym.wrappers.TransformAction(Twice(make()), lambda action: 2 * action, None)
    wrapped = Regret(gym.wrappers.NormalizeObservation(gym.wrappers.TimeLimit(swapped, 5)))
    assert gap_and_regret(wrapped) == pytest.approx((regret / evaluate("dp-optimal", SHORT).cost, regret))


def single_gaps(lane, skip_after_end):
    env, gaps, skip = Regret(make()), [], False
    env.reset(seed=lane)
    for action in ACTIONS[:, lane]:
        info = {} if skip else env.step(action)[4]
        skip = skip_after_end and "gap" in info
        if "gap" in info:
            gaps.append(info["gap"])
            env.reset()
    return gaps


@pytest.mark.parametrize("kind", ["vector_entry_point", "sync", "async"])
@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_a_vector_environment_gives_the_gaps_of_single_ones(kind, mode):
    keys = {"autoreset_mode": mode} if kind == "vector_entry_point" else {"vector_kwargs": {"autoreset_mode": mode}}
    env = Regret(gym.wrappers.vector.ClipReward(gym.make_vec("WindOM-v0", 3, kind, scenario=SHORT, **keys), -1, 1))
    assert env.reset(seed=0)[1]["regret"].tolist() == [0, 0, 0]
    gaps = [[], [], []]
    for actions in ACTIONS:
        *_, terminated, _, infos = env.step(actions)
        for lane in np.flatnonzero(terminated):
            gaps[lane].append(infos.get("final_info", infos)["gap"][lane])
    env.close()
    assert gaps == [single_gaps(lane, mode is AutoresetMode.NEXT_STEP) for lane in range(3)]
    assert min(map(len, gaps)) >= 2


@pytest.mark.parametrize("build", [lambda: WindOMVecEnv(3, SHORT, full_infos=False), lambda: make_vec_env(make, 3)])
def test_a_vec_env_of_stable_baselines_does_too(build):
    env = Regret(VecNormalize(build()))
    env.seed(0), env.reset()
    infos = [env.step(actions)[3] for actions in ACTIONS]
    for lane in range(3):
        assert [step[lane]["gap"] for step in infos if "gap" in step[lane]] == single_gaps(lane, False)


def test_under_sampled_years_the_optimum_is_that_of_the_episodes_own():
    def gap(seed, sample_years=None, **keys):
        scenario = load_scenario(weeks=104, weather="history", **keys)
        env = Regret(gym.make("WindOM-v0", scenario=scenario, sample_years=sample_years))
        return play(env, at_random(env), seed)[2][-1]["gap"]

    pairs = [[first, second] for first in (1990, 2011) for second in (1990, 2011)]
    drawn = [[gap(seed, years=years) for years in pairs].index(gap(seed, [1990, 2011])) for seed in range(5)]
    assert len(set(drawn)) > 1


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env)), lambda env: gym.make(env.spec)]
)
def test_a_copy_keeps_its_own_count(duplicate):
    env = Regret(make())
    first = play(env, at_random(env))[2][-1]["gap"]
    assert play(duplicate(env), at_random(env))[2][-1]["gap"] == first


def test_a_farm_is_refused():
    for env in (gym.make("WindOMFarm-v0"), gym.make_vec("WindOMFarm-v0", 2), gym.make("CartPole-v1")):
        with pytest.raises(ValueError, match="WindOM-v0"):
            Regret(env)


def test_a_hundred_lives_give_a_tight_and_true_gap(west_texas):
    lives, exact = simulate("algorithm-1", west_texas, 100), evaluate("algorithm-1", west_texas)
    assert lives.gap.standard_error < 0.0015
    assert agrees(lives.gap, exact.gap)
    assert lives.estimate("regret").standard_error < lives.estimate().standard_error / 10


def test_on_a_farm_the_gap_is_the_plain_one():
    lives = simulate("algorithm-1", SHORT, 5, turbines=4, crews=1)
    assert lives.gap.mean == pytest.approx(lives.cost / evaluate("dp-optimal", SHORT).cost - 1)


@pytest.mark.parametrize("case", [*range(6), *EDGES])
def test_the_table_sums_to_the_cost_less_the_optimum(case):
    scenario = EDGES[case](20) if case in EDGES else random_scenario(case, weeks=20)
    table = regret_table(Odd(), scenario)
    assert table.sum() == pytest.approx(
        evaluate(Odd(), scenario).cost - evaluate("dp-optimal", scenario).cost, abs=1e-5
    )
    assert table.min() >= 0
    assert not np.einsum("wii", table).any()


def test_the_table_of_an_agent_with_memory_is_sampled_and_says_the_same():
    scenario = load_scenario(weeks=120)
    schedule = make_policy("scheduled", scenario, weeks=(8, 34))
    exact, sampled = (
        regret_table(each, scenario) for each in (schedule, lambda seen, state: (schedule.predict(seen)[0], 1))
    )
    assert np.flatnonzero(exact[:, 1].sum(axis=1)).tolist() == [8, 34, 60, 86, 112]
    assert sampled.sum(axis=0) == pytest.approx(exact.sum(axis=0), rel=0.1, abs=0.005 * exact.sum())
