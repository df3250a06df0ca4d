import numpy as np
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv
from support import VALUES

import baselines
from baselines import TASKS, task


def test_the_tasks_stay_as_they_were_released():
    assert {
        name: (task(name).scenario.fingerprint, task(name).make_env().observation_space.shape) for name in TASKS
    } == {
        "basic": ("f0a08077d560cc15", (7,)),
        "storms": ("0d234d31c9886af1", (7,)),
        "forecast": ("932ba5921a2010cf", (23,)),
        "monitor": ("5b50207fd0f2db7c", (7,)),
        "memory": ("5b50207fd0f2db7c", (10,)),
        "farm": ("f0a08077d560cc15", (1006,)),
        "whole": ("acf784de2b4764a5", (43,)),
        "campaign": ("aa0e821ef6c76f4d", None),
        "adapt": ("785be91582a4ffd5", (12,)),
        "transfer": ("df24b2b3d1e9e3ef", (72,)),
    }


@pytest.mark.parametrize("name", TASKS)
def test_a_task_counts_the_steps_of_all_its_environments(name):
    problem = task(name)
    for env, steps in ((problem.make_env(reward="cost"), 5), (problem.make_vec(3, autoreset_mode="SameStep"), 7)):
        env.reset(seed=0)
        for _ in range(steps):
            env.step(env.action_space.sample())
    assert (problem.steps, task(name).steps) == (5 + 3 * 7, 0)
    with pytest.raises(ValueError, match="unknown option of a task 'scenario'"):
        problem.make_env(scenario="la-haute-borne")


def test_steps_in_other_processes_are_counted_too():
    problem = task("basic")
    env = make_vec_env(problem.make_env, 2, vec_env_cls=SubprocVecEnv)
    model = PPO("MlpPolicy", env, n_steps=32).learn(100)
    assert problem.steps == 128
    assert problem.score(model).mean == baselines.evaluate(model).gap
    env.close()


def test_exact_scores_are_the_references_and_have_no_width():
    costs, score = VALUES["west-texas"]["cost"], task("basic").score("static-cbm")
    assert (*score.interval, score.standard_error) == pytest.approx(
        (*[costs["static-cbm"] / costs["dp-optimal"] - 1] * 2, 0)
    )
    assert task("forecast").score("dp-optimal").mean == 0 < task("forecast").score("lookahead").mean


def test_the_forecast_task_trains_on_no_year_that_it_scores():
    problem = task("forecast")
    trained_on = {tuple(row) for row in problem.make_vec(1).unwrapped.lanes.task.timeline.table}
    assert not trained_on & {tuple(row) for row in problem.scenario.weather_table()}


def test_the_memory_task_shows_no_belief():
    widths = set()
    task("memory").score(lambda seen: widths.add((seen.shape[1], len(np.unique(seen[:, :3])) <= 2)) or seen[:, -1])
    assert widths == {(10, True)}
    with pytest.raises(ValueError, match="beliefs"):
        task("memory").score(lambda week, beliefs: np.zeros(len(beliefs), int))


def test_a_training_scenario_is_made_from_the_training_years_alone():
    scenario = task("forecast").make_env().unwrapped.scenario
    assert max(scenario.climate.years) == scenario.record.calendar[0].max() == 2003


def test_runs_share_no_episode_whatever_their_seeds():
    def lives(run, seed):
        lanes = task("basic", seed=run).make_vec(8)
        lanes.reset(seed=seed)
        return set(map(tuple, np.transpose([lanes.step(np.zeros(8, int))[1] for _ in range(400)])))

    assert lives(0, 0) == lives(0, 0)
    assert not lives(0, 0) & (lives(1, 0) | lives(1, 1) | lives(None, 0))


def test_the_other_libraries_environments_are_counted():
    basic, farm = task("basic", seed=0), task("farm", seed=0)
    PPO("MlpPolicy", basic.make_sb3(4, reward="expected"), n_steps=32).learn(128)
    parallel, lanes = farm.make_parallel(), farm.make_sb3(2)
    parallel.reset(), parallel.step({}), lanes.reset(), lanes.step(np.zeros(200, int))
    assert (basic.steps, basic.counter.rewards(), farm.steps) == (128, ["expected"], 1 + 2)


def test_a_function_on_the_farm_is_shown_what_it_can_answer(monkeypatch):
    farm = task("farm")
    monkeypatch.setattr(type(farm.problem), "scored_episodes", 2)
    whole = farm.score(lambda seen: (seen[:, :1000:10] < 0.5).astype(int))
    assert whole == farm.score(lambda seen: (seen[:, 0] < 0.5).astype(int))
