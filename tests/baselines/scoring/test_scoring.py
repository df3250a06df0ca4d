import gymnasium as gym
import numpy as np
import pytest
from support import EDGES, POLICIES, VALUES, WEARING, Odd, agrees, explicit, play, random_scenario

from baselines import Estimate, evaluate, make_policy, simulate
from wind_om_env import load_scenario


class Dice:
    def probabilities(self, week, beliefs):
        return np.tile([0.6, 0.05, 0.15, 0.2], (len(beliefs), 1))

    def decide(self, week, beliefs):
        return np.zeros(len(beliefs), int)


def assert_simulation_agrees(policy, scenario, episodes, **options):
    score, lives = evaluate(policy, scenario, **options), simulate(policy, scenario, episodes, seed=11, **options)
    assert score.gap == np.inf or agrees(lives.gap, score.gap)
    for total in lives.totals.keys() - {"regret"}:
        expected, estimate = getattr(score, total), lives.estimate(total)
        # What no life met may still have a chance of a few in the number of lives, times what one event adds.
        dearest_job = max(job.cost for job in scenario.failures + scenario.repairs)
        one_event = {"inspection_cost": scenario.inspection_cost, "lost_revenue": scenario.revenue_loss.max()}
        size = one_event.get(total, dearest_job if total.endswith("_cost") else 1)
        too_rare_to_meet = estimate.standard_error == 0 and abs(expected - estimate.mean) < 5 * size / episodes
        assert agrees(estimate, expected) or (too_rare_to_meet and total != "cost"), total


@pytest.mark.parametrize("name", POLICIES)
def test_the_environment_and_the_evaluator_agree_on_the_baselines(west_texas, name):
    assert_simulation_agrees(make_policy(name, west_texas), west_texas, 600)


@pytest.mark.parametrize("case", [*range(10), *EDGES])
@pytest.mark.parametrize("weeks", [3, 17])
def test_they_agree_on_an_odd_policy_in_a_short_life(case, weeks):
    assert_simulation_agrees(Odd(), EDGES[case](weeks) if case in EDGES else random_scenario(case, weeks), 16_000)


def test_they_agree_on_a_policy_that_throws_dice():
    scenario = explicit(WEARING, blocked=0.5, repair_weeks=0)
    assert_simulation_agrees(Dice(), scenario, 20_000, deterministic=False)
    assert evaluate(Dice(), scenario, deterministic=False).inspections > evaluate(Dice(), scenario).inspections == 0


def test_a_turbine_that_always_fails_has_a_score_in_closed_form():
    # Five cycles of a week's running, two of waiting and one of repair; a week yields 1,000 / 50 = 20 MWh.
    scenario = explicit([[0, 0, 1], [0, 0, 1]], lead=2, site={"revenue_loss": [1000] * 52, "price": 50})
    score = evaluate("run-to-failure", scenario)
    assert (score.failures, score.downtime_weeks, score.availability, score.cost) == (5, 15, 0.25, 265_000)
    assert score.cost_per_kwh == pytest.approx(265_000 / 100_000)
    assert evaluate("run-to-failure", explicit(WEARING)).cost_per_kwh is None


def test_the_yearly_counts_match_the_reference(west_texas):
    score = evaluate("algorithm-1", west_texas)
    for count, expected in VALUES["west-texas"]["algorithm-1_per_year"].items():
        assert getattr(score, count) / 20 == pytest.approx(expected, abs=1e-4)


def test_a_policy_with_only_predict_is_scored_as_one_with_only_decide():
    class ByBelief:
        def decide(self, week, beliefs):
            beliefs *= 2  # It may scribble on what it is given.
            return np.where(beliefs[:, 0] < 1.4, 1, 0)

    class ByObservation:
        def predict(self, observations):
            return np.where(observations[:, 0] < 0.7, 1, 0), None

    scenario = load_scenario(weeks=100)
    assert evaluate(ByBelief(), scenario) == evaluate(ByObservation(), scenario)
    assert (simulate(ByBelief(), scenario, 50).costs == simulate(ByObservation(), scenario, 50).costs).all()


def test_simulated_episodes_are_those_of_consecutive_seeds():
    scenario = load_scenario(weeks=60)
    policy, env = make_policy("algorithm-1", scenario), gym.make("WindOM-v0", scenario=scenario, reward="cost")
    costs = simulate(policy, scenario, episodes=8200, seed=40).costs
    for episode in (0, 1, 8199):
        assert costs[episode] == pytest.approx(-sum(play(env, lambda o: policy.predict(o)[0], 40 + episode)[1]))


def test_pairing_narrows_the_interval_and_needs_the_same_seeds():
    scenario = load_scenario(weeks=200)
    rule, optimum = (simulate(name, scenario, 2000) for name in ("algorithm-1", "dp-optimal"))
    assert agrees(rule.minus(optimum), evaluate("algorithm-1", scenario).cost - evaluate("dp-optimal", scenario).cost)
    assert rule.minus(optimum).standard_error < 0.7 * np.hypot(
        rule.estimate().standard_error, optimum.estimate().standard_error
    )
    assert np.mean(rule.costs > rule.percentile_95) == pytest.approx(0.05, abs=1e-3)
    with pytest.raises(ValueError, match="same seed"):
        rule.minus(simulate("dp-optimal", scenario, 2000, seed=1))


@pytest.mark.parametrize(("size", "tabulated"), [(2, 12.706), (5, 2.776), (31, 2.042), (100_000, 1.960)])
def test_intervals_use_students_t(size, tabulated):
    estimate = Estimate.of(np.arange(float(size)))
    assert (estimate.interval[1] - estimate.mean) / estimate.standard_error == pytest.approx(tabulated, abs=1e-3)


def answering(**methods):
    return type("Mine", (), {name: staticmethod(method) for name, method in methods.items()})()


@pytest.mark.parametrize("score", [evaluate, simulate])
@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (answering(decide=lambda week, beliefs: np.full(len(beliefs), 4)), "outside the action space"),
        (answering(decide=lambda week, beliefs: np.full(len(beliefs), -1)), "outside the action space"),
        (answering(decide=lambda week, beliefs: np.full(len(beliefs), 0.5)), "whole numbers"),
        (answering(decide=lambda week, beliefs: 0), "expected actions of shape"),
        (lambda observations: np.zeros((len(observations), 4)), "argmax"),
        (lambda observations, epsilon: 0, "needs an argument 'epsilon'"),
        (lambda observations, hidden=None: (np.zeros(len(observations), int), 1), "name it state"),
        (object(), "an object with decide"),
    ],
)
def test_a_policy_that_answers_wrongly_is_told_how(west_texas, score, policy, message):
    with pytest.raises((ValueError, TypeError), match=message):
        score(policy, west_texas)


def test_a_policy_with_memory_is_sent_to_simulate():
    def every_tenth_step(observations, state=None):
        steps = 0 if state is None else state
        return np.full(len(observations), 1 if steps % 10 == 9 else 0), steps + 1

    scenario = explicit([[0.9, 0.1, 0], [0, 1, 0]], weeks=30)
    with pytest.raises(ValueError, match="simulate"):
        evaluate(answering(predict=every_tenth_step), scenario)
    assert simulate(answering(predict=every_tenth_step), scenario, 5).cost == 3 * (5000 + 1000)
