import numpy as np
import pytest

from wind_om_env.model.randomness import pick, pick_early


@pytest.mark.parametrize("outcomes", [1, 2, 5, 12])
def test_a_uniform_number_picks_the_outcome_whose_share_it_falls_in(outcomes):
    rng = np.random.default_rng(outcomes)
    for _ in range(200):
        # Whole sixty-fourths add up exactly, so a number can fall on an edge.
        chances = rng.multinomial(64, rng.dirichlet(np.full(outcomes, 0.3))) / 64
        uniform, early = rng.integers(128) / 128, rng.integers(outcomes + 1)
        expected = np.searchsorted(chances.cumsum(), uniform, side="right")
        assert pick(chances, uniform) == pick_early(chances, uniform, early) == expected


@pytest.mark.parametrize("early", range(4))
def test_chances_that_sum_to_a_little_under_one_never_pick_an_impossible_outcome(early):
    assert pick_early(np.array([0.5, 0.5 - 1e-9, 0.0]), 1 - 1e-12, early) == 1
