"""What every kind of problem must do. A new kind is complete when this passes."""

import copy
import json
import os
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector.utils import iterate
from support import ROOT, agrees

from baselines import Estimate, simulate
from baselines.kinds.gearbox.family.problem import FamilyProblem
from baselines.kinds.whole.commands import ComponentsScenario
from baselines.learning.trainable import Trains
from baselines.problem.abilities import Compared
from baselines.problem.interface import Problem
from baselines.problem.table import KINDS, problem_of
from baselines.problem.turns import Setup
from baselines.reporting.findings import Advises, ServesAnalysts
from baselines.scoring.score import parts_of
from wind_om_env import Family, load_scenario
from wind_om_env.model.ledger import COST_PARTS

WEEKS = 80
#: Wear fast enough for a short life to have failures, for the kinds whose own is slow.
FAST = {"gearbox": {"stay_years": [0.5, 0.3, 0.2]}, "generator": {"stay_years": [1, 1, 0.5]}}


def tiny_problem(kind, shown=False):
    if kind.scenario_type is Family:
        wears = [{"mean_life_years": 0.75, "warning_weeks": 10}, {"inspection_cost": 300} if shown else {}]
        return problem_of(Family([load_scenario(weeks=WEEKS, **keys) for keys in wears], shown=shown))
    scenario = load_scenario(kind.scenario_type.default, weeks=WEEKS)
    keys = scenario.to_dict()
    changes = {"site": {"price": 20 * scenario.site.price}}  # Or every failure would retire its turbine.
    if "components" in keys:
        changes["components"] = [each | FAST[each["name"]] for each in keys["components"] if each["name"] in FAST]
    if "farm" in keys:
        changes["farm"] = {"turbines": 4}
    return problem_of(load_scenario(scenario, **changes), dict(zip(kind.size_keys, (4, 1), strict=False)))


SORTS = {kind.__name__: (kind,) for kind in KINDS} | {"shown": (FamilyProblem, True)}


@pytest.fixture(params=SORTS, scope="module")
def problem(request):
    return tiny_problem(*SORTS[request.param])


def make(problem, reward="savings", **options):
    return problem.make_env(Setup(problem.native, reward), **options)


def some_actions(space, masks, step):
    """Mostly 0, and otherwise an action that the mask allows. It depends on nothing else but the step."""
    generator = np.random.default_rng(step)
    shape = np.shape(space.sample())
    counts = np.broadcast_to(getattr(space, "nvec", getattr(space, "n", 0)), shape or (1,))
    draws = np.split(generator.random(masks.size) * masks.ravel(), np.cumsum(counts)[:-1])
    return np.reshape([each.argmax() * (generator.random() < 0.3) for each in draws], shape)


def rest_of_life(env, first=0):
    """Each step's observation, reward and info."""
    steps = []
    ended = False
    while not ended:
        action = some_actions(env.action_space, env.action_masks(), first + len(steps))
        observation, reward, ended, truncated, info = env.step(action)
        assert not truncated
        steps.append((observation, reward, info))
    return steps


def life(env, seed):
    env.reset(seed=seed)
    return rest_of_life(env)


def test_gymnasiums_checker_has_no_complaint(problem):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(make(problem), skip_render_check=True)


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_it_renders(problem, mode):
    env = make(problem, render_mode=mode)
    env.reset(seed=0)
    first = env.render()
    rest_of_life(env)
    assert not np.array_equal(first, env.render())


def test_a_seed_fixes_a_life_and_runs_share_none(problem):
    env = make(problem)
    assert data_equivalence(life(env, 1), life(make(problem), 1))
    lives = [life(make(problem, run=run), seed) for run in (None, 0, 1) for seed in range(2)]
    assert len({tuple(reward for _, reward, _ in each) for each in lives}) == 6


def test_a_lifes_weeks_and_the_parts_of_its_costs_add_up(problem):
    observations, _, infos = zip(*life(env := make(problem), 0), strict=True)
    assert all(each in env.observation_space for each in observations)
    assert sum(info["weeks"] for info in infos) == WEEKS
    assert set(COST_PARTS) <= infos[0].keys()
    for info in infos:
        assert info["cost"] == pytest.approx(sum(info[part] for part in parts_of(info)))


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_as_its_original_does(problem, copied):
    env = make(problem)
    env.reset(seed=0)
    for step in range(9):
        env.step(some_actions(env.action_space, env.action_masks(), step))
    twin = copied(env)
    assert data_equivalence(rest_of_life(twin, 9), rest_of_life(env, 9))


def test_a_fork_has_luck_of_its_own_and_leaves_its_parent_alone(problem):
    env = make(problem)
    env.reset(seed=0)
    first, again, other = (rest_of_life(env.fork(seed)) for seed in (0, 0, 1))
    own = rest_of_life(env)
    assert data_equivalence(first, again)
    assert not data_equivalence(first, other)
    assert not data_equivalence(first, own)
    assert data_equivalence(own, life(make(problem), 0))


def test_a_lane_plays_the_life_of_a_single_environment(problem):
    single = make(problem)
    envs = problem.make_vec(3, Setup(problem.native))
    _, infos = envs.reset(seed=10)
    for step, (observation, reward, info) in enumerate(life(single, 12)):
        actions = [some_actions(single.action_space, np.asarray(each), step) for each in envs.call("action_masks")]
        observations, rewards, _, _, infos = envs.step(np.array(actions))
        assert data_equivalence(list(iterate(envs.observation_space, observations))[2], observation)
        assert (rewards[2], infos["cost"][2]) == (reward, info["cost"])


def test_an_action_that_the_mask_forbids_changes_nothing(problem):
    env = make(problem)
    env.reset(seed=0)
    tried = 0
    for step in range(40):
        masks = env.action_masks()
        forbidden = some_actions(env.action_space, ~masks, step)
        first = some_actions(env.action_space, masks & False, step)
        tried += np.any(forbidden != first)
        assert data_equivalence(*(copy.deepcopy(env).step(each) for each in (forbidden, first)))
        env.step(some_actions(env.action_space, masks, step))
    assert tried


def test_the_three_rewards_have_one_mean(problem):
    returns, units = {}, {}
    for reward in ("cost", "savings", "expected"):
        envs = problem.make_vec(300, Setup(problem.native, reward))
        policy = problem.policy("random")
        observations, _ = envs.reset(seed=0)
        returns[reward] = np.zeros(300)
        single = make(problem, reward)
        units[reward] = (single.farms.task.reward if problem.size else single.lanes).unit * problem.size.get(
            "turbines", 1
        )
        playing = np.ones(300, bool)
        while playing.any():
            observations, rewards, ended, _, _ = envs.step(policy.predict(observations)[0])
            returns[reward] += rewards * playing
            playing &= ~ended
    budgets = 2 if getattr(problem.scenario, "shown", False) else 1
    assert len(np.unique((returns["savings"] * units["savings"] - returns["cost"] * units["cost"]).round(1))) == budgets
    assert agrees(Estimate.of(returns["expected"] - returns["savings"]), 0)
    assert returns["expected"].std() < returns["savings"].std()


def test_no_built_in_policy_is_below_the_floor(problem):
    for name in problem.policies:
        if name not in ("ppo", "west-texas-ppo", "member-2") or name in problem.usual_policies():
            estimate = simulate(name, problem.scenario, episodes=200, **problem.size).estimate()
            assert estimate.mean + 4 * estimate.standard_error > problem.floor(), name


def totals_of_each_kind():
    """For a process with the compiler, and one without."""
    totals = []
    for problem in map(tiny_problem, KINDS):
        for reward in ("savings", "expected"):
            steps = [step for seed in range(3) for step in life(make(problem, reward), seed)]
            totals += [len(steps), sum(reward for _, reward, _ in steps), sum(info["cost"] for _, _, info in steps)]
        # Uncompiled, a family's bracket takes minutes for a longer life.
        scenario = load_scenario(problem.scenario, weeks=4) if problem.scenario.is_composite else problem.scenario
        policy = "run-to-failure" if "run-to-failure" in problem.policies else "random"
        totals += simulate(policy, scenario, 2, **problem.size).costs.tolist()
    return totals


def floors_of_each_kind():
    monitored = problem_of(load_scenario("west-texas-monitored", weeks=20))
    return [problem.floor() for problem in (*map(tiny_problem, KINDS), monitored)]


def in_another_process(first, expression, **variables):
    program = f"{first}\nfrom test_conformance import *\nprint(json.dumps({expression}))"
    variables = os.environ | variables | {"PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), str(ROOT)])}
    done = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def test_every_kind_plays_the_same_without_the_compiler():
    found = in_another_process("", "totals_of_each_kind()", NUMBA_DISABLE_JIT="1")
    assert found == pytest.approx(totals_of_each_kind(), rel=1e-9)


@pytest.mark.long
def test_every_kind_plays_and_is_solved_the_same_with_numbas_private_names_hidden(tmp_path):
    hide = "from numba.core import caching, codegen\ndel caching.CompileResultCacheImpl, codegen.JITCodeLibrary"
    found = in_another_process(hide, "totals_of_each_kind() + floors_of_each_kind()", XDG_CACHE_HOME=str(tmp_path))
    assert found == pytest.approx(totals_of_each_kind() + floors_of_each_kind(), rel=1e-9)


#: Each command, with what a kind needs for it. `FILE` is the scenario, and `POLICY` its first policy.
COMMANDS = {
    "compare FILE --report plan.html --csv rows.csv": Compared,
    "evaluate FILE --policy POLICY --figure losses.png": Compared,
    "sweep FILE --policy POLICY --vary weeks=20 --workers 1": Compared,
    "worth FILE": Advises,
    "advise FILE --date 2027-03-01 STATE": ServesAnalysts,
    "budget FILE --years 1 --out budget.xlsx": ComponentsScenario,
    "fit failures.csv --base FILE --since 2010-01-01 --until 2016-01-01 --out fitted.toml": ServesAnalysts,
    "init again.toml --base FILE": ServesAnalysts,
    "site FILE": Problem,
    "train FILE --steps 500 --out run": Trains,
}
SIZED_COMMANDS = {
    "farm FILE SIZE --episodes 2 --report farm.html": Problem,
    "sweep FILE SIZE --job farm --episodes 2 --policy POLICY --workers 1": Problem,
    "train FILE SIZE --farm --steps 500 --out run": Trains,
}


@pytest.mark.parametrize("sort", [name for name, (kind, *_) in SORTS.items() if kind is not FamilyProblem])
def test_each_command_works_or_names_the_kinds_that_have_it(sort, cli, tmp_path):
    """A family is made in Python, and has no file."""
    problem = tiny_problem(*SORTS[sort])
    (tmp_path / "tiny.toml").write_text(problem_of(problem.scenario).scenario_file(tmp_path))
    (tmp_path / "failures.csv").write_text("turbine,date,component\nA,2012-03-01,gearbox\nB,2014-07-01,gearbox\n")
    (tmp_path / "register.csv").write_text("turbine,gearbox\nA,worn\nB,failed\nC,\nD,\n")
    has_components = isinstance(problem, ComponentsScenario)
    words = {
        "FILE": "tiny.toml",
        "POLICY": next(iter(problem.policies)),
        "STATE": "--register register.csv" if has_components else "--last-known normal --weeks-since 3",
        "SIZE": " ".join(f"--{key} {value}" for key, value in problem.size.items()),
    }
    for command, ability in (SIZED_COMMANDS if problem.size else COMMANDS).items():
        arguments = " ".join(words.get(word, word) for word in command.split()).split()
        if isinstance(problem, ability):
            assert cli(*arguments, "--json").json, command
        else:
            able = next(kind for kind in KINDS if issubclass(kind, ability))
            assert able.name in cli(*arguments, status=2).err, command


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_random_starts_survive_autoreset_and_are_those_of_a_single_environment(problem, mode):
    single = make(problem, start="random")
    weeks = [single.reset(seed=11)[1]["week"], *(single.reset()[1]["week"] for _ in range(5))]
    assert len(set(weeks)) > 2
    assert single.reset(options={"week": 7})[1]["week"] == 7

    envs = problem.make_vec(2, Setup(problem.native), start="random", autoreset_mode=mode)
    found = [envs.reset(seed=10)[1]["week"][1]]
    had_ended = False
    while len(found) < len(weeks):
        _, _, ended, _, infos = envs.step(np.zeros(envs.action_space.shape, int))
        if had_ended if mode == "NextStep" else ended[1]:
            found.append(infos["week"][1])
        had_ended = ended[1]
    assert found == weeks
