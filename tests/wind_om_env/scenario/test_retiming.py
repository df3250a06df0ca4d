import re

import numpy as np
import pytest
from support import EDGES, MONITOR, WEARING, explicit, random_scenario

from wind_om_env import ScenarioError, load_scenario

SLOW = {"mean_life_years": 12, "warning_weeks": 39}


def summed_survival(scenario, start):
    size = len(scenario.conditions)
    wear, alive, weeks = np.array(scenario.transitions)[:, :size], np.eye(size)[start], 0
    while alive.sum() > 1e-11:
        weeks, alive = weeks + alive.sum(), alive @ wear
    return weeks


def test_the_retimed_matrix_matches_the_reference_from_a_file_and_from_overrides(tmp_path, west_texas):
    (tmp_path / "slow.toml").write_text('base = "west-texas"\nmean_life_years = 12\nwarning_weeks = 39')
    expected = np.array(MONITOR["west-texas-monitored, mean_life_years = 12, warning_weeks = 39"]["transitions"])
    for scenario in (load_scenario(tmp_path / "slow.toml"), load_scenario(**SLOW)):
        assert np.array(scenario.transitions) == pytest.approx(expected, abs=1e-9)
    assert (round(west_texas.mean_life_years, 2), round(west_texas.warning_weeks)) == (0.97, 35)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 9])
def test_any_matrix_gets_the_figures_asked_for_and_keeps_its_proportions(seed):
    before = random_scenario(seed)
    life, warning = 3 * before.mean_life_years, 2.9 * before.warning_weeks
    after = load_scenario(before, mean_life_years=life, warning_weeks=warning)
    assert (summed_survival(after, 0) / 52, summed_survival(after, 1)) == pytest.approx((life, warning))
    old, new = np.array(before.transitions), np.array(after.transitions)
    leaving = (old > 0) & ~np.eye(*old.shape, dtype=bool)
    assert np.ptp(new[1:][leaving[1:]] / old[1:][leaving[1:]]) < 1e-9
    assert not new[old == 0].any()


def test_a_key_left_out_keeps_its_figure_and_new_transitions_drop_inherited_ones(west_texas):
    slow = load_scenario(mean_life_years=12)
    assert slow.warning_weeks == pytest.approx(west_texas.warning_weeks)
    assert load_scenario(slow, warning_weeks=20).mean_life_years == pytest.approx(12)
    assert load_scenario(slow, transitions=west_texas.transitions) == west_texas


def test_figures_that_cannot_be_had_are_refused_with_those_that_can():
    with pytest.raises(ScenarioError, match="warning_weeks is 200") as refusal:
        load_scenario(mean_life_years=2, warning_weeks=200)
    low, high = map(float, re.search(r"from ([\d.]+) to ([\d.]+)", str(refusal.value)).groups())
    for inside, outside in ((low * 1.001, low * 0.999), (high * 0.999, high * 1.001)):
        load_scenario(mean_life_years=2, warning_weeks=inside)
        with pytest.raises(ScenarioError):
            load_scenario(mean_life_years=2, warning_weeks=outside)
    with pytest.raises(ScenarioError, match=r"mean_life_years is 0\.01; .* no less than"):
        explicit(WEARING, mean_life_years=0.01)
    assert EDGES["a safe last condition"](9).mean_life_years == np.inf
    with pytest.raises(ScenarioError, match="may never fail"):
        load_scenario(EDGES["a safe last condition"](9), mean_life_years=3)
