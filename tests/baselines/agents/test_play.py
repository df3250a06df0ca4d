"""A score is what the agent does when it is played. Each expected value here comes from a plain loop."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecEnvWrapper, VecNormalize
from support import agrees

from baselines import Estimate, Regret, evaluate, simulate
from wind_om_env import load_scenario

SCENARIO = load_scenario(weeks=50, inspection_cost=400)


def make():
    return gym.make("WindOM-v0", scenario=SCENARIO)


def rule(seen):
    return np.select([seen[:, 0] < 0.2, seen[:, 0] < 0.8], [1, 3], 0)


class Overruling(gym.Wrapper):
    def reset(self, **options):
        self.count = 0
        return self.env.reset(**options)

    def step(self, action):
        self.count += 1
        return self.env.step(1 if self.count % 20 == 0 else action)


class Skipping(gym.Wrapper):
    def step(self, action):
        result = self.env.step(action)
        return result if result[2] else self.env.step(0)


class WithReward(gym.Wrapper):
    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return observation + np.float32(reward), reward, *rest


def frozen_normaliser(env):
    env = gym.wrappers.NormalizeObservation(env)
    env.obs_rms.mean[:], env.obs_rms.var[:], env.update_running_mean = 0.3, 0.5, False
    return env


WRAPPERS = [
    Overruling,
    Skipping,
    WithReward,
    frozen_normaliser,
    gym.wrappers.RecordEpisodeStatistics,
    lambda env: gym.wrappers.TransformObservation(env, np.square, env.observation_space),
    lambda env: gym.wrappers.TransformAction(env, lambda action: (action + 1) % 4, env.action_space),
    lambda env: gym.wrappers.FlattenObservation(gym.wrappers.FrameStackObservation(env, 2)),
    lambda env: gym.wrappers.DelayObservation(env, 1),
]


def plain_loop(act, wrap, lives):
    """The cost and the gap of each life."""
    found = []

    class Costs(gym.Wrapper):
        def step(self, action):
            result = self.env.step(action)
            found[-1] += result[4]["cost"], result[4].get("gap", 0)
            return result

    env = wrap(Costs(Regret(make())))
    for seed in range(lives):
        found.append(np.zeros(2))
        observation, ended = env.reset(seed=seed)[0], False
        while not ended:
            observation, _, ended, _, _ = env.step(int(act(observation[None], env)[0]))
    return np.transpose(found)


@pytest.mark.parametrize("seed", range(16))
def test_a_random_policy_behind_random_wrappers_is_scored_as_it_plays_or_refused(seed):
    rng = np.random.default_rng(seed)
    stack = rng.choice(len(WRAPPERS), rng.integers(1, 4), replace=False)

    def wrap(env):
        for index in stack:
            env = WRAPPERS[index](env)
        return env

    weights = rng.normal(size=(wrap(make()).observation_space.shape[0], 4))

    def policy(seen):
        return (seen @ weights).argmax(axis=1)

    costs, gaps = plain_loop(lambda seen, _: policy(seen), wrap, 150)
    assert simulate(policy, SCENARIO, 150, wrap=wrap).costs == pytest.approx(costs)
    try:
        score = evaluate(policy, SCENARIO, wrap=wrap)
    except ValueError as error:
        assert "simulate" in str(error)  # noqa: PT017
        assert set(stack) - {3, 4, 5, 6}, "wrappers without memory must keep the score exact"
    else:
        assert agrees(Estimate.of(gaps), score.gap)


@pytest.mark.parametrize("lanes", [DummyVecEnv, SubprocVecEnv])
def test_a_model_is_played_through_the_wrappers_that_it_holds_and_they_are_left_alone(lanes):
    keys = {"vec_env_kwargs": {"start_method": "fork"}} if lanes is SubprocVecEnv else {}
    env = make_vec_env(make, 2, wrapper_class=Overruling, vec_env_cls=lanes, **keys)
    model = PPO("MlpPolicy", env, n_steps=8, batch_size=16, seed=0).learn(16)
    before, played = env.get_attr("count"), simulate(model, episodes=5)
    costs, _ = plain_loop(lambda seen, _: model.predict(seen, deterministic=True)[0], Overruling, 5)
    assert played.costs == pytest.approx(costs)
    assert ("Overruling" in played.played_on, env.get_attr("count")) == (True, before)
    env.close()


def test_a_vector_wrapper_of_ones_own_is_played():
    class Negating(VecEnvWrapper):
        def reset(self):
            return -self.venv.reset()

        def step_wait(self):
            observations, *rest = self.venv.step_wait()
            return -observations, *rest

    model = PPO("MlpPolicy", Negating(make_vec_env(make, 2)), seed=1)
    costs, _ = plain_loop(lambda seen, _: model.predict(-seen, deterministic=True)[0], lambda env: env, 5)
    assert simulate(model, episodes=5).costs == pytest.approx(costs)


def test_masks_of_ones_own_are_obeyed():
    masked = ActionMasker(make(), lambda _: np.array([1, 0, 0, 0], bool))
    found = simulate(MaskablePPO("MlpPolicy", masked, seed=0), episodes=5).costs
    assert found == pytest.approx(simulate("run-to-failure", SCENARIO, 5).costs)


def test_wrap_may_give_a_vector_environment_or_cut_episodes_short():
    expected = evaluate(rule, SCENARIO)
    for wrap in (
        lambda env: VecNormalize(DummyVecEnv([lambda: env]), epsilon=0),
        lambda env: gym.vector.SyncVectorEnv([lambda: env]),
        lambda env: gym.wrappers.TimeLimit(env, 7),
    ):
        assert simulate(rule, SCENARIO, 5, wrap=wrap).costs == pytest.approx(simulate(rule, SCENARIO, 5).costs)
    assert evaluate(rule, SCENARIO, wrap=wrap) == expected
    with pytest.raises(ValueError, match="not make another"):
        evaluate(rule, SCENARIO, wrap=lambda _: make())


def test_an_agent_that_strays_only_now_and_then_is_caught():
    generator = np.random.default_rng(0)
    with pytest.raises(ValueError, match="strays"):
        evaluate(lambda seen: np.where(generator.random(len(seen)) < 3e-5, 3 - rule(seen), rule(seen)))


def test_a_memory_that_episode_start_clears_is_not_called_exact():
    class Calendar:
        def predict(self, seen, episode_start):
            self.count = 0 if episode_start.all() else self.count + 1
            return np.full(len(seen), self.count % 10 == 9)

    with pytest.raises(ValueError, match="simulate"):
        evaluate(Calendar(), SCENARIO)
    with pytest.raises(ValueError, match="cannot be applied to a farm"):
        simulate(Calendar(), SCENARIO, 2, turbines=2)


def test_a_network_that_a_function_refers_to_is_played_in_evaluation_mode():
    layer = torch.nn.Dropout(0.5)
    assert evaluate(lambda seen: rule(layer(torch.as_tensor(seen)).numpy()), SCENARIO) == evaluate(rule, SCENARIO)
    assert layer.training


def test_saved_statistics_are_used_only_if_they_are_the_models_own(tmp_path):
    env = VecNormalize(make_vec_env(make, 2))
    model = PPO("MlpPolicy", env, n_steps=64, seed=0).learn(256)
    model.save(tmp_path / "model.zip"), env.save(tmp_path / "vecnormalize.pkl")
    assert evaluate(tmp_path / "model.zip") == evaluate(model)
    env.obs_rms.mean += 0.2
    env.save(tmp_path / "vecnormalize.pkl")
    with pytest.raises(ValueError, match="not its own"):
        evaluate(tmp_path / "model.zip")
