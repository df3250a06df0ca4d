"""One linear rule in many disguises. Each must get the rule's own score, or a refusal that says what to do."""

from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import ARS, QRDQN, TRPO, MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnvWrapper, VecFrameStack, VecMonitor, VecNormalize
from support import agrees, play

from baselines import evaluate, make_policy, simulate
from baselines.learning import FarmVecEnv, WindOMVecEnv, load_agent
from wind_om_env import load_scenario

SCENARIO = load_scenario(weeks=70, inspection_cost=400)
WEIGHTS, BIAS = np.zeros((4, 7)), np.array([0, -20, -99, 8.0])
WEIGHTS[1, 2], WEIGHTS[3, 0] = 40, -10


def rule(observations):
    return (observations @ WEIGHTS.T + BIAS).argmax(axis=-1)


def make(**keys):
    return gym.make("WindOM-v0", scenario=SCENARIO, **keys)


def linear(env, weights=WEIGHTS, bias=BIAS, algorithm=PPO):
    model = algorithm("MlpPolicy", env, n_steps=64, n_epochs=1, policy_kwargs={"net_arch": []}, seed=0).learn(64)
    model.policy.action_net.weight.data = torch.tensor(weights).float()
    model.policy.action_net.bias.data = torch.tensor(bias).float()
    return model


def normalised():
    env = VecNormalize(WindOMVecEnv(2, SCENARIO), training=False)
    env.obs_rms.mean[:], env.obs_rms.var[:] = 0.4, 0.09
    return linear(env, 0.3 * WEIGHTS, BIAS + 0.4 * WEIGHTS.sum(axis=1))


def reloaded(model, **keys):
    model.save("model.zip")
    return type(model).load("model.zip", **keys)


def network():
    layer = torch.nn.Linear(7, 4)
    layer.weight.data, layer.bias.data = torch.tensor(WEIGHTS).float(), torch.tensor(BIAS).float()
    return layer


def having(**methods):
    return type("Mine", (), {name: staticmethod(method) for name, method in methods.items()})()


def doubled():
    env = make()
    return gym.wrappers.TransformObservation(env, lambda seen: 2 * seen, env.observation_space)


class Greedy(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.layer = network()

    def forward(self, observations):
        return self.layer(observations).argmax(-1, keepdim=True)


class Logging(gym.Wrapper):
    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return observation, reward / 2, *rest


class Scaling(VecEnvWrapper):
    def __init__(self, venv, factor):
        super().__init__(venv)
        self.factor = factor

    def reset(self):
        return self.venv.reset() * self.factor

    def step_wait(self):
        observations, rewards, *rest = self.venv.step_wait()
        return observations * self.factor, rewards / 2, *rest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def by_hand():
    """The cost of a few lives, played with no scorer."""
    return [-sum(play(make(reward="cost"), rule, seed)[1]) for seed in range(6)]


def fewer_actions():
    env = gym.wrappers.TransformAction(make(), lambda action: (0, 1, 3)[action], gym.spaces.Discrete(3))
    return linear(env, WEIGHTS[[0, 1, 3]], BIAS[[0, 1, 3]])


DISGUISES = {
    "function": lambda: rule,
    "function of beliefs": lambda: lambda week, beliefs: (beliefs @ WEIGHTS[:, :3].T + BIAS).argmax(axis=1),
    "list": lambda: lambda seen: rule(seen).tolist(),
    "tuple": lambda: lambda seen: tuple(rule(seen)),
    "floats": lambda: lambda seen: rule(seen).astype(float),
    "actions alone": lambda: having(predict=rule),
    "actions and values": lambda: having(predict=lambda seen: (rule(seen), seen[:, 0], None)),
    "function of tensors": lambda: lambda seen, layer=network(): layer(seen).argmax(1),  # noqa: B008
    "module": Greedy,
    "model": lambda: linear(make()),
    "bound predict": lambda: normalised().predict,
    "VecNormalize": normalised,
    "observation wrapper": lambda: linear(doubled(), WEIGHTS / 2),
    "loaded with its wrapper": lambda: reloaded(linear(doubled(), WEIGHTS / 2), env=doubled()),
    "action wrapper": fewer_actions,
    "harmless wrapper": lambda: linear(Logging(Monitor(make(), "log"))),
    "harmless vector wrapper": lambda: linear(VecMonitor(Scaling(DummyVecEnv([make]), 1))),
    "masks": lambda: linear(ActionMasker(make(), lambda env: env.action_masks()), algorithm=MaskablePPO),
}


@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_rule_scores_alike_in_any_disguise(disguise, by_hand):
    policy = DISGUISES[disguise]()
    assert evaluate(policy, SCENARIO).cost == pytest.approx(evaluate(rule, SCENARIO).cost, rel=1e-9)
    assert simulate(policy, SCENARIO, 6).costs == pytest.approx(by_hand)


@pytest.mark.parametrize("place", ["run/vecnormalize.pkl", "run/agent/vecnormalize.pkl"])
def test_saved_statistics_are_applied_only_to_the_model_that_needs_them(place):
    Path(place).parent.mkdir(parents=True)
    model = normalised()
    model.save("run/agent.zip"), model.env.save(place), linear(make()).save("run/plain.zip")
    for path in ("run", Path("run/agent.zip"), "run/plain.zip"):
        assert evaluate(path).cost == pytest.approx(evaluate(rule, SCENARIO).cost, rel=1e-9)


def unlabelled(model):
    del model.observation_space.wind_om
    return model


REFUSALS = {
    "statistics left behind": (lambda: reloaded(normalised()), "vecnormalize.pkl"),
    "loaded on a plain environment": (lambda: reloaded(normalised(), env=make()), "vecnormalize.pkl"),
    "off-policy statistics": (
        lambda: reloaded(DQN("MlpPolicy", VecNormalize(DummyVecEnv([make])), buffer_size=99).learn(50)),
        "vecnormalize.pkl",
    ),
    "wrapper left behind": (lambda: reloaded(linear(doubled())), "env=env"),
    "stack left behind": (lambda: reloaded(PPO("MlpPolicy", VecFrameStack(DummyVecEnv([make]), 2))), "frame stack"),
    "off-policy, loaded on a plain environment": (
        lambda: reloaded(DQN("MlpPolicy", VecNormalize(DummyVecEnv([make])), buffer_size=99).learn(50), env=make()),
        "may have been trained on normalised",
    ),
    "new statistics": (lambda: reloaded(normalised(), env=VecNormalize(DummyVecEnv([make]))), "has no statistics"),
}


@pytest.mark.parametrize("score", [evaluate, simulate])
@pytest.mark.parametrize("case", REFUSALS)
def test_what_is_known_to_be_missing_is_asked_for(case, score):
    build, message = REFUSALS[case]
    with pytest.raises(ValueError, match=message):
        score(build(), SCENARIO)


def triggers():
    calls = iter(range(10**6))
    return lambda seen: np.full(len(seen), int(next(calls) % 10 == 9))


def remembering():
    frames = []

    def act(seen):
        frames.append(seen)
        return rule(np.mean(frames[-2:], axis=0))

    return act


def exploring(rate):
    generator = np.random.default_rng(0)
    return lambda seen: np.where(generator.random(len(seen)) < rate, 1, rule(seen))


INEXACT = {
    "noise": lambda: exploring(0.02),
    "noise from a fixed seed": lambda: lambda seen: exploring(0.3)(seen),
    "counter": triggers,
    "frames of its own": remembering,
    "batch statistics": lambda: lambda seen: 3 * (seen[:, 0] < seen[:, 0].mean()),
    "raw": lambda: reloaded(linear(make(observation="raw"))),
    "raw, from before labels": lambda: reloaded(unlabelled(linear(make(observation="raw"), bias=BIAS))),
    "recurrent": lambda: RecurrentPPO("MlpLstmPolicy", make(), policy_kwargs={"lstm_hidden_size": 4}),
}


@pytest.mark.parametrize("case", INEXACT)
def test_an_answer_that_is_no_function_of_the_belief_is_never_called_exact(case):
    policy = INEXACT[case]()
    if "labels" in case:
        policy._last_obs[:, :3] = 0
    with pytest.raises(ValueError, match="no exact score.*simulate"):  # noqa: RUF043
        evaluate(policy, SCENARIO)
    assert simulate(INEXACT[case](), SCENARIO, 3).cost > 0


def test_a_policy_with_noise_is_simulated_as_its_probabilities_say():
    def chances(week, beliefs):
        return 0.95 * np.eye(4)[(beliefs @ WEIGHTS[:, :3].T + BIAS).argmax(axis=1)] + 0.05 * np.eye(4)[1]

    exact = evaluate(having(decide=print, probabilities=chances), SCENARIO, deterministic=False).cost
    assert agrees(simulate(exploring(0.05), SCENARIO, 4000).estimate(), exact)


@pytest.mark.parametrize(
    "stacked",
    [
        lambda: VecFrameStack(DummyVecEnv([make]), 2),
        lambda: DummyVecEnv([lambda: gym.wrappers.FlattenObservation(gym.wrappers.FrameStackObservation(make(), 2))]),
    ],
)
def test_a_frame_stack_is_simulated_as_it_plays(stacked):
    model = linear(stacked(), np.hstack([WEIGHTS, WEIGHTS]) / 2)
    env, costs = stacked(), [0, 0, 0]
    for seed in range(3):
        env.seed(seed)
        observations, done = env.reset(), False
        while not done:
            observations, _, (done,), (info,) = env.step(model.predict(observations, deterministic=True)[0])
            costs[seed] += info["cost"]
    assert simulate(model, episodes=3).costs == pytest.approx(costs)
    with pytest.raises(ValueError, match="memory"):
        evaluate(model)


def test_a_model_is_scored_on_its_own_scenario_unless_told_otherwise():
    model, expected = linear(make()), evaluate(rule, SCENARIO).cost
    assert [evaluate(each).cost for each in (model, model.policy, reloaded(model))] == pytest.approx([expected] * 3)
    assert evaluate(model, load_scenario(weeks=9)).years == 9 / 52


def test_a_built_in_policy_with_a_changed_predict_is_scored_by_it():
    policy = make_policy("run-to-failure", SCENARIO)
    policy.predict = rule
    assert evaluate(policy) == evaluate(rule, SCENARIO)


@pytest.mark.parametrize("algorithm", [A2C, ARS, DQN, MaskablePPO, PPO, QRDQN, TRPO])
def test_every_algorithm_for_discrete_actions_loads(algorithm):
    model = algorithm("MlpPolicy", make(), seed=0, **({"buffer_size": 9} if algorithm in (DQN, QRDQN) else {}))
    model.save("model")
    assert type(load_agent("model")) is algorithm
    assert evaluate("model.zip") == evaluate(model)


FARM = {"turbines": 4, "crews": 1}


def test_a_plain_predict_serves_a_whole_farm():
    idle = having(predict=lambda observations: np.zeros((len(observations), 4), int))
    idle.observation_space = gym.make("WindOMFarm-v0", scenario=SCENARIO, **FARM).observation_space
    assert (simulate(idle, episodes=3).costs == simulate("run-to-failure", SCENARIO, 3, **FARM).costs).all()


def test_a_shared_agent_gets_its_state_back_for_every_turbine():
    def every_tenth_round(observations, state=None):
        rounds = np.zeros(len(observations), int) if state is None else state
        return rounds % 10 == 9, rounds + 1

    shared = having(predict=every_tenth_round)
    shared.observation_space = FarmVecEnv(1, SCENARIO, **FARM).observation_space
    tenth_week = lambda week, beliefs: np.full(len(beliefs), week % 10 == 9)  # noqa: E731
    assert (simulate(shared, episodes=3).costs == simulate(tenth_week, SCENARIO, 3, **FARM).costs).all()
    with pytest.raises(ValueError, match="cannot be applied to a farm"):
        simulate(having(predict=every_tenth_round), SCENARIO, 3, **FARM)


def test_each_turbine_gets_its_own_noise():
    batches = []
    simulate(lambda seen: batches.append(len(seen)) or rule(seen), SCENARIO, 3, **FARM)
    assert batches[0] == 3 * 4


def test_a_normalised_farm_agent_is_scored_behind_its_statistics():
    weights = np.hstack([WEIGHTS, np.zeros((4, 10))])
    env = VecNormalize(FarmVecEnv(1, SCENARIO, **FARM), training=False)
    env.obs_rms.var[:] = 0.25
    assert simulate(linear(env, weights / 2), episodes=3).costs == pytest.approx(
        simulate(rule, SCENARIO, 3, **FARM).costs
    )
