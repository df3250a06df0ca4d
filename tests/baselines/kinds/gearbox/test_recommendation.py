import numpy as np
import pytest

from baselines import evaluate, make_policy
from baselines.kinds.gearbox.report.habits import habits_of
from baselines.kinds.gearbox.report.illustration import illustrate
from baselines.kinds.gearbox.report.sensitivity import sensitivity
from baselines.kinds.gearbox.report.sentences import plan_sentences
from baselines.months import in_months
from baselines.studies.comparison import compare
from wind_om_env import load_scenario


def plan(*arguments, **keys):
    scenario = load_scenario(*arguments, **keys)
    return " ".join(plan_sentences(habits_of(scenario), scenario))


def test_the_stated_wait_is_the_policys_own(west_texas):
    policy, move = make_policy("dp-optimal", west_texas), habits_of(west_texas).after_finding[0][7]
    wear, waits = np.array(west_texas.transitions)[:, :3], []
    for start in range(30, 35):  # August
        beliefs = [np.linalg.matrix_power(wear, wait)[:1] for wait in range(30)]
        waits.append(next(wait for wait, each in enumerate(beliefs) if policy.decide(start + wait, each / each.sum())))
    assert move[:2] == (3, np.median(waits))


def test_the_sentences_follow_the_scenario():
    assert "wait until June, then inspect" in plan("new-york-bight")
    assert "do the major repair" in plan(inspection_cost=1e6)
    assert "inspect" not in plan(inspection_cost=1e6)
    assert plan(inspection_cost=1e6, mean_life_years=12).endswith("run each turbine until it fails.")
    assert "red reading" in plan("west-texas-monitored")
    assert in_months([0, 1, 5, 10, 11]) == "in June and from November to February"


def test_each_variation_costs_what_a_scenario_written_that_way_does():
    scenario = load_scenario(weeks=104)
    rows = {row["name"]: row for row in sensitivity(scenario, "dp-optimal", "no-inspection")}
    jobs = {
        kind: {job.name: {"cost": 0.75 * job.cost} for job in getattr(scenario, kind)}
        for kind in ("failures", "repairs")
    }
    times = {key: getattr(scenario, key) / 1.25 for key in ("mean_life_years", "warning_weeks")}
    for name, side, keys in (
        ("price", "higher", {"site": {"price": 62.5}}),
        ("costs", "lower", jobs | {"inspection_cost": 0.75 * 313}),
        ("wear", "higher", times),
    ):
        best, plain = (
            evaluate(each, load_scenario(scenario, **keys)).cost / 2 for each in ("dp-optimal", "no-inspection")
        )
        assert (rows[name][f"cost_{side}"], rows[name][f"saving_{side}"]) == pytest.approx((best, plain - best))


def test_the_season_map_reaches_as_far_as_the_policy_waits():
    shown = illustrate(compare(load_scenario(weeks=520, mean_life_years=12, inspection_cost=3000), ["dp-optimal"]))
    assert not shown.season_map.actions[:20].any()
    assert shown.season_map.actions.any()
