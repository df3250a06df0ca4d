"""A campaign's trained agent, run by NumPy on a farm of any size."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from baselines.agents.network import Weights, outputs_of, read_network, softmax_of
from baselines.kinds.campaign.features import CampaignFeatures
from baselines.problem.policy import BuiltIn
from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.campaign.observation import CampaignFormat, Outlook
from wind_om_env.scenario.campaign import CampaignScenario


class CampaignNetwork(BuiltIn):
    def __init__(self, scenario: CampaignScenario, path: Path) -> None:
        super().__init__(scenario, layout := CampaignFormat(scenario))
        self.wind_om, layers = read_network(path)
        self._layers = [(weight.astype(np.float32), bias.astype(np.float32)) for weight, bias in layers]
        self._features = CampaignFeatures.of(scenario, self.wind_om["settings"].get("harmonics", 1))
        trained = (layers[0][0].shape[1], len(layers[len(layers) // 2 - 1][1]))
        if trained != (self._features.sizes()[0], layout.actions):
            raise ValueError(
                f"{path.name}: the agent was trained on other components, repairs or visits than those of "
                f"{scenario.name}; train one with wind-om train"
            )

    def act(self, outlook: Outlook) -> Ints:
        masks = self._format.masks(outlook).reshape(len(outlook.sites), -1)
        return likeliest_actions(self._layers, self._features, self._format.encode(outlook), masks)

    def chances(self, outlook: Outlook) -> Floats:
        masks = self._format.masks(outlook)
        deciding, own, hiring = _logits(self._layers, self._features, self._format.encode(outlook))
        logits = np.zeros(masks.shape)
        logits[deciding] = own
        logits[:, -1, :2] = hiring
        return softmax_of(np.where(masks, logits, -np.inf))


def _logits(
    layers: Weights, features: CampaignFeatures, observations: Mapping[str, Observations]
) -> tuple[tuple[Ints, Ints], np.ndarray, np.ndarray]:
    """The turbines that decide, their logits from the first half of the layers, and the charters' from the second."""
    half = len(layers) // 2
    farms = features.of_farms(observations)
    lanes, deciding = np.nonzero(features.deciding(observations))
    rows = features.of_turbines(observations, farms, lanes * observations["turbines"].shape[1] + deciding)
    logits = outputs_of(layers[:half], rows)
    return (lanes, deciding), logits, outputs_of(layers[half:], features.of_charters(farms, lanes, rows, logits))


def likeliest_actions(
    layers: Weights, features: CampaignFeatures, observations: Mapping[str, Observations], masks: Flags
) -> Ints:
    count, turbines, _ = observations["turbines"].shape
    (lanes, deciding), logits, hiring = _logits(layers, features, observations)
    each = logits.shape[1]
    allowed = masks[:, : turbines * each].reshape(count, turbines, each)[lanes, deciding]
    actions = np.zeros((count, turbines + 1), np.int64)
    actions[lanes, deciding] = np.where(allowed, logits, -np.inf).argmax(axis=1)
    actions[:, -1] = np.where(masks[:, turbines * each :][:, :2], hiring, -np.inf).argmax(axis=1)
    return actions
