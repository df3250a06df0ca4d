import gymnasium as gym
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from wind_om_env.rendering import style


@pytest.mark.parametrize("env_id", ["WindOM-v0", "WindOMFarm-v0"])
def test_the_text_fits_80_columns(env_id):
    env = gym.make(env_id, scenario="west-texas-monitored", render_mode="ansi")
    env.reset(seed=0)
    for _ in range(400):
        env.step(np.zeros(env.action_space.shape, int)[()])
        assert max(map(len, env.render().splitlines())) <= 80


def test_the_window_has_drawn_the_step_before_it_waits(monkeypatch):
    drawn = []
    monkeypatch.setattr(FigureCanvasAgg, "required_interactive_framework", "a toolkit")
    monkeypatch.setattr(FigureCanvasAgg, "draw_idle", lambda _: None)  # A busy toolkit puts this off.
    monkeypatch.setattr(FigureCanvasAgg, "draw", lambda canvas: drawn.append(canvas.figure.get_suptitle()))
    monkeypatch.setattr("matplotlib.pyplot.figure", lambda **_: FigureCanvasAgg(Figure()).figure)
    monkeypatch.setattr("matplotlib.figure.Figure.show", lambda _: None)
    env = gym.make("WindOM-v0", render_mode="human")
    env.reset(seed=0), env.step(0)
    assert [title[:6] for title in drawn] == ["Week 0", "Week 1"]


def test_the_picture_shows_the_belief_of_the_week_that_has_begun():
    env = gym.make("WindOM-v0", render_mode="rgb_array")
    env.reset(seed=0)
    as_new = np.round(255 * np.array(to_rgb(style.condition_colours(3)[0])))
    assert (env.render()[:350] == as_new).all(axis=2).sum() > 500


@pytest.mark.parametrize("conditions", [2, 3, 5])
def test_no_condition_has_an_actions_colour(conditions):
    worn = np.array([to_rgb(colour) for colour in style.condition_colours(conditions)[1:]])
    actions = np.array([to_rgb(colour) for colour in style.action_colours(conditions)[1:]])
    assert np.linalg.norm(worn[:, None] - actions, axis=2).min() > 0.15
