"""A whole turbine's figures mean what their labels say."""

import numpy as np
import pytest
from support import REFERENCE, agrees
from whole_support import whole

import baselines
from baselines import cache
from baselines.kinds.whole.planning import threshold
from wind_om_env import load_scenario


def certain(hours=0, cost=1000, **keys):
    """Its one part fails in every week that it runs, and its crew comes at once."""
    failure = {"name": "failure", "visit": "crew", "cost": cost, "hours": hours}
    return load_scenario(
        whole("whole-small"),
        weeks=104,
        site={"revenue_loss": [10_000] * 52},
        visits=[{"name": "crew", "cost": 0, "blocked": [0] * 52}],
        components=[{"name": "part", "conditions": ["ok"], "transitions": [[0, 1]], "failures": [failure]}],
        **keys,
    )


@pytest.mark.parametrize("policy", ["dp-optimal", "run-to-failure"])
@pytest.mark.parametrize("rate", [0, 0.3])
def test_a_year_is_cash_whatever_the_discount_rate(policy, rate):
    score = baselines.evaluate(policy, certain(hours=84, discount_rate=rate))
    weekly = 1000 + 10_000 / 2  # In the last week there is nothing left to earn, so it is retired for nothing.
    assert score.cash_per_year == pytest.approx(103 * weekly / 2)
    assert score.cost == pytest.approx(sum(weekly * (1 + rate) ** (-week / 52) for week in range(103)))
    assert score.availability == pytest.approx(1 - 103 / 2 / 104)
    assert score.retired == pytest.approx(1)


def test_a_retired_turbine_loses_the_cash_of_each_week_that_it_misses():
    for policy in ("dp-optimal", "run-to-failure"):
        score = baselines.evaluate(policy, certain(cost=10**9, discount_rate=0.3))
        assert (score.cash, score.availability, score.retired) == pytest.approx((103 * 10_000, 1 / 104, 1))


def test_the_exact_cash_hours_and_retirements_are_those_of_play():
    score = baselines.evaluate("dp-optimal", whole("whole-odd"))
    lives = baselines.simulate("dp-optimal", whole("whole-odd"), episodes=20_000)
    stopped = lives.totals["downtime_weeks"] + lives.totals["job_weeks"]
    assert agrees(lives.estimate("cash"), score.cash)
    assert agrees(lives.estimate("retired"), score.retired)
    assert agrees(baselines.Estimate.of(1 - stopped / 90), score.availability)


def test_the_interval_of_estimated_cash_holds_the_exact_figure():
    optimum = baselines.make_policy("dp-optimal", whole("whole-odd"))
    estimated = baselines.evaluate(lambda seen: optimum.predict(seen)[0], whole("whole-odd"))
    assert abs(estimated.cash - baselines.evaluate(optimum).cash) < np.ptp(estimated.cash_interval)


def test_the_table_shows_cash_present_values_and_retirements(cli):
    arguments = ("compare", REFERENCE / "whole-odd.toml", "--policy", "dp-optimal")
    [row] = cli(*arguments, "--json").json["policies"]
    [line] = [line for line in cli(*arguments).out.splitlines() if line.startswith("dp-optimal")]
    assert line.split()[1:3] == [f"{row['cash'] / row['years']:,.0f}", f"{row['cost']:,.0f}"]
    assert f"{row['retired']:.2f}" in line.split()
    assert row["cash_per_year"] > 1.1 * row["cost_per_year"]


def test_a_monitors_yearly_fee_has_the_present_value_of_its_saving(cli):
    row = cli("worth", REFERENCE / "whole-odd.toml", "--json").json["components"][0]
    present = sum(row["perfect_fee_per_year"] / 52 * 1.28 ** (-week / 52) for week in range(90))
    assert present == pytest.approx(row["without"] - row["perfect"])


def test_threshold_is_tuned_once_and_again_when_any_source_changes(cli, tmp_path, monkeypatch):
    tunings = []
    tune = threshold.tune
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(threshold, "tune", lambda *arguments: tunings.append(1) or tune(*arguments))

    def compare(policy):
        found = cli("compare", REFERENCE / "whole-small.toml", "--policy", policy, "--json").json
        return len(tunings), found["policies"][0]["saving"]

    assert [compare(each) for each in ("dp-optimal", "threshold", "threshold")] == [
        (1, pytest.approx(0.05, abs=0.05)),
        (1, 0),
        (1, 0),
    ]
    monkeypatch.setattr(cache, "source_digest", lambda package: b"another solver")
    assert compare("threshold") == (2, 0)
