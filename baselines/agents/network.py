"""A trained PPO network as `.npz` weights, run by NumPy. The shipped agents are such."""

import io
import json
import zipfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from baselines.agents.card import checked_card
from baselines.agents.features import Features
from baselines.problem.interface import Offer
from baselines.problem.policy import Deciding, Layout
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.observation import Situations
from wind_om_env.scenario.scenario import BaseScenario


class Network(Deciding):
    """Layers with tanh between them, on some features of the observation."""

    def __init__(self, scenario: BaseScenario, layout: Layout, features: Features, path: Path) -> None:
        super().__init__(scenario, layout)
        self.wind_om, self._layers = read_network(path)
        settings = self.wind_om["settings"]
        self._features = partial(features, conditions=layout.conditions, harmonics=settings.get("harmonics", 1))
        self._is_masked = settings["algorithm"] == "maskable-ppo" or "trials" in settings
        trained = (self._layers[0][0].shape[1], len(self._layers[-1][1]))
        if trained != (len(self._features(np.zeros((1, layout.size)))), layout.actions):
            raise ValueError(
                f"{path.name}: the agent was trained on other spaces than those of {scenario.name}, which has "
                f"{layout.size} observed values and {layout.actions} actions; train one with wind-om train"
            )

    def chances(self, situations: Situations) -> Floats:
        logits = self._logits(situations)
        weights = np.exp(logits - logits.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def act(self, situations: Situations) -> Ints:
        actions = self._logits(situations).argmax(axis=1)
        return actions * self._format.masks(situations)[np.arange(len(actions)), actions]

    def _logits(self, situations: Situations) -> Floats:
        values = self._features(self._format.encode(situations).astype(float)).T
        for weight, bias in self._layers[:-1]:
            values = np.tanh(values @ weight.T + bias)
        weight, bias = self._layers[-1]
        logits = values @ weight.T + bias
        return np.where(self._format.masks(situations), logits, -np.inf) if self._is_masked else logits


def shipped(layout_of: Callable[[Any], Layout], features: Features, paths: Sequence[Path]) -> Offer:
    """Of the agents that come with the package, the one that was trained on a scenario, or else the first."""

    def trained_on(scenario: BaseScenario) -> list[Path]:
        return [path for path in paths if read_network(path)[0]["scenario"]["fingerprint"] == scenario.fingerprint]

    def build(scenario: BaseScenario) -> Network:
        return Network(scenario, layout_of(scenario), features, (trained_on(scenario) or paths)[0])

    return Offer(build, "a neural network that learned by trial and error", lambda scenario: bool(trained_on(scenario)))


def packed_weights(model: Any) -> bytes:
    """The actor of a PPO or MaskablePPO model that `train` made, as the content of an `.npz` file."""
    layers = [layer for layer in model.policy.mlp_extractor.policy_net if hasattr(layer, "weight")]
    arrays: dict[str, Any] = {"card": json.dumps(model.wind_om).encode()}
    for number, layer in enumerate([*layers, model.policy.action_net]):
        arrays[f"weight_{number}"] = layer.weight.detach().numpy()
        arrays[f"bias_{number}"] = layer.bias.detach().numpy()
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
