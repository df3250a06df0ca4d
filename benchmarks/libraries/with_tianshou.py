"""Tianshou's DQN, through its high-level interface."""

from tianshou.data import Batch
from tianshou.highlevel.config import OffPolicyTrainingConfig
from tianshou.highlevel.env import EnvFactory, VectorEnvType
from tianshou.highlevel.experiment import DQNExperimentBuilder, ExperimentConfig
from tianshou.highlevel.params.algorithm_params import DQNParams


class TaskEnvs(EnvFactory):
    def __init__(self, task):
        super().__init__(VectorEnvType.DUMMY)
        self.task = task

    def _create_env(self, mode):
        return self.task.make_env(reward="expected")


def train(task, steps, seed):
    experiment = ExperimentConfig(seed=seed, persistence_enabled=False, watch=False)
    training = OffPolicyTrainingConfig(
        max_epochs=1,
        epoch_num_steps=steps,
        num_training_envs=10,
        num_test_envs=1,
        buffer_size=steps,
        collection_step_num_env_steps=100,
        update_step_num_gradient_steps_per_sample=0.05,
    )
    learning = DQNParams(gamma=0.99, n_step_return_horizon=3, target_update_freq=100, eps_training=0.1)
    builder = DQNExperimentBuilder(TaskEnvs(task), experiment, training).with_dqn_params(learning)
    policy = builder.with_model_factory_default(hidden_sizes=(64, 64)).build().run().world.algorithm.policy
    return lambda observations: policy(Batch(obs=observations, info={})).act
