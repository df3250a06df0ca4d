"""Scores where the wear is assumed, shown or hidden."""

import json
import warnings
from functools import cache

import gymnasium as gym
import numpy as np
import pytest
from support import REFERENCE, WEARING, agrees, explicit, play

import baselines
from baselines import Estimate, evaluate, simulate, task
from baselines.kinds.gearbox.family.tasks import drawn_family
from baselines.problem.table import problem_of
from wind_om_env import Family, WindOMEnv, load_scenario

KNOWN = json.loads((REFERENCE / "unknown-wear.json").read_text())


def members(weeks=1040):
    return [load_scenario(weeks=weeks, **keys) for keys in KNOWN["members"]]


def test_each_cost_by_assumed_and_true_wear_is_the_references():
    scenarios = members()
    scores = [[evaluate("dp-optimal", true, assumed=assumed) for true in scenarios] for assumed in scenarios]
    costs = np.array(KNOWN["cost_by_assumed_then_true"])
    assert np.array([[each.cost for each in row] for row in scores]) == pytest.approx(costs, rel=1e-6)
    gaps = costs / KNOWN["optimum_of_each"] - 1
    assert np.array([[each.gap for each in row] for row in scores]) == pytest.approx(gaps, abs=1e-6)
    assert all(each.interval is None for row in scores for each in row)


@pytest.mark.long
def test_the_bracket_of_adapt_is_narrow_and_holds_the_references_optimum():
    adapt = task("adapt")
    low, high = baselines.optimum_bounds(adapt.scenario)
    assert low < 1.001 * 546_600
    assert high > max(0.999 * 546_600, KNOWN["hidden"]["floor"])
    assert 0 < high / low - 1 < 0.003
    for at, costs in enumerate(KNOWN["cost_by_assumed_then_true"]):
        assert adapt.score(f"member-{at}").mean == pytest.approx(np.mean(costs) / low - 1, abs=1e-6)


def least_cost(family):
    """Over every history, in the steady weather of `explicit`. Weights are by member and condition, and sum to 1."""
    matrices = np.array([each.transitions for each in family.scenarios])
    first, end = family.scenarios[0], family.weeks
    jobs, loss, blocked = first.failures + first.repairs, first.revenue_loss[0], first.blocked[0, 0]

    def then(week, weights):
        mass = weights.sum()
        return mass * value(week, tuple(np.round(weights.ravel() / mass, 12))) if mass and week < end else 0

    def job(week, index, target, chances):
        if week >= end:
            return 0
        started = chances.sum() * (jobs[index].cost + loss) + then(week + 1, np.outer(chances, np.eye(3)[target]))
        return (1 - blocked) * started + blocked * (chances.sum() * loss + job(week + 1, index, target, chances))

    @cache
    def value(week, weights):
        joint = np.reshape(weights, (-1, 3))
        after = np.einsum("mi,mij->mj", joint, matrices)
        costs = [
            then(week + 1, after[:, :3])
            + after[:, 3].sum() * loss * (week + 1 < end)
            + job(week + 2, 0, 0, after[:, 3])
        ]
        possible = np.flatnonzero(joint.sum(axis=0))
        costs += [job(week, 1 + to, to, joint.sum(axis=1)) for to in range(2 if len(possible) > 1 else possible[0])]
        if len(possible) > 1:
            costs.append(first.inspection_cost + sum(then(week, joint * each) for each in np.eye(3)))
        return min(costs)

    return then(0, np.outer(family.weights, [1, 0, 0]))


def small_family(count, seed, weeks):
    """To stand is dear, or a repair that improves nothing would pay, and there would be no bracket."""
    rng = np.random.default_rng(seed)
    matrices = np.array(WEARING) * rng.uniform(0.3, 1.5, (count, 3, 4)) * [1, 1, 1, 0.4]
    scenarios = [explicit(each / each.sum(axis=1)[:, None], weeks=weeks, blocked=0.3, loss=9000) for each in matrices]
    return Family(scenarios, rng.uniform(0.2, 1, count))


@pytest.mark.parametrize(("count", "seed"), [(2, 0), (2, 1), (3, 2), (3, 3)])
def test_the_bracket_holds_the_optimum_over_all_histories(count, seed):
    family = small_family(count, seed, 7)
    low, high = baselines.optimum_bounds(family)
    best = least_cost(family)
    assert low <= best * (1 + 1e-9)
    assert best <= high * (1 + 1e-9) < low * 1.002


@pytest.mark.parametrize("name", ["dp-optimal", "member-1"])
def test_plain_play_agrees_with_the_score(name):
    family = small_family(3, 4, 40)
    score = evaluate(name, family)
    plain = Estimate.of(simulate(name, family, episodes=20_000, seed=10**6).costs)
    assert agrees(plain, score.cost)
    assert score.gap_is_to == "the floor of the best without being told"
    assert score.gap == pytest.approx(score.cost / baselines.optimum_bounds(family)[0] - 1)


@pytest.mark.parametrize("family", [small_family(2, 5, 30), small_family(4, 5, 30)], ids=["bracketed", "large"])
def test_the_mean_gap_of_regret_is_that_of_the_exact_cost(family):
    env = baselines.Regret(WindOMEnv(family))
    gaps = [play(env, lambda _: 0, seed)[2][-1]["gap"] for seed in range(1500)]
    cost = family.weights @ [evaluate("run-to-failure", each).cost for each in family.scenarios]
    assert agrees(Estimate.of(np.array(gaps)), cost / baselines.optimum_bounds(family)[0] - 1)


def test_past_three_members_the_floor_is_the_mean_of_their_optima_and_the_score_says_so():
    family = small_family(4, 6, 20)
    optima = [evaluate("dp-optimal", each).cost for each in family.scenarios]
    assert baselines.optimum_bounds(family)[0] == pytest.approx(family.weights @ optima)
    assert evaluate("run-to-failure", family).gap_is_to == "the mean of the members' optima"


@pytest.mark.parametrize("shown", [False, True])
def test_a_family_of_one_has_its_members_scores(shown):
    scenario = load_scenario(weeks=100)
    for name in ("dp-optimal", "algorithm-2"):
        ours, theirs = (evaluate(name, each) for each in (Family([scenario], shown=shown), scenario))
        assert (ours.cost, ours.gap, ours.interval) == (pytest.approx(theirs.cost), pytest.approx(theirs.gap), None)


def test_a_shown_gap_is_the_weighted_mean_of_the_members_gaps():
    family = Family(members(100), [1, 2, 5], shown=True)

    def act(observations):
        return np.where(observations[:, 0] < 0.7, 1, 0)

    gaps = [evaluate(act, each).gap for each in family.scenarios]
    score = evaluate(act, family)
    assert (score.gap, score.interval) == (pytest.approx(np.dot(gaps, [1, 2, 5]) / 8), None)
    env = baselines.Regret(gym.make("WindOM-v0", scenario=family))
    played = [play(env, lambda observation: act(observation[None])[0], seed)[2][-1]["gap"] for seed in range(600)]
    assert agrees(Estimate.of(np.array(played)), score.gap)


def test_a_policy_for_other_wear_draws_a_warning_until_the_assumption_is_stated():
    fast, slow, _ = members(60)
    policy = baselines.make_policy("algorithm-2", slow)
    with pytest.warns(UserWarning, match="assumed="):
        flattered = evaluate(policy, fast)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert evaluate(policy, fast, assumed=fast).cost == flattered.cost
        score = evaluate(policy, fast, assumed=slow)
    assert score.cost > flattered.cost
    assert agrees(Estimate.of(simulate(policy, fast, episodes=8000, assumed=slow).costs), score.cost)


@pytest.mark.parametrize("source", ["whole-small", "campaign-small"])
def test_a_plan_for_longer_lives_is_scored_on_the_true_ones(source, cli, tmp_path):
    true = load_scenario(REFERENCE / f"{source}.toml")
    keys = [
        own | {"transitions": (part.matrix + 3 * np.eye(*part.matrix.shape)) / 4}
        for own, part in zip(true.to_dict()["components"], true.components, strict=True)
    ]
    assumed = load_scenario(true, components=keys)
    (tmp_path / "assumed.toml").write_text(problem_of(assumed).scenario_file(tmp_path))
    best = problem_of(true).best_policy
    arguments = (REFERENCE / f"{source}.toml", "--policy", best, "--assumed", "assumed.toml", "--json")
    score = evaluate(best, true, assumed=assumed)
    assert score.cost > evaluate(best, true).cost
    assert cli("evaluate", *arguments).json["cost"] == pytest.approx(score.cost)
    assert cli("compare", *arguments).json["policies"][0]["cost"] == pytest.approx(score.cost)
    assert agrees(Estimate.of(simulate(best, true, episodes=3000, assumed=assumed).costs), score.cost)


def test_the_members_of_transfer_lie_in_their_ranges_and_training_has_none_that_is_scored():
    transfer = task("transfer")
    trained, scored = (each.scenarios for each in (transfer.make_env().unwrapped.scenario, transfer.scenario))
    assert (len(trained), len(scored)) == (2000, 100)
    assert not {each.mean_life_years for each in trained} & {each.mean_life_years for each in scored}
    for each in scored:
        assert 0.5 <= each.mean_life_years <= 8
        assert 0.1 * 52 * each.mean_life_years <= each.warning_weeks <= min(0.7 * 52 * each.mean_life_years, 150) + 1e-6
        assert 100 <= each.inspection_cost <= 3000


def test_a_drawn_member_is_the_scenario_that_its_keys_load():
    for member in drawn_family(3, 5).scenarios:
        assert load_scenario(**member.to_dict()).climate.seasonal == pytest.approx(member.climate.seasonal)
