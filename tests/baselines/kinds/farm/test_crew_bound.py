from functools import cache
from itertools import product

import numpy as np
import pytest
from support import EDGES, WEARING, explicit, random_monitored, random_scenario

from baselines import evaluate, simulate
from baselines.kinds.farm.crew_prices import crew_bound
from baselines.kinds.gearbox.planning.optimum import solve
from baselines.kinds.gearbox.planning.plan import Crews
from wind_om_env import load_scenario
from wind_om_env.model.parameters import model_of

pytestmark = pytest.mark.long

NEW, WORN, FAILED, BEING_REPAIRED, BEING_MENDED = range(5)


def bound(scenario, crews, turbines):
    return crew_bound(model_of(scenario), scenario.weather_table(), crews / turbines)


def optimum_of_a_tiny_farm(scenario, turbines):
    """Per turbine, with one crew, free inspections, no lead times and jobs of one week. It keeps the farm's rules:
    failures come first, and a blocked job holds its crew."""
    (_, wears, fails_new), (_, _, fails_worn) = scenario.transitions
    moves = {
        NEW: {NEW: 1 - wears - fails_new, WORN: wears, FAILED: fails_new},
        WORN: {WORN: 1 - fails_worn, FAILED: fails_worn},
    }
    prices = {BEING_REPAIRED: scenario.repairs[0].cost, BEING_MENDED: scenario.failures[0].cost}

    def passing(week, states):
        total, blocked = (
            sum(state not in moves for state in states) * scenario.revenue_loss[week],
            scenario.blocked[week, 0],
        )
        ways = [
            moves.get(state) or ({state: blocked, NEW: 1 - blocked} if state in prices else {state: 1})
            for state in states
        ]
        total += (1 - blocked) * sum(prices.get(state, 0) for state in states)
        for outcome in product(*(way.items() for way in ways)):
            after, chances = zip(*outcome, strict=True)
            total += np.prod(chances) * value(week + 1, tuple(sorted(after)))
        return total

    @cache
    def value(week, states):
        def sending(old, new):
            return (*states[: states.index(old)], new, *states[states.index(old) + 1 :])

        if week == scenario.weeks:
            return 0
        if max(states) > FAILED:
            return passing(week, states)
        if FAILED in states:
            return passing(week, sending(FAILED, BEING_MENDED))
        return min(
            passing(week, each) for each in (states, *([sending(WORN, BEING_REPAIRED)] if WORN in states else []))
        )

    return value(0, (NEW,) * turbines) / turbines


@pytest.mark.parametrize(("loss", "blocked"), list(product([500, 20_000], [0, 0.5])))
def test_it_lies_just_below_the_exact_optimum_of_a_tiny_farm(loss, blocked):
    scenario = explicit(
        [[0.7, 0.28, 0.02], [0, 0.8, 0.2]], weeks=40, inspection_cost=0, loss=loss, blocked=blocked, lead=0
    )
    exact, lives = optimum_of_a_tiny_farm(scenario, 6), simulate("crew-aware", scenario, 400, turbines=6, crews=1)
    # The bound may leave a failed turbine standing, so it is close only where a turbine is worth running.
    assert (
        0.8 * exact * (loss > 500)
        < bound(scenario, 1, 6)
        <= exact
        < lives.interval[1] + 2 * lives.estimate().standard_error
    )


@pytest.mark.parametrize("case", [*range(6), *EDGES])
def test_no_policy_costs_less_even_where_standing_still_pays(case):
    scenario = EDGES[case](30) if case in EDGES else (random_monitored if case % 2 else random_scenario)(case, 30)
    for name in ("crew-aware", "run-to-failure"):
        lives = simulate(name, scenario, 60, turbines=8, crews=1)
        assert bound(scenario, 1, 8) <= lives.cost * (1 + 1e-9) + 4 * lives.estimate().standard_error


def test_a_crews_price_is_charged_for_each_week_that_it_is_held():
    # A week's running, a week's wait for parts, and two of repair with the crew, five times over.
    scenario = explicit([[0, 0, 1], [0, 0, 1]], repair_weeks=2)
    model, weather = model_of(scenario), scenario.weather_table()
    assert solve(model, weather, Crews(np.full(20, 7.0))).low == 5 * (50_000 + 3 * 1000 + 2 * 7)
    assert solve(model, weather, Crews(np.full(20, 7.0), may_idle=True)).low == 19 * 1000


def test_on_the_default_farm_it_is_far_above_the_optimum_and_near_the_best_policy(cli):
    (row,) = cli("farm", "--crews", 4, "--policy", "crew-aware", "--json").json["policies"]
    assert row["bound"] < 1_185_000 < row["crew_bound"] < row["interval"][0]
    assert row["crew_gap_interval"][0] < row["crew_gap"] < 0.04


def test_with_unlimited_crews_it_is_the_optimum_and_a_long_life_keeps_its_yearly_figure():
    assert bound(explicit(WEARING), 3, 3) == pytest.approx(evaluate("dp-optimal", explicit(WEARING)).cost)
    assert bound(load_scenario(weeks=5200), 4, 100) / 5 == pytest.approx(bound(load_scenario(), 4, 100), rel=0.04)


def test_declined_scheduled_repairs_are_reported(cli):
    assert "% of them are declined" in " ".join(cli("farm", "--set", "weeks=60", "--policy", "scheduled").out.split())
