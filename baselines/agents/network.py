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
from baselines.agents.features import Features, feature_options
from baselines.agents.stable_baselines import teams_of
from baselines.problem.interface import Offer
from baselines.problem.policy import BuiltIn, Deciding, Layout
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.observation import Situations
from wind_om_env.scenario.scenario import BaseScenario

#: The weights and the bias of each layer.
Weights = Sequence[tuple[np.ndarray, np.ndarray]]


class Network(Deciding):
    """Layers with tanh between them, on some features of the observation."""

    def __init__(self, scenario: BaseScenario, layout: Layout, features: Features, path: Path) -> None:
        super().__init__(scenario, layout)
        self.wind_om, self._layers = read_network(path)
        settings = self.wind_om["settings"]
        self._features = partial(features, conditions=layout.conditions, **feature_options(settings))
        self._is_masked = settings["algorithm"] == "maskable-ppo" or "trials" in settings
        trained = (self._layers[0][0].shape[1], len(self._layers[-1][1]))
        if trained != (len(self._features(np.zeros((1, layout.size)))), layout.actions):
            raise ValueError(
                f"{path.name}: the agent was trained on other spaces than those of {scenario.name}, which has "
                f"{layout.size} observed values and {layout.actions} actions; train one with wind-om train"
            )

    def chances(self, situations: Situations) -> Floats:
        return softmax_of(self._logits(situations))

    def act(self, situations: Situations) -> Ints:
        actions = self._logits(situations).argmax(axis=1)
        return actions * self._format.masks(situations)[np.arange(len(actions)), actions]

    def _logits(self, situations: Situations) -> Floats:
        logits = outputs_of(self._layers, self._features(self._format.encode(situations).astype(float)).T)
        return np.where(self._format.masks(situations), logits, -np.inf) if self._is_masked else logits


def softmax_of(logits: Floats) -> Floats:
    weights = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def outputs_of(layers: Weights, values: np.ndarray) -> np.ndarray:
    """There is a row for each case."""
    for weight, bias in layers[:-1]:
        values = values @ weight.T
        values += bias
        np.tanh(values, out=values)
    weight, bias = layers[-1]
    return values @ weight.T + bias


def shipped(network: Callable[[Any, Path], BuiltIn], paths: Sequence[Path]) -> Offer:
    """Of the agents that come with the package, the first of those whose scenarios share most keys with this one."""

    def trained_on(path: Path) -> dict[str, Any]:
        return read_network(path)[0]["scenario"]

    def build(scenario: BaseScenario) -> BuiltIn:
        keys = json.loads(json.dumps(scenario.to_dict()))
        shared = [sum(keys.get(key) == value for key, value in trained_on(path)["keys"].items()) for path in paths]
        return network(scenario, paths[shared.index(max(shared))])

    def is_usual(scenario: BaseScenario) -> bool:
        return any(trained_on(path)["fingerprint"] == scenario.fingerprint for path in paths)

    return Offer(build, "a neural network that learned by trial and error", is_usual)


def actor_weights(policy: Any) -> Weights:
    """Of a policy of Stable-Baselines3: the layers of each team's actor, in turn."""
    modules = [each for team in teams_of(policy) for each in (*team.mlp_extractor.policy_net, team.action_net)]
    return [(each.weight.numpy(force=True), each.bias.numpy(force=True)) for each in modules if hasattr(each, "weight")]


def packed_weights(model: Any) -> bytes:
    """The actors of a PPO or MaskablePPO model that `train` made, as the content of an `.npz` file."""
    arrays: dict[str, Any] = {"card": json.dumps(model.wind_om).encode()}
    for number, (weight, bias) in enumerate(actor_weights(model.policy)):
        arrays[f"weight_{number}"] = weight
        arrays[f"bias_{number}"] = bias
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()


def read_network(path: Path) -> tuple[dict[str, Any], Weights]:
    try:
        with np.load(path, allow_pickle=False) as packed:
            card = json.loads(packed["card"].item())
            arrays = {name: packed[name].astype(np.float64) for name in packed if name != "card"}
    except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile):
        raise ValueError(f"{path}: is not an agent's .npz file, as wind-om train writes one") from None
    checked_card(card, path)
    return card, [(arrays[f"weight_{number}"], arrays[f"bias_{number}"]) for number in range(len(arrays) // 2)]
