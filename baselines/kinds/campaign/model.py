"""A campaign's agent as a policy of Stable-Baselines3. Saved agents refer to these classes by their paths."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor, MlpExtractor
from torch import nn

from baselines.agents.network import actor_weights
from baselines.kinds.campaign.features import CampaignFeatures
from baselines.kinds.campaign.network import likeliest_actions

#: The charter's critic works in larger units than the turbines', since it answers for them all.
CHARTER_SCALE = 0.1


class TurbineFeatures(BaseFeaturesExtractor):
    """By farm and turbine."""

    def __init__(self, observation_space: spaces.Dict, **shape: Any) -> None:
        self.view = CampaignFeatures(**shape)
        super().__init__(observation_space, features_dim=self.view.sizes()[0])

    def forward(self, observations: Mapping[str, torch.Tensor]) -> torch.Tensor:
        arrays = {key: each.cpu().numpy() for key, each in observations.items()}
        farms, turbines, _ = arrays["turbines"].shape
        rows = self.view.of_turbines(arrays, self.view.of_farms(arrays), np.arange(farms * turbines))
        return torch.as_tensor(rows.reshape(farms, turbines, -1), device=observations["farm"].device)


class _Team(nn.Module):
    def __init__(self, inputs: int, actions: int, layers: list[int]) -> None:
        super().__init__()
        self.mlp_extractor = MlpExtractor(inputs, layers, nn.Tanh, "cpu")
        self.action_net = nn.Linear(layers[-1], actions)
        self.value_net = nn.Linear(layers[-1], 1)
        for module, gain in ((self.mlp_extractor, np.sqrt(2)), (self.action_net, 0.01), (self.value_net, 1)):
            module.apply(partial(CampaignActorCritic.init_weights, gain=gain))

    def logits(self, features: torch.Tensor) -> torch.Tensor:
        return self.action_net(self.mlp_extractor.forward_actor(features))

    def value(self, features: torch.Tensor) -> torch.Tensor:
        return self.value_net(self.mlp_extractor.forward_critic(features))


class _Teams(nn.Module):
    """The farm's value is the sum of the turbines' and the charter's."""

    def __init__(self, view: CampaignFeatures, actions: list[int], layers: list[int]) -> None:
        super().__init__()
        self.view = view
        self.turbines, self.charter = (_Team(*each, layers) for each in zip(view.sizes(), actions, strict=True))

    def forward(self, features: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        count, turbines, _ = features.shape
        logits = self.turbines.logits(features)
        rows, wishes = (each.numpy(force=True).reshape(count * turbines, -1) for each in (features, logits))
        farms = self.view.farm_in(rows[::turbines])
        pooled = features.new_tensor(self.view.of_charters(farms, np.arange(count).repeat(turbines), rows, wishes))
        value = self.turbines.value(features).sum(dim=1) + self.charter.value(pooled) / CHARTER_SCALE
        return torch.hstack([logits.flatten(1), self.charter.logits(pooled)]), value

    def forward_actor(self, features: torch.Tensor) -> torch.Tensor:
        return self(features)[0]

    def forward_critic(self, features: torch.Tensor) -> torch.Tensor:
        return self(features)[1]


class CampaignActorCritic(MaskableMultiInputActorCriticPolicy):
    """No weight depends on the number of turbines."""

    action_space: Any
    features_extractor: Any
    mlp_extractor: Any
    net_arch: Any

    @property
    def teams(self) -> list[Any]:
        return [self.mlp_extractor.turbines, self.mlp_extractor.charter]

    def _build(self, lr_schedule: Any) -> None:
        actions = self.action_space.nvec[[0, -1]].tolist()
        self.mlp_extractor = _Teams(self.features_extractor.view, actions, self.net_arch)
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        self.optimizer = self.optimizer_class(self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs)  # type: ignore[call-arg]

    def _predict(self, observation: Any, deterministic: bool = False, action_masks: Any = None) -> torch.Tensor:
        """The library would make a distribution for each turbine, which takes many times as long."""
        if not deterministic or action_masks is None:
            return super()._predict(observation, deterministic, action_masks)
        arrays = {key: each.numpy(force=True) for key, each in observation.items()}
        masks = np.reshape(action_masks, (len(arrays["farm"]), -1))
        return torch.as_tensor(likeliest_actions(actor_weights(self), self.features_extractor.view, arrays, masks))
