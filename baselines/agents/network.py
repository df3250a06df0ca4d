"""A trained PPO network as `.npz` weights, run by NumPy. The shipped agents are such."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from baselines.agents.card import checked_card
from baselines.agents.features import features, whole_features
from baselines.kinds.whole.policies import WholePolicy
from baselines.problem.policy import Baseline
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.belief import action_masks
from wind_om_env.model.observation import Situations
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments

SHIPPED = Path(__file__).parent.parent / "kinds/gearbox/ppo.npz"
_SHIPPED_WHOLE = [SHIPPED.parent.parent / f"whole/ppo-{name}.npz" for name in ("whole-onshore", "whole-offshore")]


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
        return _softmax(self._logits(situations))

    def _choose(self, situations: Situations) -> Ints:
        return self._logits(situations).argmax(axis=1)

    def _logits(self, situations: Situations) -> Floats:
        logits = _forward(
            self._layers,
            features(self._format.encode(situations).astype(float), self._format.conditions, self._harmonics),
        )
        if self.wind_om["settings"]["algorithm"] == "maskable-ppo":
            logits[~action_masks(situations.beliefs)] = -np.inf
        return logits


class WholeNetwork(WholePolicy):
    """The same, on the features of `WholeFeatures` and with masks."""

    has_distribution = True

    def __init__(self, scenario: WholeScenario, path: Path) -> None:
        super().__init__(scenario)
        self.wind_om, self._layers = read_network(path)
        self._harmonics = self.wind_om["settings"].get("harmonics", 1)
        inputs, outputs = self._layers[0][0].shape[1] - 2 * self._harmonics, len(self._layers[-1][1])
        if (inputs, outputs) != (self._format.size, self._format.actions):
            raise ValueError(
                f"{path.name}: the agent was trained on other spaces than {scenario.name} has; train one with wind-om "
                "train"
            )

    def chances(self, moments: Moments) -> Floats:
        return _softmax(self._logits(moments))

    def act(self, moments: Moments) -> Ints:
        return self._logits(moments).argmax(axis=1)

    def _logits(self, moments: Moments) -> Floats:
        observations, masks = self._format.encode(moments)
        return np.where(
            masks,
            _forward(self._layers, whole_features(observations, self._format.conditions, self._harmonics)),
            -np.inf,
        )


def _forward(layers: list[tuple[Floats, Floats]], columns: np.ndarray) -> Floats:
    values = columns.T
    for weight, bias in layers[:-1]:
        values = np.tanh(values @ weight.T + bias)
    return values @ layers[-1][0].T + layers[-1][1]


def _softmax(logits: Floats) -> Floats:
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def network_for(scenario: AnyScenario, path: Path) -> Any:
    return WholeNetwork(scenario, path) if isinstance(scenario, WholeScenario) else Network(scenario, path)


def shipped_agent(scenario: AnyScenario) -> Any:
    """The one that was trained on this scenario, or else the first of its kind."""
    paths = _SHIPPED_WHOLE if isinstance(scenario, WholeScenario) else [SHIPPED]
    return network_for(scenario, next((path for path in paths if _was_trained_on(path, scenario)), paths[0]))


def shipped_agent_was_trained_on(scenario: AnyScenario) -> bool:
    return any(_was_trained_on(path, scenario) for path in (SHIPPED, *_SHIPPED_WHOLE))


def _was_trained_on(path: Path, scenario: AnyScenario) -> bool:
    return read_network(path)[0]["scenario"]["fingerprint"] == scenario.fingerprint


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
