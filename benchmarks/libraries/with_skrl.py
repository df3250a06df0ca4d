"""skrl's PPO on one turbine, and its independent PPO on a farm with campaigns."""

import numpy as np
import torch
from skrl.agents.torch.ppo import PPO
from skrl.envs.wrappers.torch import wrap_env
from skrl.memories.torch import RandomMemory
from skrl.multi_agents.torch.ippo import IPPO
from skrl.trainers.torch import SequentialTrainer
from skrl.utils import set_seed
from skrl.utils.model_instantiators.torch import categorical_model, deterministic_model

LANES = 64
ROLLOUT = 128
PARTS = ("learning_rate_scheduler", "observation_preprocessor", "state_preprocessor", "value_preprocessor")
LAYERS = [{"name": "net", "input": "OBSERVATIONS", "layers": [64, 64], "activations": "tanh"}]


def settings():
    return {"rollouts": ROLLOUT, "experiment": {"write_interval": 0, "checkpoint_interval": 0}}


def networks(observation_space, action_space):
    shared = {"observation_space": observation_space, "action_space": action_space, "network": LAYERS}
    return {
        "policy": categorical_model(**shared, output="ACTIONS"),
        "value": deterministic_model(**shared, output="ONE"),
    }


def logits(models, observations):
    return models["policy"].compute({"observations": torch.as_tensor(observations)})[0].numpy()


def run(env, agent, steps):
    SequentialTrainer(
        env=env, agents=agent, cfg={"timesteps": steps, "headless": True, "disable_progressbar": True}
    ).train()


def train(task, steps, seed):
    set_seed(seed)
    env = wrap_env(task.make_vec(LANES, reward="expected"))
    spaces = {"observation_space": env.observation_space, "action_space": env.action_space}
    models = networks(**spaces)
    memory = RandomMemory(memory_size=ROLLOUT, num_envs=LANES)
    run(env, PPO(models=models, memory=memory, cfg=settings(), **spaces), steps // LANES)
    return lambda observations: logits(models, observations).argmax(axis=1)


def train_many(task, steps, seed):
    set_seed(seed)
    farm = task.make_parallel(reward="expected")
    env = wrap_env(farm)
    names = env.possible_agents
    models = {name: networks(env.observation_spaces[name], env.action_spaces[name]) for name in names}
    agents = IPPO(
        possible_agents=names,
        models=models,
        memories={name: RandomMemory(memory_size=ROLLOUT) for name in names},
        observation_spaces=env.observation_spaces,
        state_spaces=env.state_spaces,
        action_spaces=env.action_spaces,
        # skrl refuses its own empty defaults for these.
        cfg=settings() | {f"{each}_kwargs": {name: {} for name in names} for each in PARTS},
    )
    run(env, agents, steps)

    def act(observations):
        seen = farm.agent_observations(observations)
        return np.column_stack([logits(models[name], seen[:, at]).argmax(axis=1) for at, name in enumerate(names)])

    return act
