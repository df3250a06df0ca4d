"""The probabilities with which a Stable-Baselines3 model acts when it is not deterministic."""

from typing import Any

import numpy as np
import torch

from wind_om_env.arrays import Flags, Floats, Observations


def action_probabilities(model: Any, observations: Observations, masks: Flags | None) -> Floats:
    network = getattr(model, "policy", model)
    if not hasattr(network, "get_distribution"):  # Q-learning explores ε-greedily.
        greedy, _ = network.predict(observations, deterministic=True)
        exploring, actions = getattr(model, "exploration_rate", 0.0), network.action_space.n
        return (1 - exploring) * np.eye(actions)[greedy] + exploring / actions
    network.set_training_mode(False)
    masking = {} if masks is None else {"action_masks": masks}
    with torch.no_grad():
        distribution = network.get_distribution(network.obs_to_tensor(observations)[0], **masking)
    return distribution.distribution.probs.cpu().numpy().astype(np.float64)
