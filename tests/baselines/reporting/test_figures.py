import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from support import EDGES, REFERENCE, Odd, explicit

from baselines import evaluate, make_policy, plots, simulate
from wind_om_env import load_scenario

AWKWARD = r"_$\nonsense{$"


def test_the_belief_map_draws_each_action_where_the_policy_takes_it(west_texas):
    policy = make_policy("dp-optimal", west_texas)
    axes = plots.plot_belief_map(plots.belief_map(policy, week=20), Figure().add_subplot())
    assert sum(len(line.get_xdata()) for line in axes.lines) == 231
    for line in axes.lines:
        alert, alarm = line.get_data()
        beliefs = np.column_stack([(1 - alert - alarm).round(9), alert, alarm])
        assert {west_texas.actions[action] for action in policy.decide(20, beliefs)} == {line.get_label()}


def test_the_season_map_works_for_any_number_of_conditions():
    scenario = load_scenario(REFERENCE / "four-conditions.toml")
    actions = plots.season_map(make_policy("scheduled", scenario, weeks=(8, 34)), weeks_since=5).actions
    assert np.argwhere(actions).tolist() == [[since, week] for since in range(1, 6) for week in (8, 34)]
    with pytest.raises(ValueError, match="needs 3 conditions"):
        plots.belief_map("scheduled", scenario)


def test_cost_bars_end_at_the_yearly_cost(west_texas):
    score = evaluate("algorithm-1", west_texas)
    last = plots.plot_costs({"rule": score}, Figure().add_subplot()).patches[-1]
    assert last.get_x() + last.get_width() == pytest.approx(score.cost / 20)


def test_a_recorded_episode_is_the_simulated_one():
    scenario = load_scenario(weeks=90)
    for policy in (Odd(), "algorithm-1"):
        cost = plots.record_episode(policy, scenario, seed=6).steps[-1].cost_so_far
        assert cost == pytest.approx(simulate(policy, scenario, 2, seed=6).costs[0])


@pytest.mark.parametrize("edge", ["never fails", "always fails", "always blocked"])
def test_every_plot_draws_with_units_and_takes_names_as_text(edge):
    repair = {"name": AWKWARD, "cost": 1, "repair_weeks": 0, "blocked": [0.5] * 52}
    transitions = EDGES[edge](30).transitions
    names = [f"{AWKWARD}{number}" for number in range(len(transitions))]
    scenario = explicit(transitions, conditions=names, repairs=[repair] * (len(names) - 1))
    scores = {AWKWARD: evaluate("dp-optimal", scenario)}
    drawn = [
        plots.plot_season_map(plots.season_map(Odd(), scenario)),
        plots.plot_costs(scores),
        plots.plot_cost_spread({AWKWARD: simulate(Odd(), scenario, 20)}),
        plots.plot_seasons(scenario),
        plots.plot_episode(plots.record_episode(Odd(), scenario)),
        plots.plot_learning_curve([{"steps": 0, "gap": 0.5}, {"steps": 10**6, "gap": 0.01}], scores),
    ]
    for axes in drawn:
        axes.figure.canvas.draw()
        assert "(" in axes.get_xlabel() or axes.get_xlabel() == "Month"
        assert axes.get_legend().get_texts()
    pyplot.close("all")
