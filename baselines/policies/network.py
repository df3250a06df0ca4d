"""A trained PPO network as `.npz` weights, run by NumPy. The shipped agent is one."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from baselines.policies.base import Baseline
from baselines.policies.card import checked_card
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import action_masks
from wind_om_env.model.observation import CLOCK_SIZE, COSINE, LIFE_LEFT, SINE, YEAR_LEFT, Situations
from wind_om_env.scenario.scenario import Scenario

SHIPPED = Path(__file__).with_name("ppo.npz")


class Network(Baseline):
    """Layers with tanh between them, on the features of `BeliefFeatures`."""

    has_distribution = True

    def __init__(self, scenario: Scenario, path: Path) -> None:
        super().__init__(scenario)
        self.wind_om, self._layers = read_network(path)
        self._harmonics = self.wind_om["settings"].get("harmonics", 1)
        inputs, outputs = self._layers[0][0].shape[1] + 3 - 2 * self._harmonics, len(self._layers[-1][1])
        if (inputs, outputs) != (self._format.size, self._format.conditions + 1):
            raise ValueError(
                f"{path.name}: the agent was trained on other spaces: {inputs} observed values and {outputs} actions, "
                f"where {scenario.name} has {self._format.size} and {self._format.conditions + 1}"
            )

    def chances(self, situations: Situations) -> Floats:
        logits = self._logits(situations)
        weights = np.exp(logits - logits.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def _choose(self, situations: Situations) -> Ints:
        return self._logits(situations).argmax(axis=1)

    def _logits(self, situations: Situations) -> Floats:
        values = features(self._format.encode(situations).astype(float), self._format.conditions, self._harmonics).T
        for weight, bias in self._layers[:-1]:
            values = np.tanh(values @ weight.T + bias)
        weight, bias = self._layers[-1]
        logits = values @ weight.T + bias
        if self.wind_om["settings"]["algorithm"] == "maskable-ppo":
            logits[~action_masks(situations.beliefs)] = -np.inf
        return logits


def features(observations: np.ndarray, conditions: int, harmonics: int) -> np.ndarray:
    """Those of `BeliefFeatures`, with a column for each observation."""
    belief, rest = np.split(np.ascontiguousarray(observations.T), [conditions])
    speeds = np.arange(2, harmonics + 1, dtype=observations.dtype)[:, None]
    angles, past = np.arctan2(rest[SINE], rest[COSINE]) * speeds, np.square(1 - rest[YEAR_LEFT])
    overtones = (np.sin(angles) / speeds, np.cos(angles) / speeds)
    return np.vstack([2 * np.sqrt(belief) - 1, rest[:LIFE_LEFT], past * past, rest[CLOCK_SIZE:], *overtones])


def shipped_agent(scenario: Scenario) -> Network:
    return Network(scenario, SHIPPED)


def shipped_agent_was_trained_on(scenario: Scenario) -> bool:
    card, _ = read_network(SHIPPED)
    return card["scenario"]["fingerprint"] == scenario.fingerprint


def packed_weights(model: Any) -> bytes:
    """The actor of a PPO or MaskablePPO model that `train` made, as the content of an `.npz` file."""
    layers = [layer for layer in model.policy.mlp_extractor.policy_net if hasattr(layer, "weight")]
    arrays: dict[str, Any] = {"card": json.dumps(model.wind_om).encode()}
    for number, layer in enumerate([*layers, model.policy.action_net]):
        arrays[f"weight_{number}"], arrays[f"bias_{number}"] = (
            layer.weight.detach().numpy(),
            layer.bias.detach().numpy(),
        )
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()


def read_network(path: Path) -> tuple[dict[str, Any], list[tuple[Floats, Floats]]]:
    try:
        with np.load(path, allow_pickle=False) as packed:
            card = json.loads(packed["card"].item())
            arrays = {name: packed[name].astype(np.float64) for name in packed if name != "card"}
    except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile):
        raise ValueError(f"{path}: is not an agent's .npz file, as wind-om train writes one") from None
    checked_card(card, path)
    return card, [(arrays[f"weight_{number}"], arrays[f"bias_{number}"]) for number in range(len(arrays) // 2)]
