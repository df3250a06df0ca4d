"""From a recipe to a Stable-Baselines3 model."""

from typing import Any

from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env.base_vec_env import VecEnv

from baselines.learning.card import new_card
from baselines.learning.recipes import Recipe
from baselines.learning.trainable import Trains
from baselines.problem.table import need, problem_of
from wind_om_env.scenario.money import discounts
from wind_om_env.scenario.scenario import BaseScenario


def new_env(scenario: BaseScenario, recipe: Recipe) -> VecEnv:
    problem = need(problem_of(scenario, recipe.farm), Trains, "training")
    env = problem.training_env(recipe)
    env.reward_scale = recipe.reward_scale or (problem.reward_scale() if recipe.loop else 1)
    return env


def new_model(scenario: BaseScenario, recipe: Recipe) -> Any:
    problem = need(problem_of(scenario, recipe.farm), Trains, "training")
    learner = problem.learner(recipe)
    network = {
        **recipe.network,
        "features_extractor_class": learner.extractor,
        "features_extractor_kwargs": dict(learner.extractor_options),
    }
    rate = recipe.learning_rate
    shared = {
        **recipe.options,
        "env": new_env(scenario, recipe),
        "gamma": recipe.options["gamma"] * discounts(scenario.discount_rate, 2).item(1),
        "learning_rate": rate[0] if isinstance(rate, list) else LinearSchedule(rate, 0, 1),
        "policy_kwargs": network,
        "seed": recipe.seed,
        "device": "cpu",
    }
    if recipe.minibatches is None:
        shared["train_freq"] = recipe.rollout_steps
    else:
        shared["n_steps"] = recipe.rollout_steps
        shared["batch_size"] = recipe.rollout_steps * recipe.lanes // recipe.minibatches
        if recipe.loop:
            network["optimizer_kwargs"] = {"eps": 1e-5, "fused": True}
    model = learner.algorithm(learner.policy, **shared)
    model.wind_om = new_card(scenario, recipe)
    return model
