"""A small PyTorch network, run and differentiated by NumPy on the same memory. There is a column for each case."""

from typing import Any

import numpy as np
import torch

from wind_om_env.model.compiled import kernel


class Layers:
    """A network of linear layers with tanh between them."""

    def __init__(self, hidden: Any, last: torch.nn.Linear) -> None:
        self._modules = [*(module for module in hidden if isinstance(module, torch.nn.Linear)), last]
        self._arrays = [(each.weight.detach().numpy(), each.bias.detach().numpy()) for each in self._modules]

    def __call__(self, inputs: np.ndarray) -> list[np.ndarray]:
        """The inputs, then what each layer makes of them."""
        values = [inputs]
        for weight, bias in self._arrays[:-1]:
            values.append(weight @ values[-1])
            _squash(values[-1], bias)
        weight, bias = self._arrays[-1]
        return [*values, weight @ values[-1] + bias[:, None]]

    def set_gradients(self, values: list[np.ndarray], slopes: np.ndarray) -> None:
        """From the values of a call and the slope of the loss in each output."""
        for index in reversed(range(len(self._modules))):
            module = self._modules[index]
            inputs = values[index]
            module.weight.grad = torch.from_numpy(slopes @ inputs.T)
            module.bias.grad = torch.from_numpy(slopes.sum(axis=1))
            if index:
                slopes = np.dot(self._arrays[index][0].T, slopes)
                _through_tanh(slopes, inputs)


def networks_of(policy: Any) -> tuple[Layers, Layers]:
    """The actor and the critic."""
    hidden = policy.mlp_extractor
    return Layers(hidden.policy_net, policy.action_net), Layers(hidden.value_net, policy.value_net)


def softmax(logits: np.ndarray, masks: np.ndarray | None = None) -> np.ndarray:
    logits = logits if masks is None else np.where(masks, logits, np.float32(-1e9))
    # The floor keeps logarithms finite, and numbers out of the range in which arithmetic is slow.
    weights = np.exp(np.maximum(logits - logits.max(axis=0), -30))
    weights = weights if masks is None else weights * masks
    return weights / weights.sum(axis=0)


@kernel
def _squash(values: np.ndarray, bias: np.ndarray) -> None:
    """Add the bias and take tanh, to 1e-5, by Lambert's continued fraction. NumPy's own would take half the run."""
    single = np.float32
    for row in range(len(values)):
        shift = bias[row]
        line = values[row]
        for column in range(len(line)):
            x = line[column] + shift
            x = single(6.2) if x > single(6.2) else single(-6.2) if x < single(-6.2) else x
            y = x * x
            above = single(34459425) + y * (single(4729725) + y * (single(135135) + y * (single(990) + y)))
            below = single(34459425) + y * (
                single(16216200) + y * (single(945945) + y * (single(13860) + y * single(45)))
            )
            line[column] = x * above / below


@kernel
def _through_tanh(slopes: np.ndarray, outputs: np.ndarray) -> None:
    for row in range(len(slopes)):
        for column in range(slopes.shape[1]):
            slopes[row, column] *= np.float32(1) - outputs[row, column] * outputs[row, column]
