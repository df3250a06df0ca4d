"""The networks' views of an observation. Saved agents refer to these classes by their paths, so they must stay here."""

from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

from baselines.agents.features import Features, belief_features, family_features, stretched, whole_features
from wind_om_env.model.observation import CLOCK_SIZE, COSINE, LIFE_LEFT, SINE, YEAR_LEFT


class BeliefFeatures(BaseFeaturesExtractor):
    """The observation with each probability `p` of the belief as `2√p − 1`, and age as one entry.

    Decisions turn on small probabilities. Age matters only in the last months, so its entry is the fourth power of the
    share of the last year that has passed. Shown more of it, an agent learns to neglect the whole last year.
    `harmonics` adds the season's sine and cosine at twice, three times … the speed, which tell nearby weeks apart.
    `stretch` centres the entries of a forecast and multiplies them, since they vary far less than the others.
    """

    columns = staticmethod(belief_features)

    def __init__(
        self, observation_space: spaces.Box, conditions: int, harmonics: int = 1, stretch: float | None = None
    ) -> None:
        super().__init__(observation_space, features_dim=observation_space.shape[0] - 1 + 2 * (harmonics - 1))
        self.stretch = stretch
        self.conditions = conditions
        self.harmonics = harmonics

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        belief = observations[:, : self.conditions]
        rest = observations[:, self.conditions :]
        season = rest[:, :LIFE_LEFT]
        year_left = rest[:, YEAR_LEFT, None]
        others = stretched(rest[:, CLOCK_SIZE:], self.stretch)
        features = [2 * belief.sqrt() - 1, season, (1 - year_left) ** 4, others]
        if self.harmonics > 1:
            speeds = torch.arange(2, self.harmonics + 1, device=observations.device)
            angles = torch.atan2(rest[:, SINE, None], rest[:, COSINE, None]) * speeds
            features += [angles.sin() / speeds, angles.cos() / speeds]
        return torch.cat(features, dim=1)


class WholeFeatures(BaseFeaturesExtractor):
    """A whole turbine's observation, with the season's overtones and the nearness of the end.

    Each belief `p` is shown as `√p` less what was last seen. `conditions` counts those of all components.
    """

    columns = staticmethod(whole_features)

    def __init__(self, observation_space: spaces.Box, conditions: int, harmonics: int = 1) -> None:
        super().__init__(observation_space, features_dim=observation_space.shape[0] + 2 * harmonics)
        self.conditions = conditions
        self.harmonics = harmonics

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        columns = whole_features(observations.cpu().numpy(), self.conditions, self.harmonics)
        return torch.as_tensor(columns.T, device=observations.device)


class FamilyFeatures(BaseFeaturesExtractor):
    """Those of `BeliefFeatures`. With `standard`, some `columns` take the place of all that follows the clock.

    Each is shown less its entry of `centres`, and over its entry of `spreads`.
    """

    columns = staticmethod(family_features)

    def __init__(self, observation_space: spaces.Box, **options: Any) -> None:
        super().__init__(observation_space, len(family_features(observation_space.high[None], **options)))
        self.options = options

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        columns = family_features(observations.cpu().numpy(), **self.options)
        return torch.as_tensor(columns.T, device=observations.device)


EXTRACTORS: dict[Features, type] = {each.columns: each for each in (BeliefFeatures, WholeFeatures, FamilyFeatures)}
